"""What each part of the solver is worth: the solver with that part switched off.

`python -m benchmarks.ablation [kicks] [starts] [steiner]` prints those tables alone.
"""

import math
import sys
from collections import defaultdict
from contextlib import ExitStack
from statistics import mean
from typing import Any
from unittest.mock import patch

import numpy as np

import dckmst
from dckmst.core._control import Control
from dckmst.core._problem import pose
from dckmst.solver._incumbent import Incumbent
from dckmst.solver._job import Stage
from dckmst.solver._settings import Tactics
from dckmst.solver.heuristics._searcher import Searcher
from dckmst.solver.heuristics.paths._search import Path

from . import hard_cases, streets
from ._common import in_processes, instance, published, table
from ._literature import LITERATURE, values

SECONDS, SEEDS = 0.6, 2
SAME = 1e-6
VARIANTS = [
    ("nothing", {}, (2, "spanning", 3)),
    ("fresh starts", {"starts": 0}, (2, 3)),
    ("starts on the bound's vertices", {"guided": 0.0}, (2, 3)),
    ("starts in random regions", {"guided": 1.0}, (2, 3)),
    ("the bound's penalties", {"penalties": 0.0}, (2, 3)),
    ("accepting worse trees", {"heat": 0.0}, (2, 3)),
    ("chains of more than 3 edges", {"depth": 3}, (2, "spanning")),
    ("crossing paths", {"crossing": False}, (2, "spanning")),
    ("double bridges", {"swaps": 0.0}, ("spanning",)),
    ("shifts", {"shifts": 0.0}, (3,)),
    ("edge exchanges", {"exchanges": False}, (3,)),
]

_PATHS, _STEINER, _SKIP = "heuristics.paths._search", "steiner._search", Stage(print, lambda _: False)


def _nothing(*_: Any) -> Any:
    return iter(())


def _unchanged(core: Any, *_: Any) -> Any:
    yield
    return core


PARTS: dict[str, dict[str, Any]] = {
    "nothing": {},
    "weaving": {f"{_PATHS}.WOVEN_SPARSE": math.inf, f"{_PATHS}.WOVEN_COMPLETE": math.inf},
    "wandering": {f"{_PATHS}.PathSearch._wander": lambda _, members: Path(math.inf, members)},
    "the reductions by bottleneck distances": {"presolve._reduce._drop_and_fix": _unchanged},
    "bypasses": {"presolve._reduce._bypass": _unchanged},
    "the flow relaxation": {f"{_STEINER}.SteinerSearch._by_flows": lambda _, core: _unchanged(core)},
    "dynamic programming over subsets": {f"{_STEINER}.MOST_TERMINALS": 0},
    "dives into the flows' edges": {f"{_STEINER}.SteinerSearch._dive": _nothing},
    "forks among points": {"_pipeline.forks": _SKIP},
    "the recurrence for few points": {"_pipeline.few_points": _SKIP},
    "prizes for k": {"_pipeline.prizes": _SKIP},
    "the last shortening of chains": {"_pipeline.shorten": _SKIP},
}
"""How to switch off each part that `Tactics` does not name."""


def kicks(short: bool) -> str:
    """On the grid's cases with n >= 280 and the `large` ones, against the reference optima."""
    cases = [row for row in published("grid") if instance(row[0]).n >= 280] + published("large")
    cases, seeds, seconds = (cases[::13], 1, 0.1) if short else (cases, SEEDS, SECONDS)
    kinds = {
        case: case[2] if case[1] < instance(case[0]).n else {2: "spanning"}.get(case[2]) for case in cases
    }
    tasks = [
        (part, case, seed, Tactics(**settings), seconds)
        for part, settings, wanted in VARIANTS
        for case in cases
        for seed in range(seeds)
        if kinds[case] in wanted
    ]
    excesses = defaultdict(list)
    for (part, case, *_), cost in zip(tasks, in_processes(_cost, [task[1:] for task in tasks]), strict=True):
        excesses[part, kinds[case]].append(cost / case[4] - 1)
    rows = [[part, *(_cell(excesses[part, kind]) for kind in (2, "spanning", 3))] for part, _, _ in VARIANTS]
    header = ["switched off", "d = 2, k < n", "d = 2, k = n", "d = 3, k < n"]
    words = f"The mean excess over the optimum after {seconds} s, and how many runs reached it."
    return f"### The local search\n\n{words}\n\n{table(header, rows)}"


def _cell(excesses: list[float]) -> str:
    reached = sum(excess <= SAME for excess in excesses)
    return f"{mean(excesses):z.3%} ({reached} of {len(excesses)})" if excesses else ""


