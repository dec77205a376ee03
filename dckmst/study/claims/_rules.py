"""Our thresholds, and the checks that `claims.toml` sets for the article's claims and our questions."""

import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from . import _measures
from ._checks import ALL_CASES, Check, Rule, Scale
from ._evidence import EUCLIDEAN, UNIFORM

_PERCENTS = {
    "near": 5,
    "far": 10,
    "saving": 0.5,  # The least saving in cost that counts as a better tree.
    "speed_up": 10,  # The least difference in time that counts between heuristics.
    "clear": 100,  # The same between models, whose times scatter far more.
    "same_bound": 1e-4,  # The precision of an LP solver.
    "most_left": 10,  # What "nearly all" may leave out.
    "few": 25,
}
"""The article names no threshold, so all are ours."""


def _thresholds(scale: float) -> dict[str, float]:
    """The percentages times `scale`, and the ratios that they stand for."""
    percent = {name: scale * value for name, value in _PERCENTS.items()}
    return percent | {
        "nearly": 1 + percent["near"] / 100,
        "cheaper": 1 - percent["saving"] / 100,
        "sooner": 1 - percent["speed_up"] / 100,
        "later": 1 + percent["speed_up"] / 100,
        "factor": 1 + percent["clear"] / 100,
        "inverse_factor": 1 / (1 + percent["clear"] / 100),
    }


@dataclass(frozen=True)
class Claim:
    """A claim of the article, or a question of ours."""

    statement: str
    rule: str
    parts: Sequence[Mapping[str, Any]]
    section: str = ""
    lost: str = ""
    clocks: Sequence[str] = ()

    def checks(self, scale: float = 1) -> list[Check]:
        """With every threshold of ours multiplied by `scale`."""
        return [check for part in self.parts for check in _checks(part, _thresholds(scale))]


def _checks(part: Mapping[str, Any], thresholds: Mapping[str, float]) -> Iterator[Check]:
    limits = part.get("above", -math.inf), part.get("below", math.inf)
    expected = pd.Interval(*(thresholds.get(limit, limit) for limit in limits), closed="neither")
    name, _, unit = part["scale"].removesuffix(")").partition(" (")
    judging = Scale(name, unit), expected, Rule[part["rule"]]
    cases, excused = part.get("cases", ALL_CASES), part.get("excused", False)
    for each in part.get("each", [[]]):
        arguments = tuple(each) if isinstance(each, list) else (each,)
        subject, measure = (
            part["subject"].format(*arguments),
            (getattr(_measures, part["measure"]), arguments),
        )
        if not part.get("by_costs"):
            yield Check(subject, measure, *judging, cases, excused)
        for costs in (UNIFORM, EUCLIDEAN) if part.get("by_costs") else ():
            yield Check(f"{subject}, {costs}", measure, *judging, f"costs == '{costs}' and {cases}", excused)


def _read(table: dict[str, Any]) -> Claim:
    return Claim(**table | {"rule": table["rule"].format(**_thresholds(1))})


_FILE = tomllib.loads(Path(__file__).with_name("claims.toml").read_text(encoding="utf-8"))
CLAIMS = {int(number): _read(table) for number, table in _FILE["claims"].items()}
QUESTIONS = {name: _read(table) for name, table in _FILE["questions"].items()}
