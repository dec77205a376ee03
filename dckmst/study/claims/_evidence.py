"""The stored runs, arranged for comparisons: one number for each case and method."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from ..runs._trace import cost_after, stopped

CASE = ["instance", "costs", "size", "n", "k", "d"]
UNIFORM, EUCLIDEAN, OTHER = "uniform", "Euclidean", "other"
_COSTS = {"uniform": UNIFORM, "euclid": EUCLIDEAN, "tsplib": EUCLIDEAN}
_NUMBERS = ["n", "k", "d", "time_limit", "cost", "seconds"]
_OWN_NUMBERS = ["solver_seconds", "lp_value", "start_cost", "first_cost"]
_TEXTS = ["instance", "family", "size", "method", "variant", "status"]
_CLOCKS = {
    "models": ("models", "aided"),
    "heuristics": ("vns", "ants", "q-learning", "averages", "equal-time"),
}


class Evidence:
    """Reads each experiment once, when it is first needed."""

    def __init__(self, runs: Callable[[str], pd.DataFrame]) -> None:
        self.stored = cache(runs)
        self._frames: dict[str, pd.DataFrame] = {}
        self._tables: dict[tuple, pd.DataFrame] = {}
        self.measured = cache(lambda function, arguments: function(self, *arguments))
        """Checks that differ only in their cases or thresholds share one measurement."""
        self._shares: dict[str, float] = {}

    def shortened(self, clock: str, share: float) -> "Evidence":
        """The same runs as they stood after a share of the time of the "models" or the "heuristics"."""
        shorter = Evidence(self.stored)
        shorter._shares = dict.fromkeys(_CLOCKS[clock], share)
        return shorter

    @property
    def tabled(self) -> str:
        """The experiment that Tables 1 to 8 show."""
        return "aided" if len(self.stored("aided")) else "models"

    def runs(self, experiment: str) -> pd.DataFrame:
        """The runs that did not crash. No degree limit is d = inf, and no tree is cost = inf.

        Those of the averages are read at their idle stop.
        """
        if experiment not in self._frames:
            stored, share = self.stored(experiment), self._shares.get(experiment, 1)
            if experiment == "averages":
                stored = stopped(stored, share)
            elif share < 1 and len(stored):
                whole = stored.time_limit
                if experiment in _CLOCKS["heuristics"] and len(self.stored("equal-time")):
                    whole = self.stored("equal-time").time_limit.max()
                stored = _earlier(stored.assign(budget=share * whole))
            self._frames[experiment] = _tidy(stored)
        runs = self._frames[experiment]
        return runs[runs.status != "failed"]

    def failures(self) -> int:
        """How many runs of the experiments read so far crashed."""
        return sum(int((runs.status == "failed").sum()) for runs in self._frames.values())

    def by_case(self, experiment: str, column: str, *labels: str, how: str = "median") -> pd.DataFrame:
        """A row a case, and a column a label (a method with its variant). `how` merges the seeds."""
        if (key := (experiment, column, how)) not in self._tables:
            self._tables[key] = (
                self.runs(experiment).groupby([*CASE, "label"])[column].agg(how).unstack("label")
            )
        return self._tables[key].reindex(columns=list(labels)).astype(float).dropna(how="all")

    def optima(self, cases: pd.Index, *experiments: str) -> pd.Series:
        """The optimum of each case, where a run of these experiments proved it."""
        runs = pd.concat(map(self.runs, experiments))
        return runs[runs.status == "optimal"].groupby(CASE).cost.min().reindex(cases)


def _earlier(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run after its `budget`. Of one that kept no trace, only whether it had its proof is known."""
    costs = pd.Series([cost_after(run, run["budget"]) for run in runs.to_dict("records")], runs.index)
    seconds = runs.get("solver_seconds", runs.seconds).fillna(runs.seconds)
    status = runs.status.mask((runs.status == "optimal") & (seconds > runs.budget), "feasible")
    costs = costs.mask(status == "optimal", runs.cost)
    return runs.assign(
        cost=costs.mask(costs == math.inf), status=status, time_limit=runs.budget, untold=costs.isna()
    )


def _tidy(stored: pd.DataFrame) -> pd.DataFrame:
    """Algorithm 1 has a `tree` only once it ends, as in the article, whatever our solver met on the way."""
    runs = stored.reindex(columns=_NUMBERS + _OWN_NUMBERS).apply(pd.to_numeric).astype(float)
    runs[_TEXTS] = stored[_TEXTS].astype(object).fillna("").astype(str)
    proved, untold = runs.status == "optimal", stored.get("untold", pd.Series(False, stored.index))
    return runs.assign(
        costs=runs.family.map(lambda family: _COSTS.get(family, OTHER)),
        label=(runs.method + " " + runs.variant).str.strip(),
        d=runs.d.fillna(math.inf),
        cost=runs.cost.fillna(math.inf).mask(untold),
        seconds=runs.seconds.where(runs.cost.notna()),
        tree=(runs.cost.notna() & (proved | ~runs.method.str.startswith("sec"))).astype(float).mask(untold),
        proved=proved.astype(float),
        proof_seconds=np.where(proved, runs.solver_seconds.fillna(runs.seconds), runs.time_limit),
    )


def where(values: pd.Series, condition: str) -> pd.Series:
    """The cases that meet a condition on the fields of CASE, such as `k < n`."""
    return values[values.index.to_frame().eval(condition).to_numpy(dtype=bool)] if len(values) else values


def ratio(top: pd.Series, bottom: pd.Series) -> pd.Series:
    """NaN unless both are positive and finite: no ratio is made up for a missing tree."""
    usable = np.isfinite(top) & np.isfinite(bottom) & (top > 0) & (bottom > 0)
    return (top / bottom).where(usable)
