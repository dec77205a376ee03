"""Planners' questions: proofs beside CP-SAT and a flow model in HiGHS, and gaps on large cases.

`python -m benchmarks.planning short` runs a few small ones, and only prints its tables.
"""

import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import dckmst
from dckmst._question import resolved
from dckmst.core._problem import pose
from tests.plans import cases, valued

from ._common import DATA, ROOT, table
from ._journal import Journal

PEER_LIMIT, LIMIT = 20.0, 60.0
VILLAGES, SIDE, SITES = 10_000, 317, 2000
KILOMETRES_A_VILLAGE = 0.15
"""The budget."""


def race(at: int, limit: float) -> dict:
    """Only the faster peer counts, so the second is stopped at the time of the first."""
    case = cases(DATA)[at]
    with warnings.catch_warnings(action="ignore"):
        instance, value = valued(DATA, case.instance)
    for _ in range(2):  # The first run loads the machine code.
        result = dckmst.solve(instance, value=value, threads=1, progress=False, **case.question)
    answer = result.value if "budget" in case.question else result.cost
    assert result.status != "optimal" or math.isclose(answer or 0, case.answer, rel_tol=1e-6), case
    question = dict(case.question)
    plain = [question.pop(name, default) for name, default in (("k", None), ("d", None), ("required", ()))]
    problem = pose(instance, *plain, **resolved(instance, value=value, **question))
    run = {"seconds": result.seconds, "proved": result.status == "optimal", "peer": "", "its seconds": limit}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.npz"
        arrays = {name: getattr(problem, name) for name in ("k", "degree", "required", "counts", "worth")}
        arrays |= dict(zip(("u", "v", "cost"), problem.edges(), strict=True))
        np.savez(path, **arrays, quota=problem._least_value, budget=problem._most_cost)
        for peer in ("CP-SAT", "HiGHS")[:: 1 if problem.d == 2 else -1]:
            command = ["-m", "benchmarks._planning_peers", peer, str(path), str(run["its seconds"])]
            theirs = json.loads(
                subprocess.check_output([sys.executable, *command], cwd=ROOT).splitlines()[-1]
            )
            if theirs["proved"] and theirs["seconds"] < run["its seconds"]:
                assert math.isclose(theirs["answer"], case.answer, rel_tol=1e-4), (case, peer, theirs)
                run |= {"peer": peer, "its seconds": theirs["seconds"]}
    print(case, run, file=sys.stderr, flush=True)
    return run


def villages(n: int, clustered: bool) -> tuple[dckmst.Instance, dict[Any, float]]:
    """One village a square kilometre, evenly or in clusters of 100, with three straight lines of grid."""
    import shapely

    rng, side = np.random.default_rng(0), n**0.5
    points = side * rng.random((n, 2))
    if clustered:
        points = points[rng.integers(n // 100, size=n)] + rng.normal(0, 1.5, (n, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "villages.csv"
        np.savetxt(path, points, "%.6f", ",", header="x,y", comments="")
        instance = dckmst.load(path, existing=list(shapely.linestrings(side * rng.random((3, 2, 2)))))
    return instance, dict(zip(instance.labels[:n], np.ceil(rng.lognormal(5, 1, n)).tolist(), strict=True))


def serve(n: int, clustered: bool, budget: bool, limit: float) -> dict:
    instance, people = villages(n, clustered)
    aim: dict[str, Any] = {"budget": KILOMETRES_A_VILLAGE * n} if budget else {"quota": "50%"}
    return _solved(instance, limit, d=3, value=people, **aim)


def dig(side: int, sites: int, limit: float) -> dict:
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        # Another process writes the files, so that the peak memory is that of reading and solving.
        code = f"from benchmarks.along import _write, Path; _write(Path({name!r}), {side}, {sites})"
        subprocess.check_call([sys.executable, "-c", code], cwd=ROOT)
        streets = Path(name) / "streets.gpkg"
        instance = dckmst.load(Path(name) / "sites.shp", along=streets, trench=True, progress=False)
    return _solved(instance, limit, k=sites // 2)


def _solved(instance: dckmst.Instance, limit: float, **question: Any) -> dict:
    result = dckmst.solve(instance, time_limit=limit, threads=1, progress=False, **question)
    pair = (result.value, result.value_bound) if "budget" in question else (result.cost, result.bound)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"answer": pair[0], "bound": pair[1], "seconds": result.seconds, "megabytes": peak}


def _proofs(journal: Journal, chosen: range, limit: float) -> str:
    known = cases(DATA)
    runs = journal.results(race, [(at, limit) for at in chosen])
    ratios = [run["its seconds"] / run["seconds"] for run in runs]
    rows = [
        [
            known[at],
            f"{run['seconds']:.2f}" + ("" if run["proved"] else ", no proof"),
            f"{run['its seconds']:.2f}" if run["peer"] else f"over {limit:.0f}",
            run["peer"],
            f"{ratio:.1f}",
        ]
        for at, run, ratio in zip(chosen, runs, ratios, strict=True)
    ]
    return (
        f"`auto` proves {sum(run['proved'] for run in runs)} of the {len(runs)} cases on one thread, the "
        f"slowest in {max(run['seconds'] for run in runs):.1f} s. As a geometric mean it is "
        f"**{statistics.geometric_mean(ratios):.1f} times** as fast as the faster peer, where a peer that "
        f"is stopped counts as {limit:.0f} s.\n\n"
        + table(["case", "seconds", "faster peer, s", "which", "times as fast"], rows)
    )


def _gaps(journal: Journal, n: int, side: int, sites: int, limit: float) -> str:
    kinds = [(clustered, budget) for clustered in (False, True) for budget in (False, True)]
    names = [
        f"{n:,} villages{' in clusters' * clustered} and a grid, d = 3: "
        + (f"the most people for {KILOMETRES_A_VILLAGE * n:,.0f} km" if budget else "half the people")
        for clustered, budget in kinds
    ]
    names.append(f"a trench for half of {sites:,} sites on {side**2:,} junctions")
    runs = journal.results(serve, [(n, *kind, limit) for kind in kinds], fresh=True)
    runs += journal.results(dig, [(side, sites, limit)], fresh=True)
    rows = [
        [
            name,
            f"{run['answer']:,.1f}",
            f"{run['bound']:,.1f}",
            f"{abs(run['bound'] / run['answer'] - 1):.2%}",
            f"{run['seconds']:.1f}",
            f"{run['megabytes']:.0f}",
        ]
        for name, run in zip(names, runs, strict=True)
    ]
    return table(["case, on one thread", "cost or value", "bound", "gap", "seconds", "MB"], rows)


def run(short: bool = False) -> str:
    journal = Journal("planning-short" if short else "planning")
    chosen = range(0, len(cases(DATA)), 12 if short else 1)
    parts = [_proofs(journal, chosen, 5.0 if short else PEER_LIMIT)] if chosen else []
    parts.append(_gaps(journal, *((1000, 50, 100, 2.0) if short else (VILLAGES, SIDE, SITES, LIMIT))))
    journal.close()
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(run(short="short" in sys.argv))