def _cost(case: tuple, seed: int, tactics: Tactics, seconds: float) -> float:
    """A run ends early at a known optimum, which saves time and changes no figure."""
    name, k, d, _, optimum = case
    best = Incumbent(pose(instance(name), k, d), Control(seconds))
    searcher = Searcher(best, seed, tactics)
    while best.found is None or not (best.done or best.cost <= optimum * (1 + SAME)):
        searcher.search(best.control, searcher.kicks + 100)
    return best.cost


def starts(short: bool) -> str:
    """Paths in sparse graphs, where a greedy start seldom is one."""
    cases = [
        ("lattice", 100, []),
        ("delaunay", 150, [0, 1, 2]),
        ("delaunay", 10_000, []),
        ("random", 20_000, []),
    ]
    return "### First paths\n\n" + _compare(cases[:1] if short else cases, ["weaving", "wandering"], short, 3)


def steiner(short: bool) -> str:
    cases = [("streets", 2000, 300, "required", 3), ("streets", 10_000, 20, "required", 3)]
    cases += [("streets", 2000, 20, 400, 3), ("streets", 2000, 12, "required", 2)]
    cases += [("points", 5000, 8, "required", 3), ("points", 5000, 100, "required", 3)]
    files = [("pace", row["file"]) for row in values("steiner-pace")[::20]]
    parts = list(PARTS)[3:]
    tables = [_compare(cases[-1:] if short else cases, parts[-4:] if short else parts, short, 5)]
    tables += [_compare(files[: 2 if short else None], parts[:5], short, 5, together=True)] if files else []
    return "### Required vertices\n\n" + "\n\n".join(tables)


def _compare(
    cases: list[tuple], parts: list[str], short: bool, seconds: float, together: bool = False
) -> str:
    parts, seconds = ["nothing", *parts], 0.3 if short else seconds
    found = in_processes(_without, [(part, case, seconds) for part in parts for case in cases])
    runs = np.array(found).reshape(len(parts), len(cases), 3)
    excess = runs[..., 0] / runs[..., 0].min(axis=0) - 1
    if together:
        header = [
            "switched off",
            f"proved, of {len(cases)} PACE cases",
            "total s",
            "mean above the best tree",
        ]
        rows = [
            [part, int((own[:, 1] == 0).sum()), f"{own[:, 2].sum():.1f}", f"{above.mean():.3%}"]
            for part, own, above in zip(parts, runs, excess, strict=True)
        ]
        return table(header, rows)
    rows = [[part, *map(_outcome, own, above)] for part, own, above in zip(parts, runs, excess, strict=True)]
    words = f"After {seconds:g} s: how much dearer the tree is than the best in its column, and its gap."
    return f"{words}\n\n{table(['switched off', *map(_title, cases)], rows)}"


def _title(case: tuple) -> str:
    if case[0] in hard_cases.SPARSE:
        return f"{case[0]}, k = {case[1]:,}" + (f", {len(case[2])} required" if case[2] else "")
    kind, n, count, k, d = case
    return f"{kind}: {count} of {n:,}, d = {d}" + ("" if k == "required" else f", k = {k}")


def _outcome(run: np.ndarray, excess: float) -> str:
    cost, gap, seconds = run
    return (
        "no tree"
        if cost == math.inf
        else f"+{excess:.2%}, {gap:.2%}"
        if gap
        else f"proved in {seconds:.1f} s"
    )


def _without(part: str, case: tuple, seconds: float) -> list[float]:
    """The cost, gap and seconds of a solve."""
    kind, *sizes = case
    if kind == "pace":
        question = [LITERATURE / "steiner-pace" / sizes[0]]
    elif kind in hard_cases.SPARSE:
        question = [hard_cases.graph(kind), sizes[0], 2, sizes[1]]
    else:
        n, count, k, d = sizes
        graph, sites = streets.streets(n, count) if kind == "streets" else (f"euclid-{n}-0", range(count))
        question = [graph, k, d, sites]
    method = "local-search" if kind in hard_cases.SPARSE else "auto"
    with ExitStack() as stack:
        for name, value in PARTS[part].items():
            stack.enter_context(patch(f"dckmst.solver.{name}", value))
        result = dckmst.solve(*question, method=method, time_limit=seconds, threads=1, progress=False)
    return [math.inf, 1, result.seconds] if result.cost is None else [result.cost, result.gap, result.seconds]


def run(*names: str, short: bool = False) -> str:
    return "\n\n".join(
        part(short) for part in (kicks, starts, steiner) if part.__name__ in names or not names
    )


if __name__ == "__main__":
    print(run(*sys.argv[1:]))
