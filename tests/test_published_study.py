"""The runs that are committed in `outputs/standard` are valid."""

from pathlib import Path

import pytest
from truth import needs_data, published

from dckmst._cli import main
from dckmst.study import Study
from dckmst.study._study import STORED_ONLY

ROOT = Path(__file__).parents[1]
OUT = ROOT / "outputs/standard"

pytestmark = [needs_data, pytest.mark.skipif(not OUT.is_dir(), reason="there is no outputs/standard")]


@pytest.fixture
def study(monkeypatch):
    """A run that is missing is an error, and is not solved."""
    monkeypatch.setenv(STORED_ONLY, "1")
    return Study("standard", OUT)


def test_every_stored_tree_and_bound_is_valid():
    assert main(["verify", str(OUT)]) == 0


def test_the_stored_optima_are_the_published_ones(study):
    stored = {(run.instance, run.k, run.d): run.cost for run in study.runs("optima").itertuples()}
    assert stored == pytest.approx({row[:3]: row[4] for row in published("grid")})
