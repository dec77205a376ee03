"""A stand-in for a Study whose runs are written by hand, so that the right table is known."""

from pathlib import Path
from types import SimpleNamespace

import pandas as pd

RUN = {
    "instance": "uniform-8-0",
    "size": "medium",
    "family": "uniform",
    "n": 8,
    "k": 4,
    "d": 3,
    "method": "",
    "variant": "",
    "seed": 0,
    "time_limit": 5.0,
    "status": "feasible",
    "cost": None,
    "bound": None,
    "seconds": 1.0,
    "note": "",
}


def run(method: str, cost: float | None = None, **columns) -> dict:
    return {**RUN, "method": method, "cost": cost, **columns}


def proved(method: str, cost: float, **columns) -> dict:
    return run(method, cost, status="optimal", bound=cost, **columns)


def study_of(out: Path, **experiments: list[dict]) -> SimpleNamespace:
    def runs(experiment: str) -> pd.DataFrame:
        rows = experiments.get(experiment.replace("-", "_"))
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=list(RUN))

    return SimpleNamespace(
        out=out, profile=SimpleNamespace(name="made-up", averages=SimpleNamespace(instances=())), runs=runs
    )
