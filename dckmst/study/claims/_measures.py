"""What the claims measure. Each function gives one number a case, and NaN where a case says nothing."""

import math
from typing import get_args

import pandas as pd

from ...article.models._job import MODELS, Family
from ._evidence import Evidence, ratio, where

FORMULATIONS = get_args(Family)
HEURISTICS = {"vns": "vns", "vns-ql": "vns", "aco": "ants", "ant-q": "ants", "q-learning": "q-learning"}
"""Each of the article's heuristics, and the experiment that runs it on the grid."""
_MEDIUM = "size == 'medium'"


def _by_formulation(evidence: Evidence, column: str) -> pd.DataFrame:
    """1 where either model of a formulation achieved `column`, and 0 where neither did."""
    table = evidence.by_case("models", column, *MODELS, how="max")
    return pd.DataFrame({name: table[[name, f"{name}-handshake"]].max(axis=1) for name in FORMULATIONS})


def mtz_has_tree(evidence: Evidence) -> pd.Series:
    """100 or 0, on the cases where one formulation has a tree and another has none."""
    trees = _by_formulation(evidence, "tree")
    return where(100 * trees.mtz.where(trees.max(axis=1) > trees.min(axis=1)), _MEDIUM)


def extra_flow_proofs(evidence: Evidence) -> pd.Series:
    """100 where only flow proved the optimum, -100 where only MTZ did, and 0 where both did."""
    proofs = _by_formulation(evidence, "proved")
    return where(100 * (proofs.flow - proofs.mtz).where(proofs.flow + proofs.mtz > 0), _MEDIUM)


def flow_lacks_tree(evidence: Evidence) -> pd.Series:
    """The percentage of the two flow models with no tree, on the cases where an MTZ model has one."""
    lacking = 1 - evidence.by_case("models", "tree", "flow", "flow-handshake", how="max").mean(axis=1)
    trees = _by_formulation(evidence, "tree")
    return where(100 * lacking.reindex(trees.index).where(trees.mtz > 0), _MEDIUM)


def handshake_bound_change(evidence: Evidence) -> pd.Series:
    bounds = evidence.by_case("models", "lp_value", "mtz", "mtz-handshake")
    return where(100 * (ratio(bounds["mtz-handshake"], bounds.mtz) - 1).abs(), _MEDIUM)


def handshake_slowdown(evidence: Evidence) -> pd.Series:
    """Seconds with the handshake rows over seconds without, for each of the three formulations."""
    seconds = evidence.by_case("models", "proof_seconds", *MODELS)
    proved = evidence.by_case("models", "proved", *MODELS)
    pairs = [_slowdown(seconds, proved, f"{name}-handshake", name) for name in FORMULATIONS]
    return where(pd.concat(pairs), _MEDIUM)


def path_slowdown(evidence: Evidence) -> pd.Series:
    """Algorithm 1's seconds at d = 2 over its seconds at d = 3, for each of its two models."""
    pairs = []
    for model in ("sec", "sec-handshake"):
        seconds, proved = (
            evidence.by_case("models", column, model)[model].unstack("d").reindex(columns=[2, 3])
            for column in ("proof_seconds", "proved")
        )
        pairs.append(_slowdown(seconds, proved, 2, 3))
    return pd.concat(pairs)


def _slowdown(seconds: pd.DataFrame, proved: pd.DataFrame, top: object, bottom: object) -> pd.Series:
    """A run with no proof counts at its limit, which understates the ratio. Two such runs say nothing."""
    return ratio(seconds[top], seconds[bottom]).where(proved[top] + proved[bottom] > 0)


def lp_gap(evidence: Evidence) -> pd.Series:
    """By how many percent of the optimum the LP bound of `mtz` lies below it."""
    bounds = evidence.by_case("models", "lp_value", "mtz").mtz
    optima = evidence.optima(bounds.index, "optima", "models")
    return (100 * (1 - bounds / optima)).where(optima > 0)


def lp_gap_growth(evidence: Evidence) -> pd.Series:
    """The LP gap at the largest k less the gap at the smallest, for each instance and d."""
    gaps = lp_gap(evidence).dropna().sort_index().groupby(["instance", "costs", "d"])
    return (gaps.last() - gaps.first()).where(gaps.size() > 1)


def paired(evidence: Evidence, experiment: str, column: str, top: str, bottom: str) -> pd.Series:
    """The median of one method's seeds over the median of another's."""
    table = evidence.by_case(experiment, column, top, bottom)
    return ratio(table[top], table[bottom])


def true_gap(evidence: Evidence, heuristic: str) -> pd.Series:
    """By how many percent the heuristic's median tree on the grid is dearer than the optimum."""
    costs = evidence.by_case(HEURISTICS[heuristic], "cost", heuristic)[heuristic]
    return 100 * (ratio(costs, evidence.optima(costs.index, "optima", "models")) - 1)


def against_mtz(evidence: Evidence) -> pd.Series:
    """The median cost of each heuristic over the cost of the tree that `mtz` found."""
    model = evidence.by_case("models", "cost", "mtz").mtz
    costs = [evidence.by_case(experiment, "cost", name)[name] for name, experiment in HEURISTICS.items()]
    return pd.concat([ratio(cost, model.reindex(cost.index)) for cost in costs])


def against_best_heuristic(evidence: Evidence, method: str) -> pd.Series:
    """A method's median cost over the least median of the article's heuristics, at equal time."""
    table = evidence.by_case("equal-time", "cost", method, *HEURISTICS)
    return ratio(table[method], table[list(HEURISTICS)].min(axis=1))


def price_of_degree(evidence: Evidence, d: int) -> pd.Series:
    """By how many percent the optimum with the bound d exceeds the optimum with no bound."""
    cases = evidence.by_case("degrees", "cost", "branch-and-cut").index
    optima = evidence.optima(cases, "degrees").unstack("d").reindex(columns=[d, math.inf])
    return 100 * (ratio(optima[d], optima[math.inf]) - 1)


def equal_time_gaps(evidence: Evidence) -> pd.DataFrame:
    """Each label's median gap, in percent, to the best tree known.

    `proved` tells where that tree is optimal, and `treeless` counts the labels that found none.
    """
    experiments = ("equal-time", "optima", "averages")
    costs = evidence.by_case("equal-time", "cost", *evidence.runs("equal-time").label.unique())
    runs = pd.concat(map(evidence.runs, experiments))
    best = runs.groupby(costs.index.names).cost.min().reindex(costs.index)
    gaps = pd.DataFrame({label: 100 * (ratio(costs[label], best) - 1) for label in costs}, index=costs.index)
    proved = evidence.optima(costs.index, *experiments).notna()
    return gaps.assign(proved=proved, treeless=(costs == math.inf).sum(axis=1))
