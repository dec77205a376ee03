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
_SHARE = Scale("share", "%")
_LP_GAP = Scale("LP gap", "%")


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
    measure, scale = partial(measures.true_gap, heuristic=heuristic), Scale("true gap", "%")
    return by_costs(heuristic, measure, scale, below(NEAR), Rule.MOST, "size == 'medium'")


_UNIFORM, _EUCLIDEAN = f"costs == '{UNIFORM}'", f"costs == '{EUCLIDEAN}'"
_LARGE = "size == 'large'"

CLAIMS = {
    1: Claim(
        "MTZ is the most dependable formulation: if any model finds a tree, an MTZ model does.",
        "Take the medium cases in which one of the three formulations gives a tree and another gives none. "
        "An MTZ model must give a tree in every one of them. If there is no such case, nothing is decided.",
        (
            Check(
                "cases with an MTZ tree",
                measures.mtz_has_tree,
                _SHARE,
                pd.Interval(100, 100, closed="both"),
                Rule.EVERY,
            ),
        ),
    ),
    2: Claim(
        "Handshake rows do not move the LP bound of MTZ, and make no clear difference to speed.",
        f"On every medium instance the LP bounds of `mtz` and `mtz-handshake` must agree to {SAME_BOUND}%. "
        f"On most, the time to a proof must change by less than a factor of {CLEAR_FACTOR}, averaged over "
        "the three formulations. A run with no proof counts at its time limit; a pair of them is left out.",
        (
            Check(
                "the LP bound",
                measures.handshake_bound_change,
                Scale("change", "%"),
                below(SAME_BOUND),
                Rule.EVERY,
            ),
            Check(
                "handshake / plain rows",
                measures.handshake_slowdown,
                TIME,
                pd.Interval(1 / CLEAR_FACTOR, CLEAR_FACTOR, closed="neither"),
                Rule.MOST,
            ),
        ),
    ),
    3: Claim(
        "LP bounds are tight for uniform costs and loose for Euclidean ones, and tighten as k grows.",
        f"The LP bound of `mtz` must lie less than {NEAR}% below the proven optimum on most uniform "
        f"instances, and more than {FAR}% below it on most Euclidean ones. On most instances of each kind "
        "the gap must be smaller at the largest k than at the smallest.",
        (
            Check("mtz, uniform", measures.lp_gap, _LP_GAP, below(NEAR), Rule.MOST, _UNIFORM),
            Check("mtz, Euclidean", measures.lp_gap, _LP_GAP, above(FAR), Rule.MOST, _EUCLIDEAN),
            *by_costs(
                "the gap with k",
                measures.lp_gap_growth,
                Scale("growth", "points"),
                below(0),
                Rule.MOST,
            ),
        ),
    ),
    4: Claim(
        "On Euclidean costs, flow models prove more small cases but can end with no tree on larger ones.",
        f"On most Euclidean instances of up to {SMALL} vertices the flow models must prove more cases than "
        "the MTZ models; a case that neither proves is left out. On most larger ones a flow model must end "
        "without a tree in some case where an MTZ model has one.",
        (
            Check(
                f"flow over MTZ, n ≤ {SMALL}",
                measures.extra_flow_proofs,
                Scale("lead in proofs", "points"),
                above(0),
                Rule.MOST,
                f"{_EUCLIDEAN} and n <= {SMALL}",
            ),
            Check(
                f"flow runs with no tree, n > {SMALL}",
                measures.flow_lacks_tree,
                _SHARE,
                above(0),
                Rule.MOST,
                f"{_EUCLIDEAN} and n > {SMALL}",
            ),
        ),
    ),
    5: Claim(
        "For Algorithm 1, paths (d = 2) are harder than trees with d = 3.",
        "On most instances of each kind, `sec` and `sec-handshake` must take longer to prove a case with "
        "d = 2 than the same case with d = 3. A run with no proof counts at its time limit; a pair of them "
        "is left out.",
        by_costs("d = 2 / d = 3", measures.path_slowdown, TIME, above(1), Rule.MOST),
    ),
    6: Claim(
        "Q-learning improves VNS: the trees of `vns-ql` cost less than those of `vns`.",
        f"At equal time, a test must show that `vns-ql` is more than {SAVING}% cheaper, on each kind of "
        "instance. Cases with k = n do not count, since both methods are then Algorithm 2 alone.",
        at_equal_time("vns-ql", "vns", 1 - SAVING / 100, "k < n"),
    ),
    7: Claim(
        "The paths of `ant-q` cost less than those of `aco`.",
        f"At equal time, a test must show that `ant-q` is more than {SAVING}% cheaper, on each kind of "
        "instance.",
        at_equal_time("ant-q", "aco", 1 - SAVING / 100),
    ),
    8: Claim(
        "`q-learning` nearly matches both ant colonies, in less time.",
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
        "On medium instances the heuristics come near the optimum.",
        f"Each of the five heuristics must come within {NEAR}% of the proven optimum on most medium "
        "instances of each kind.",
        tuple(check for heuristic in measures.HEURISTICS for check in _near_optimal(heuristic)),
    ),
    10: Claim(
        "On large instances the heuristics beat the models for Euclidean costs, and lose for uniform ones.",
        "Averaged over the five heuristics, their trees must be cheaper than the tree of `mtz` on most large "
        "Euclidean instances, and dearer on most large uniform ones. As in the article, each method has its "
        "own limit. A case in which `mtz` has no tree is left out: there is no cost to compare.",
        tuple(
            Check(
                f"the heuristics / mtz, {kind}",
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
