"""instances/optima.csv, and the command that writes it."""

import csv

import numpy as np
import pytest
from truth import brute_force, published

from benchmarks import optima
from dckmst import load


def read(path):
    with path.open() as file:
        rows = csv.DictReader(file)
        return [((row["instance"], int(row["k"]), int(row["d"])), float(row["optimum"])) for row in rows]


def test_the_file_agrees_with_the_optima_proved_elsewhere():
    theirs = {(name, k, d): cost for name, k, d, _, cost in published("grid")}
    ours = read(optima.FILE)
    assert len(ours) == 72
    assert dict(ours) == pytest.approx(theirs, rel=0, abs=1e-8)


def test_only_proved_optima_are_written(tmp_path):
    path, small = tmp_path / "optima.csv", load("euclid-7-0")
    optima.write(path, [(small, 5, 2)], 60)
    expected = [(("euclid-7-0", 5, 2), pytest.approx(brute_force(small.matrix(), 5, 2)))]
    assert read(path) == expected
    star = np.full((4, 4), np.inf)
    star[0, 1:] = star[1:, 0] = 1
    for cases, limit in [([(small, 4, 3), (load(star), 4, 2)], 60), ([(load("euclid-200-0"), 100, 2)], 1e-6)]:
        with pytest.raises(optima.UnprovedError, match="is left as it was"):
            optima.write(path, cases, limit)
        assert read(path) == expected
