"""What the claims measure. Each function gives one number a case, and NaN where a case says nothing."""

import math
from typing import get_args

import numpy as np
import pandas as pd

from ...article.models._job import MODELS, Family
from ._evidence import EUCLIDEAN, UNIFORM, Evidence, ratio, where

FORMULATIONS = get_args(Family)
HEURISTICS = {"vns": "vns", "vns-ql": "vns", "aco": "ants", "ant-q": "ants", "q-learning": "q-learning"}
"""Each of the article's heuristics, and the experiment that runs it on the grid."""
COLONIES = ["aco", "ant-q"]
OUR_METHODS = ("local-search", "branch-and-cut")
_MTZ, _FLOW = ["mtz", "mtz-handshake"], ["flow", "flow-handshake"]
_MEDIUM = "size == 'medium'"


def mtz_has_the_tree(evidence: Evidence) -> pd.Series:
    """100 or 0, for each pair of an MTZ and a flow model of which just one has a tree."""
    trees = evidence.by_case("models", "tree", *MODELS)
    return pd.concat(
        100 * trees[a].where(trees[a] + trees[b] == 1) for a, b in zip(_MTZ, _FLOW, strict=True)
    ).dropna()


def only_flow_proves(evidence: Evidence) -> pd.Series:
    proved = evidence.by_case("models", "proved", *MODELS)
    return 100 * proved[_FLOW].max(axis=1) * (1 - proved[_MTZ].max(axis=1))


def flow_lacks_tree(evidence: Evidence) -> pd.Series:
    return 100 * (1 - evidence.by_case("models", "tree", *_FLOW).mean(axis=1))


def mtz_proves(evidence: Evidence) -> pd.Series:
    return 100 * evidence.by_case(evidence.tabled, "proved", *_MTZ).mean(axis=1)


def mtz_leaves_open(evidence: Evidence) -> pd.Series:
    return 100 - mtz_proves(evidence)


def handshake_bound_change(evidence: Evidence) -> pd.Series:
    bounds = evidence.by_case(evidence.tabled, "lp_value", "mtz", "mtz-handshake")
    return where(100 * (ratio(bounds["mtz-handshake"], bounds.mtz) - 1).abs(), _MEDIUM)


def handshake_slowdown(evidence: Evidence, experiment: str = "") -> pd.Series:
    """Seconds with the handshake rows over seconds without, for each of the three formulations."""
    seconds = evidence.by_case(experiment or evidence.tabled, "proof_seconds", *MODELS)
    proved = evidence.by_case(experiment or evidence.tabled, "proved", *MODELS)
    pairs = [_slowdown(seconds, proved, f"{name}-handshake", name) for name in FORMULATIONS]
    return where(pd.concat(pairs), _MEDIUM)


def path_slowdown(evidence: Evidence) -> pd.Series:
    """Algorithm 1's seconds at d = 2 over its seconds at d = 3, for each of its two models."""
    pairs = []
    for model in ("sec", "sec-handshake"):
        seconds, proved = (
            evidence.by_case(evidence.tabled, column, model)[model].unstack("d").reindex(columns=[2, 3])
            for column in ("proof_seconds", "proved")
        )
        pairs.append(_slowdown(seconds, proved, 2, 3))
    return pd.concat(pairs)


def harder_bound(evidence: Evidence) -> pd.Series:
    """The same, turned over for a kind of costs on which d = 3 takes longer on average."""
    ratios = path_slowdown(evidence)
    return ratios ** np.where(_mean_logs(ratios).reindex(ratios.index.get_level_values("costs")) < 0, -1, 1)


def _mean_logs(ratios: pd.Series) -> pd.Series:
    """For each kind of costs, with the same weight for each instance."""
    return np.log(ratios).groupby(["costs", "instance"]).mean().groupby("costs").mean()


def _slowdown(seconds: pd.DataFrame, proved: pd.DataFrame, top: object, bottom: object) -> pd.Series:
    """A run with no proof counts at its limit, which understates the ratio. Two such runs say nothing."""
    return ratio(seconds[top], seconds[bottom]).where(proved[top] + proved[bottom] > 0)


def lp_gap(evidence: Evidence) -> pd.Series:
    """By how many percent of the optimum the LP bound of `mtz` lies below it."""
    bounds = evidence.by_case(evidence.tabled, "lp_value", "mtz").mtz
    optima = evidence.optima(bounds.index, "optima", evidence.tabled)
    return (100 * (1 - bounds / optima)).where(optima > 0)


def lp_gap_growth(evidence: Evidence) -> pd.Series:
    """The LP gap at the largest k less the gap at the smallest, for each instance and d."""
    gaps = lp_gap(evidence).dropna().sort_index().groupby(["instance", "costs", "d"])
    return (gaps.last() - gaps.first()).where(gaps.size() > 1)


def paired(evidence: Evidence, top: str, bottom: str) -> pd.Series:
    """At equal time, the median cost of one method's seeds over that of another's."""
    costs = evidence.by_case("equal-time", "cost", top, bottom).dropna()
    return ratio(costs[top], costs[bottom])


def stopped_ratio(evidence: Evidence, top: str, bottom: str) -> pd.Series:
    """The same for the time until the idle stop."""
    seconds = evidence.by_case("averages", "seconds", top, bottom)
    return ratio(seconds[top], seconds[bottom])


