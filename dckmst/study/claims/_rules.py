"""The checks behind the article's fourteen claims and our four questions. `claims.toml` has their words."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from . import _measures as m
from ._checks import ALL_CASES, Check, Rule, Scale, above, below
from ._evidence import EUCLIDEAN, UNIFORM, Evidence
from ._measures import COLONIES, HEURISTICS, OUR_METHODS


class Thresholds(NamedTuple):
    """The article names none, so all are ours. Each is in percent."""

    near: float = 5
    far: float = 10
    saving: float = 0.5
    """The least saving in cost that counts as a better tree."""
    speed_up: float = 10
    """The least difference in time that counts between heuristics."""
    clear: float = 100
    """The same between models, whose times scatter far more."""
    same_bound: float = 1e-4
    """The precision of an LP solver."""
    most_left: float = 10
    """What "nearly all" may leave out."""
    few: float = 25

    @property
    def factor(self) -> float:
        return 1 + self.clear / 100

    def times(self, scale: float) -> "Thresholds":
        return Thresholds(*(scale * value for value in self))


@dataclass(frozen=True)
class Claim:
    """The words of a claim of the article, or of a question of ours."""

    statement: str
    rule: str
    section: str = ""
    lost: str = ""
    clocks: Sequence[str] = ()


_OURS = Thresholds()
_TEXT = Path(__file__).with_name("claims.toml").read_text(encoding="utf-8")
_WORDS = tomllib.loads(_TEXT.format(factor=_OURS.factor, **_OURS._asdict()))
CLAIMS = {int(number): Claim(**words) for number, words in _WORDS["claims"].items()}
QUESTIONS = {name: Claim(**words) for name, words in _WORDS["questions"].items()}

_COST, _TIME = Scale("cost ratio"), Scale("time ratio")
_SHARE, _LP_GAP, _GAP = Scale("share", "%"), Scale("LP gap", "%"), Scale("gap to the best model", "%")
_UNIFORM, _EUCLIDEAN = f"costs == '{UNIFORM}'", f"costs == '{EUCLIDEAN}'"
_MEDIUM, _LARGE = "size == 'medium'", "size == 'large'"

Measure = Callable[[Evidence], pd.Series]


def _by_costs(
    subject: str, measure: Measure, scale: Scale, expected: pd.Interval, rule: Rule, cases: str = ALL_CASES
) -> list[Check]:
    """One check for uniform costs and one for Euclidean: a method may suit one and not the other."""
    return [
        Check(f"{subject}, {costs}", measure, scale, expected, rule, f"costs == '{costs}' and {cases}")
        for costs in (UNIFORM, EUCLIDEAN)
    ]


def _at_equal_time(top: str, bottom: str, limit: float) -> list[Check]:
    """Tests of whether, for k < n, the cost of `top` is below `limit` times the cost of `bottom`."""
    measure = partial(m.paired, top=top, bottom=bottom)
    return _by_costs(f"{top} / {bottom}", measure, _COST, below(limit), Rule.TEST, "k < n")


def _on_models(t: Thresholds) -> dict[int, list[Check]]:
    unclear = pd.Interval(1 / t.factor, t.factor, closed="neither")
    slowdown = Check("handshake / plain rows", m.handshake_slowdown, _TIME, unclear, Rule.MOST)
    unaided = partial(m.handshake_slowdown, experiment="models")
    only_flow = Check("cases that only flow proves", m.only_flow_proves, _SHARE, above(0), Rule.SOME)
    treeless = Check("flow runs with no tree", m.flow_lacks_tree, _SHARE, above(0), Rule.SOME)
    unproved = Check(
        "cases that MTZ leaves open, uniform", m.mtz_leaves_open, _SHARE, below(t.most_left), Rule.MEAN
    )
    return {
        1: [Check("lone trees that are MTZ's", m.mtz_has_the_tree, _SHARE, above(50), Rule.MOST)],
        2: [
            Check(
                "the LP bound",
                m.handshake_bound_change,
                Scale("change", "%"),
                below(t.same_bound),
                Rule.EVERY,
            ),
            slowdown,
            replace(slowdown, subject="handshake / plain rows, unaided runs", measure=unaided),
        ],
        3: [
            Check("mtz, uniform", m.lp_gap, _LP_GAP, below(t.near), Rule.MOST, _UNIFORM),
            Check("mtz, Euclidean", m.lp_gap, _LP_GAP, above(t.far), Rule.MOST, _EUCLIDEAN),
            Check(
                "the gap with k", m.lp_gap_growth, Scale("growth", "points"), below(0), Rule.MOST, _EUCLIDEAN
            ),
        ],
        4: [
            replace(only_flow, cases=f"{_EUCLIDEAN} and n <= 100", excused=True),
            replace(treeless, cases=f"{_EUCLIDEAN} and n > 100"),
        ],
        5: _by_costs("harder / easier bound", m.harder_bound, _TIME, above(t.factor), Rule.MOST),
        11: [
            replace(unproved, cases=_UNIFORM, excused=True),
            Check(
                "cases that MTZ proves, Euclidean", m.mtz_proves, _SHARE, below(t.few), Rule.MEAN, _EUCLIDEAN
            ),
        ],
    }


def _on_heuristics(t: Thresholds) -> dict[int, list[Check]]:
    def each(names: Sequence[str], measure: Callable[..., pd.Series], *rest: object) -> list[Check]:
        return [Check(name, partial(measure, heuristic=name), *rest) for name in names]  # type: ignore[arg-type]

    cheaper, sooner = 1 - t.saving / 100, 1 - t.speed_up / 100
    beats = Check("heuristics / mtz, Euclidean", m.against_mtz, _COST, below(1), Rule.MOST, excused=True)
    return {
        6: _at_equal_time("vns-ql", "vns", cheaper),
        7: _by_costs("better / other colony", m.better_colony, _COST, below(cheaper), Rule.TEST),
        8: [
            *_by_costs(
                "q-learning / dearer colony",
                m.against_dearer_colony,
                _COST,
                below(1 + t.near / 100),
                Rule.TEST,
            ),
            *_by_costs(
                "q-learning / slower colony", m.against_slower_colony, _TIME, below(sooner), Rule.TEST
            ),
        ],
        9: [
            check
            for name in HEURISTICS
            for check in _by_costs(
                name, partial(m.model_gap, heuristic=name), _GAP, below(t.near), Rule.MOST, _MEDIUM
            )
        ],
        10: [
            replace(beats, cases=f"{_EUCLIDEAN} and {_LARGE}"),
            replace(
                beats,
                subject="heuristics / mtz, uniform",
                expected=above(1),
                cases=f"{_UNIFORM} and {_LARGE}",
            ),
        ],
        12: each(
            list(HEURISTICS),
            m.saving_on_first,
            Scale("saving on the first solution", "%"),
            above(t.far),
            Rule.MOST,
        ),
        13: each(
            ["vns", "vns-ql"],
            m.uniform_slowdown,
            Scale("uniform over Euclidean time"),
            above(1 + t.speed_up / 100),
            Rule.TEST,
        ),
        14: each(
            COLONIES, m.euclidean_lead, Scale("lead on Euclidean costs", "points"), above(t.saving), Rule.MOST
        ),
    }


def claim_checks(scale: float = 1) -> dict[int, list[Check]]:
    """Each claim's checks, with every threshold of ours multiplied by `scale`."""
    thresholds = _OURS.times(scale)
    return dict(sorted((_on_models(thresholds) | _on_heuristics(thresholds)).items()))


def question_checks() -> dict[str, list[Check]]:
    extra = Scale("extra cost over no bound", "%")
    prices = [
        _by_costs(f"d = {d}", partial(m.price_of_degree, d=d), extra, above(0), Rule.MOST) for d in (2, 3, 4)
    ]
    leads = [
        _by_costs(
            f"{name} / best heuristic",
            partial(m.against_best_heuristic, method=name),
            _COST,
            below(1),
            Rule.TEST,
        )
        for name in OUR_METHODS
    ]
    return {
        "swaps": _at_equal_time("vns-ql", "vns swaps=one", 1)
        + _at_equal_time("vns-ql", "vns swaps=random", 1),
        "tours": _at_equal_time("aco tour=k", "aco", 1) + _at_equal_time("ant-q tour=k", "ant-q", 1),
        "degrees": [check for pair in prices for check in pair],
        "lead": [check for pair in leads for check in pair],
    }
