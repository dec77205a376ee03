"""The article's ten claims, each with the rule that judges it. The thresholds are ours."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from . import _measures as measures
from ._checks import ALL_CASES, Check, Rule, Scale, above, below
from ._evidence import EUCLIDEAN, UNIFORM, Evidence

NEAR, FAR = 5, 10
"""Percent from the optimum."""
SAVING = 0.5
"""The least saving in cost, in percent, that counts as a better tree."""
SPEED_UP = 10
"""The least saving in time, in percent, that counts as faster."""
CLEAR_FACTOR = 2
"""A model's time must change by this factor before rows are said to help or hurt."""
SMALL = 100
"""The most vertices of a small Euclidean instance."""
SAME_BOUND = 1e-4
"""Percent: the precision of an LP solver."""

COST = Scale("cost ratio")
TIME = Scale("time ratio")
_SHARE = Scale("share of cases", "%")
_LP_GAP = Scale("LP gap to the optimum", "%")


@dataclass(frozen=True)
class Claim:
    """A claim of the article, or a question of ours."""

    statement: str
    rule: str
    """The checks in words."""
    checks: tuple[Check, ...]


def by_costs(
    subject: str,
    measure: Callable[[Evidence], pd.Series],
    scale: Scale,
    expected: pd.Interval,
    rule: Rule,
    cases: str = ALL_CASES,
) -> tuple[Check, ...]:
    """One check for uniform costs and one for Euclidean: a method may suit one and not the other."""
    return tuple(
        Check(f"{subject}, {costs}", measure, scale, expected, rule, f"costs == '{costs}' and {cases}")
        for costs in (UNIFORM, EUCLIDEAN)
    )


def at_equal_time(top: str, bottom: str, limit: float, cases: str = ALL_CASES) -> tuple[Check, ...]:
    """Tests of whether the cost of `top` is below `limit` times the cost of `bottom`."""
    measure = partial(measures.paired, experiment="equal-time", column="cost", top=top, bottom=bottom)
    return by_costs(f"{top} / {bottom}", measure, COST, below(limit), Rule.TEST, cases)


def _stops_sooner(top: str, bottom: str) -> tuple[Check, ...]:
    measure = partial(measures.paired, experiment="averages", column="seconds", top=top, bottom=bottom)
    return by_costs(f"{top} / {bottom}", measure, TIME, below(1 - SPEED_UP / 100), Rule.TEST)


def _near_optimal(heuristic: str) -> tuple[Check, ...]:
    measure, scale = partial(measures.true_gap, heuristic=heuristic), Scale("gap to the optimum", "%")
    return by_costs(heuristic, measure, scale, below(NEAR), Rule.MOST, "size == 'medium'")


_UNIFORM, _EUCLIDEAN = f"costs == '{UNIFORM}'", f"costs == '{EUCLIDEAN}'"
_LARGE = "size == 'large'"

