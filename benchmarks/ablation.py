"""What each part of the local search is worth: the search with that part switched off.

The cases are those of the grid with n >= 280 and k < n, and the `large` ones with a listed optimum. Each
run has one core and the same short time, and ends early at the optimum.
"""

from statistics import mean

from dckmst._control import Control
from dckmst._problem import pose
from dckmst.search._searcher import Searcher
from dckmst.search._tactics import Tactics

from ._common import in_processes, instance, published, table

SECONDS, SEEDS = 0.6, 2
SAME = 1e-6
VARIANTS = [
    ("nothing", {}, (2, 3)),
    ("fresh starts", {"starts": 0}, (2, 3)),
    ("starts on the bound's vertices", {"guided": 0.0}, (2, 3)),
    ("starts in random regions", {"guided": 1.0}, (2, 3)),
    ("the bound's penalties", {"penalties": 0.0}, (2, 3)),
    ("accepting worse trees", {"heat": 0.0}, (2, 3)),
    ("chains of more than 3 edges", {"depth": 3}, (2,)),
    ("double bridges", {"swaps": 0.0}, (2,)),
    ("drop and regrow", {"regrowths": 0.0}, (2,)),
    ("tolls", {"swaps": 1 / 3, "regrowths": 2 / 3}, (2,)),
    ("shifts", {"shifts": 0.0}, (3,)),
    ("edge exchanges", {"exchanges": False}, (3,)),
]


def run() -> str:
    grid = [row for row in published("grid") if (n := instance(row[0]).n) >= 280 and row[1] < n]
    cases = [
        (name, k, d, cost) for name, k, d, status, cost in grid + published("large") if status == "optimal"
    ]
    tasks = [
        (at, (*case, seed, Tactics(**settings)))
        for at, (_, settings, degrees) in enumerate(VARIANTS)
        for case in cases
        for seed in range(SEEDS)
        if case[2] in degrees
    ]
    results: dict[tuple[int, int], list[float]] = {}
    for (at, task), excess in zip(tasks, in_processes(_excess, [task for _, task in tasks]), strict=True):
        results.setdefault((at, task[2]), []).append(excess)
    rows = [
        [name, *_cells(results.get((at, 2))), *_cells(results.get((at, 3)))]
        for at, (name, _, _) in enumerate(VARIANTS)
    ]
    header = ["switched off", "d = 2: above the optimum", "optima", "d = 3: above the optimum", "optima"]
    return f"{table(header, rows)}\n\nMeans over {len(cases)} cases and {SEEDS} seeds, at {SECONDS} s a run."


def _cells(excesses: list[float] | None) -> list[str]:
    if excesses is None:
        return ["", ""]
    return [f"{mean(excesses):.3%}", f"{sum(excess <= SAME for excess in excesses)} of {len(excesses)}"]


def _excess(name: str, k: int, d: int, optimum: float, seed: int, tactics: Tactics) -> float:
    searcher = Searcher(pose(instance(name), k, d), seed, tactics)
    control = Control(SECONDS)
    while not control.expired() and searcher.cost > optimum * (1 + SAME):
        searcher.search(control, 100)
    return max(searcher.cost / optimum - 1, 0)
