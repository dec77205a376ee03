"""branch-and-cut on every case with a reference optimum, one core a case."""

import math
import resource
import statistics

import dckmst

from ._common import in_processes, instance, published, table

LIMIT = 600


def prove(name: str, k: int, d: int | None, optimum: float) -> dict:
    """Loading the kernels is off the clock by itself; a first small solve takes the imports off it too."""
    dckmst.solve("uniform-20-1", 10, 2, method="branch-and-cut")
    result = dckmst.solve(instance(name), k, d, method="branch-and-cut", time_limit=LIMIT)
    if result.status == "optimal" and not math.isclose(result.cost, optimum, rel_tol=1e-6):
        raise AssertionError(f"{name}, k = {k}, d = {d}: proved {result.cost}, not the reference {optimum}.")
    return {
        "case": (name, k, d or "none"),
        "proved": result.status == "optimal",
        "cost": result.cost,
        "gap": result.gap,
        "seconds": result.seconds,
        "nodes": result.stats["nodes"],
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def run() -> str:
    sets = {
        which: in_processes(prove, [(*row[:3], row[4]) for row in published(which)], fresh=which == "large")
        for which in ("grid", "large", "k-mst")
    }
    summary = [_summary(which, runs) for which, runs in sets.items() if runs]
    rows = [
        [
            *run["case"],
            f"{run['cost']:.9g}",
            "proved" if run["proved"] else f"gap {run['gap']:.2%}",
            f"{run['seconds']:.1f}",
            run["nodes"],
            f"{run['megabytes']:.0f}",
        ]
        for run in sets["large"] + sets["k-mst"][-1:]
    ]
    return "\n\n".join(
        [
            table(["set", "cases", "proved", "total s", "median s", "slowest"], summary),
            table(["instance", "k", "d", "cost", "status", "seconds", "nodes", "peak MB"], rows),
        ]
    )


def _summary(name: str, runs: list[dict]) -> list:
    seconds = [run["seconds"] for run in runs]
    slowest = max(runs, key=lambda run: run["seconds"])
    return [
        name,
        len(runs),
        sum(run["proved"] for run in runs),
        f"{sum(seconds):.1f}",
        f"{statistics.median(seconds):.2f}",
        "{:.1f} s ({}, k = {}, d = {})".format(slowest["seconds"], *slowest["case"]),
    ]
