"""The numbers of Figures 2-5: means over random instances, with their confidence intervals."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
from scipy import stats

from ..._errors import InputError
from .._gaps import excess

if TYPE_CHECKING:
    from .. import Study

YARDSTICK = "auto"
MEASURES = ("cost", "gap_percent", "seconds")
_CONFIDENCE = 0.95
_COLUMNS = [
    *("method", "n", "k", "d", "instances", "proved", "seeds", "runs_without_tree"),
    *(f"{measure}{end}" for measure in MEASURES for end in ("", "_low", "_high")),
]


@dataclass(frozen=True)
class Panel:
    """What one of the four figures compares."""

    family: str
    methods: tuple[str, ...]

    @property
    def costs(self) -> str:
        return {"uniform": "uniform random costs", "euclid": "Euclidean distances"}[self.family]


_TREES, _PATHS = ("vns", "vns-ql"), ("aco", "ant-q", "q-learning")
_PANELS = {
    2: Panel("uniform", _TREES),
    3: Panel("euclid", _TREES),
    4: Panel("uniform", _PATHS),
    5: Panel("euclid", _PATHS),
}


def panel(number: int) -> Panel:
    if number not in _PANELS:
        raise InputError(f"There is no figure {number!r} of averages: they are 2 to 5, after Figure 1.")
    return _PANELS[number]


def mean_frame(study: "Study", chosen: Panel) -> pd.DataFrame:
    """A row for each method and k. The method `optimum` has the lower bound where there is no proof.

    Seeds are averaged within an instance first, as only the instances are independent of one another.
    """
    runs = study.runs("averages")
    runs = runs[runs["family"] == chosen.family].astype({"cost": float, "bound": float, "seconds": float})
    rows = []
    for (n, d, k), case in runs[runs["method"].isin(chosen.methods)].groupby(["n", "d", "k"]):
        exact = runs[(runs["method"] == YARDSTICK) & (runs["n"] == n) & (runs["k"] == k) & (runs["d"] == d)]
        bounds = exact.groupby("instance")["bound"].max().reindex(case["instance"].unique())
        proved = exact.loc[exact["status"] == "optimal", "instance"].nunique()
        shared = {"n": n, "k": k, "d": d, "proved": proved}
        for method in chosen.methods:
            rows.append({"method": method, **shared, **_summary(case[case["method"] == method], bounds)})
        rows.append({"method": "optimum", **shared, "instances": len(bounds), **_interval("cost", bounds)})
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"seeds": "Int64", "runs_without_tree": "Int64"})


def _summary(runs: pd.DataFrame, bounds: pd.Series) -> dict[str, Any]:
    each = runs.dropna(subset="cost").groupby("instance")[["cost", "seconds"]].mean()
    gaps = pd.Series([excess(cost, bounds[name]) for name, cost in each["cost"].items()], dtype=float)
    return {
        "instances": len(each),
        "seeds": runs["seed"].nunique(),
        "runs_without_tree": runs["cost"].isna().sum(),
        **_interval("cost", each["cost"]),
        **_interval("gap_percent", gaps),
        **_interval("seconds", each["seconds"]),
    }


def _interval(name: str, values: pd.Series) -> dict[str, float]:
    """Student's interval for the mean. One missing value leaves no mean: it would be of other cases."""
    mean, half = values.mean(skipna=False), math.nan
    if len(values) > 1:
        half = stats.t.ppf((1 + _CONFIDENCE) / 2, len(values) - 1) * values.sem()
    return {name: mean, f"{name}_low": mean - half, f"{name}_high": mean + half}