CLAIMS = {
    1: Claim(
        "The MTZ models are the most robust: they give a tree wherever the others do.",
        "Take the medium cases in which one of the three formulations gives a tree and another gives none. "
        "An MTZ model must give a tree in every one of them. If there is no such case, nothing is decided.",
        (
            Check(
                "an MTZ model has a tree",
                measures.mtz_has_tree,
                _SHARE,
                pd.Interval(100, 100, closed="both"),
                Rule.EVERY,
            ),
        ),
    ),
    2: Claim(
        "Handshake rows leave the MTZ bound as it is, and neither help nor hurt clearly.",
        f"On every medium instance the LP bounds of `mtz` and `mtz-handshake` must agree to {SAME_BOUND}%. "
        f"On most, the time to a proof must change by less than a factor of {CLEAR_FACTOR}, averaged over "
        "the three formulations. A run with no proof counts at its time limit; a pair of them is left out.",
        (
            Check(
                "mtz-handshake against mtz",
                measures.handshake_bound_change,
                Scale("change of the LP bound", "%"),
                below(SAME_BOUND),
                Rule.EVERY,
            ),
            Check(
                "with / without the rows",
                measures.handshake_slowdown,
                TIME,
                pd.Interval(1 / CLEAR_FACTOR, CLEAR_FACTOR, closed="neither"),
                Rule.MOST,
            ),
        ),
    ),
    3: Claim(
        "LP bounds are near the optimum on uniform instances and far on Euclidean ones, and the gap falls as "
        "k grows.",
        f"The LP bound of `mtz` must lie less than {NEAR}% below the proven optimum on most uniform "
        f"instances, and more than {FAR}% below it on most Euclidean ones. On most instances of each kind "
        "the gap must be smaller at the largest k than at the smallest.",
        (
            Check("mtz, uniform", measures.lp_gap, _LP_GAP, below(NEAR), Rule.MOST, _UNIFORM),
            Check("mtz, Euclidean", measures.lp_gap, _LP_GAP, above(FAR), Rule.MOST, _EUCLIDEAN),
            *by_costs(
                "least to greatest k",
                measures.lp_gap_growth,
                Scale("change of the gap", "points"),
                below(0),
                Rule.MOST,
            ),
        ),
    ),
    4: Claim(
        "Flow models prove more small Euclidean cases, but find no tree on larger ones.",
        f"On most Euclidean instances of up to {SMALL} vertices the flow models must prove more cases than "
        "the MTZ models; a case that neither proves is left out. On most larger ones a flow model must end "
        "without a tree in some case where an MTZ model has one.",
        (
            Check(
                f"flow less MTZ, n ≤ {SMALL}",
                measures.extra_flow_proofs,
                Scale("lead in cases proved", "points"),
                above(0),
                Rule.MOST,
                f"{_EUCLIDEAN} and n <= {SMALL}",
            ),
            Check(
                f"flow has no tree, n > {SMALL}",
                measures.flow_lacks_tree,
                _SHARE,
                above(0),
                Rule.MOST,
                f"{_EUCLIDEAN} and n > {SMALL}",
            ),
        ),
    ),
    5: Claim(
        "Algorithm 1 finds d = 2 harder than d = 3.",
        "On most instances of each kind, `sec` and `sec-handshake` must take longer to prove a case with "
        "d = 2 than the same case with d = 3. A run with no proof counts at its time limit; a pair of them "
        "is left out.",
        by_costs("d = 2 / d = 3", measures.path_slowdown, TIME, above(1), Rule.MOST),
    ),
    6: Claim(
        "`vns-ql` finds cheaper trees than `vns`.",
        f"At equal time, a test must show that `vns-ql` is more than {SAVING}% cheaper, on each kind of "
        "instance. Cases with k = n do not count, since both methods are then Algorithm 2 alone.",
        at_equal_time("vns-ql", "vns", 1 - SAVING / 100, "k < n"),
    ),
    7: Claim(
        "`ant-q` beats `aco`.",
        f"At equal time, a test must show that `ant-q` is more than {SAVING}% cheaper, on each kind of "
        "instance.",
        at_equal_time("ant-q", "aco", 1 - SAVING / 100),
    ),
    8: Claim(
        "`q-learning` is close to both ant colonies, and faster.",
        f"At equal time, tests must show that `q-learning` is less than {NEAR}% dearer than `aco` and than "
        f"`ant-q`. Left to stop by itself, as in Figures 4 and 5, it must take over {SPEED_UP}% less time "
        "than each. Both must hold on each kind of instance.",
        (
            *at_equal_time("q-learning", "aco", 1 + NEAR / 100),
            *at_equal_time("q-learning", "ant-q", 1 + NEAR / 100),
            *_stops_sooner("q-learning", "aco"),
            *_stops_sooner("q-learning", "ant-q"),
        ),
    ),
    9: Claim(
        "The heuristics are near-optimal on medium cases.",
        f"Each of the five heuristics must come within {NEAR}% of the proven optimum on most medium "
        "instances of each kind.",
        tuple(check for heuristic in measures.HEURISTICS for check in _near_optimal(heuristic)),
    ),
    10: Claim(
        "The heuristics beat the models on large Euclidean cases, and lose on large uniform ones.",
        "Averaged over the five heuristics, their trees must be cheaper than the tree of `mtz` on most large "
        "Euclidean instances, and dearer on most large uniform ones. As in the article, each method has its "
        "own limit. A case in which `mtz` has no tree is left out: there is no cost to compare.",
        tuple(
            Check(
                f"heuristics / mtz, {kind}",
                measures.against_mtz,
                COST,
                side,
                Rule.MOST,
                f"{costs} and {_LARGE}",
            )
            for kind, costs, side in [(EUCLIDEAN, _EUCLIDEAN, below(1)), (UNIFORM, _UNIFORM, above(1))]
        ),
    ),
}
