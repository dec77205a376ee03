"""The stored runs, arranged for comparisons: one number for each case and method."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

CASE = ["instance", "costs", "size", "n", "k", "d"]
UNIFORM, EUCLIDEAN, OTHER = "uniform", "Euclidean", "other"
_COSTS = {"uniform": UNIFORM, "euclid": EUCLIDEAN, "tsplib": EUCLIDEAN}
_NUMBERS = ["n", "k", "d", "time_limit", "cost", "seconds", "solver_seconds", "lp_value"]
_TEXTS = ["instance", "family", "size", "method", "variant", "status"]


class Evidence:
    """Reads each experiment once, when it is first needed."""

    def __init__(self, runs: Callable[[str], pd.DataFrame]) -> None:
        self._read = runs
        self._frames: dict[str, pd.DataFrame] = {}

    def runs(self, experiment: str) -> pd.DataFrame:
        """The runs that did not crash. No degree limit is d = inf, and no tree is cost = inf."""
        if experiment not in self._frames:
            self._frames[experiment] = _tidy(self._read(experiment))
        runs = self._frames[experiment]
        return runs[runs.status != "failed"]

    def failures(self) -> int:
        """How many runs of the experiments read so far crashed."""
        return sum(int((runs.status == "failed").sum()) for runs in self._frames.values())

    def by_case(self, experiment: str, column: str, *labels: str, how: str = "median") -> pd.DataFrame:
        """A row a case, and a column a label (a method with its variant). `how` merges the seeds."""
        runs = self.runs(experiment)
        table = runs[runs.label.isin(labels)].groupby([*CASE, "label"])[column].agg(how).unstack("label")
        return table.reindex(columns=list(labels)).astype(float)

    def optima(self, cases: pd.Index, *experiments: str) -> pd.Series:
        """The optimum of each case, where a run of these experiments proved it."""
        runs = pd.concat(map(self.runs, experiments))
        return runs[runs.status == "optimal"].groupby(CASE).cost.min().reindex(cases)


def _tidy(stored: pd.DataFrame) -> pd.DataFrame:
    """Algorithm 1 has a `tree` only once it ends, as in the article, whatever our solver met on the way."""
    runs = stored.reindex(columns=_NUMBERS).apply(pd.to_numeric).astype(float)
    runs[_TEXTS] = stored[_TEXTS].astype(object).fillna("").astype(str)
    proved = runs.status == "optimal"
    return runs.assign(
        costs=runs.family.map(lambda family: _COSTS.get(family, OTHER)),
        label=(runs.method + " " + runs.variant).str.strip(),
        d=runs.d.fillna(math.inf),
        cost=runs.cost.fillna(math.inf),
        tree=(runs.cost.notna() & (proved | ~runs.method.str.startswith("sec"))).astype(float),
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
