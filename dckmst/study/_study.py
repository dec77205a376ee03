"""`Study`: a profile, an output folder, and the runs stored there."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core._errors import InputError
from ..core._instance import Instance
from ..core._progress import watched
from ..core._resources import NOTEBOOKS
from .runs._plan import EXPERIMENTS, Plan
from .runs._profile import read_profile
from .runs._record import Record, Run, describe, edges_of
from .runs._runner import distinct, solve_runs
from .runs._store import Store
from .runs._trace import cost_after, stopped

if TYPE_CHECKING:
    import pandas as pd

STORED_ONLY = "DCKMST_STORED_ONLY"
"""Set in the environment of the batch's notebooks, which must solve nothing."""

_COLUMNS: dict[str, Any] = {
    "instance": str,
    "size": str,
    "family": str,
    "n": "int64",
    "k": "int64",
    "d": "Int64",
    "method": str,
    "variant": str,
    "seed": "int64",
    "time_limit": float,
    "status": str,
    "cost": float,
    "bound": float,
    "seconds": float,
    "note": str,
    "edges": object,
    "cpu_seconds": float,
}


class Study:
    """The runs that a profile asks for. Notebooks and `dckmst study` share them through the output folder.

    Args:
        profile: "quick", "standard", "article", or a TOML file of your own.
        out: The output folder. By default `outputs/PROFILE`: in the checkout if you work inside one, else in
            the working folder.
        instances: Names or files, in place of the profile's. Like the next three: one value or a list.
        k: Numbers of vertices (ints), or shares of n (floats up to 1.0).
        d: Degree bounds; "none" for no limit.
        seed: The seeds of the heuristics.
        time_limit: Seconds for every run.
    """

    def __init__(
        self,
        profile: str | Path = "quick",
        out: str | Path | None = None,
        *,
        instances: Any = None,
        k: Any = None,
        d: Any = None,
        seed: Any = None,
        time_limit: float | None = None,
    ) -> None:
        self.profile = read_profile(profile, instances=instances, k=k, d=d, seed=seed, time_limit=time_limit)
        folder = _home() / "outputs" / self.profile.file.stem if out is None else Path(str(out))
        self.out = folder.expanduser().absolute()
        self._plan = Plan(self.profile)
        self._store = Store(self.out)
        self._tried: set[str] = set()

    def runs(self, experiment: str) -> "pd.DataFrame":
        """One row for each run of an experiment. Those not yet stored are solved first, on all cores.

        The experiments are optima, models, aided, vns, ants, q-learning, averages, equal-time, degrees and
        own. `edges` is an m x 2 array of vertices 0..n-1, and each of a method's own figures has a column.
        """
        import pandas as pd

        runs = self._plan.runs(experiment)
        with _no_collection():
            records = {run: self._store.find(run) for run in runs}
        missing = [run for run, record in records.items() if record is None or self._due_again(run, record)]
        if not os.environ.get(STORED_ONLY):
            self._solve(distinct(missing))
        records |= {run: self._stored(run, experiment) for run in missing}
        rows = [self._row(run, record) for run, record in records.items() if record]
        if experiment == "equal-time":
            rows = [_cut(row, self.profile.equal_time.time_limit) for row in rows]
        return (pd.DataFrame(rows) if rows else pd.DataFrame(columns=list(_COLUMNS))).astype(_COLUMNS)

    def frame(self, *experiments: str) -> "pd.DataFrame":
        """The runs of these experiments, by default of all, as one tidy frame to ask your own questions of.

        Besides the columns of `runs` it has `experiment`; the case's `optimum`, where any of these runs
        proves it; the `gap` to that in percent; and `stop_cost` and `stop_seconds`, where the idle stop first
        ends a heuristic. A run that serves two experiments has a row in each.
        """
        import pandas as pd

        from ._gaps import excess

        parts = [self.runs(name).assign(experiment=name) for name in experiments or EXPERIMENTS]
        runs = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
        proved = runs.cost.where(runs.status == "optimal")
        optimum = proved.groupby([runs.instance, runs.k, runs.d], dropna=False).transform("min")
        gap, stop = list(map(excess, runs.cost, optimum)), stopped(runs)
        return runs.assign(optimum=optimum, gap=gap, stop_cost=stop.cost, stop_seconds=stop.seconds)

    def instance(self, name: str) -> Instance:
        """The instance that rows call `name`, even if it came from a file."""
        return self._plan.instance(name)

    def __repr__(self) -> str:
        return f"<Study {self.profile.name}: {self.profile.description}>"

    def _due_again(self, run: Run, record: Record) -> bool:
        """A failed run is tried again once, however many tables ask for it."""
        return record["status"] == "failed" and run.key not in self._tried

    def _solve(self, missing: list[Run]) -> None:
        for failure in solve_runs(missing, self._store, self.profile, quiet=not watched()):
            print(f"Failed: {describe(failure)}. {failure['note']}", file=sys.stderr)
        self._tried.update(run.key for run in missing)

    def _stored(self, run: Run, experiment: str) -> Record:
        record = self._store.find(run)
        if record is None:
            name = describe({"instance": run.instance.name, **run.asked})
            raise InputError(f"The experiment {experiment} needs {name}, which is not stored.")
        return record

    def _row(self, run: Run, record: Record) -> dict[str, Any]:
        n = run.instance.n
        known = record | {
            "instance": run.instance.name,
            "size": "large" if n >= self.profile.large_from else "medium",
            "family": run.family,
            "n": n,
            "variant": run.variant,
            "time_limit": run.time_limit,
            "cpu_seconds": record.get("cpu_seconds"),
            "edges": edges_of(record),
        }
        stats = {name: value for name, value in record["stats"].items() if name not in _COLUMNS}
        if "pauses" in stats:
            stats["idle_seconds"] = run.parameters.get("idle_seconds")
        return {name: known[name] for name in _COLUMNS} | stats


def _cut(row: dict[str, Any], budget: float) -> dict[str, Any]:
    """A longer run as it stood at the budget. A tree that it later improved on was not kept."""
    if row["time_limit"] <= budget or row["cost"] is None:
        return row
    cost = cost_after(row, budget)
    edges = row["edges"] if cost == row["cost"] else row["edges"][:0]
    return row | {"time_limit": budget, "seconds": min(row["seconds"], budget), "cost": cost, "edges": edges}


@contextmanager
def _no_collection() -> Iterator[None]:
    """Records hold no cycles, and looking for some would take a third of the time to open a large store."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _home() -> Path:
    """Anywhere inside a checkout, its root; else the working folder."""
    root, here = NOTEBOOKS.parent.resolve(), Path.cwd().resolve()
    return root if (root / "pyproject.toml").is_file() and here.is_relative_to(root) else here