def better_colony(evidence: Evidence) -> pd.Series:
    ratios = paired(evidence, "ant-q", "aco")
    return 1 / ratios if _mean_logs(ratios).mean() > 0 else ratios


def against_dearer_colony(evidence: Evidence) -> pd.Series:
    return _lesser(*(paired(evidence, "q-learning", colony) for colony in COLONIES))


def against_slower_colony(evidence: Evidence) -> pd.Series:
    return _lesser(*(stopped_ratio(evidence, "q-learning", colony) for colony in COLONIES))


def _lesser(first: pd.Series, second: pd.Series) -> pd.Series:
    """For each kind of costs, whichever ratios are less on average."""
    lead = _mean_logs(first) - _mean_logs(second)
    kinds = list(lead.index[lead > 0])
    return pd.concat([where(first, f"costs not in {kinds}"), where(second, f"costs in {kinds}")])


def _on_grid(evidence: Evidence, heuristic: str, column: str = "cost") -> pd.Series:
    return evidence.by_case(HEURISTICS[heuristic], column, heuristic)[heuristic]


def true_gap(evidence: Evidence, heuristic: str) -> pd.Series:
    """By how many percent the heuristic's median tree on the grid is dearer than the optimum."""
    costs = _on_grid(evidence, heuristic)
    return 100 * (ratio(costs, evidence.optima(costs.index, "optima", evidence.tabled)) - 1)


def _over_model(evidence: Evidence, heuristic: str) -> pd.Series:
    costs = _on_grid(evidence, heuristic)
    return ratio(costs, evidence.by_case(evidence.tabled, "cost", *MODELS).min(axis=1).reindex(costs.index))


def model_gap(evidence: Evidence, heuristic: str) -> pd.Series:
    """By how many percent it is dearer than the best tree of the models."""
    return 100 * (_over_model(evidence, heuristic) - 1)


def against_mtz(evidence: Evidence) -> pd.Series:
    """Each heuristic's cost over the best model's, which on the large cases is `mtz` alone."""
    return pd.concat(_over_model(evidence, heuristic) for heuristic in HEURISTICS)


def saving_on_first(evidence: Evidence, heuristic: str) -> pd.Series:
    first = _on_grid(evidence, heuristic, "first_cost")
    saving = 100 * (1 - ratio(_on_grid(evidence, heuristic).reindex(first.index), first))
    return where(saving, "k < n") if heuristic.startswith("vns") else saving


def uniform_slowdown(evidence: Evidence, heuristic: str) -> pd.Series:
    """The time on each `uniform-N-SEED` over the time on `euclid-N-SEED`."""
    seconds = where(evidence.by_case("averages", "seconds", heuristic)[heuristic], "k < n")
    uniform, euclidean = (where(seconds, f"costs == '{kind}'") for kind in (UNIFORM, EUCLIDEAN))
    twins = {
        (name.replace("euclid", UNIFORM), UNIFORM, *rest): time
        for (name, _, *rest), time in euclidean.items()
    }
    return ratio(uniform, pd.Series([twins.get(case) for case in uniform.index], uniform.index, dtype=float))


def euclidean_lead(evidence: Evidence, heuristic: str) -> pd.Series:
    """The mean gap to the models on the uniform instances, less the gap on each Euclidean case."""
    gaps = model_gap(evidence, heuristic)
    uniform = where(gaps, f"costs == '{UNIFORM}'").groupby("instance").mean().mean()
    return uniform - where(gaps, f"costs == '{EUCLIDEAN}'")


def against_best_heuristic(evidence: Evidence, method: str) -> pd.Series:
    """A method's median cost over the least median of the article's heuristics, at equal time."""
    table = evidence.by_case("equal-time", "cost", method, *HEURISTICS).dropna(subset=method)
    return ratio(table[method], table[list(HEURISTICS)].min(axis=1))


def price_of_degree(evidence: Evidence, d: int) -> pd.Series:
    """By how many percent the optimum with the bound d exceeds the optimum with no bound."""
    cases = evidence.by_case("degrees", "cost", "branch-and-cut").index
    optima = evidence.optima(cases, "degrees").unstack("d").reindex(columns=[d, math.inf])
    return 100 * (ratio(optima[d], optima[math.inf]) - 1)


def equal_time_gaps(evidence: Evidence) -> pd.DataFrame:
    """Each label's median gap, in percent, to the `best` tree known, on the cases that all methods ran.

    `proved` tells where that tree is optimal, and `treeless` counts the labels that found none.
    """
    experiments = ("equal-time", "optima", "averages")
    costs = evidence.by_case("equal-time", "cost", *evidence.runs("equal-time").label.unique())
    costs = costs.dropna(subset=costs.columns.intersection(OUR_METHODS))
    runs = pd.concat(map(evidence.runs, experiments))
    best = runs.groupby(costs.index.names).cost.min().reindex(costs.index)
    gaps = pd.DataFrame({label: 100 * (ratio(costs[label], best) - 1) for label in costs}, index=costs.index)
    proved = evidence.optima(costs.index, *experiments).notna()
    return gaps.assign(best=best, proved=proved, treeless=(costs == math.inf).sum(axis=1))
