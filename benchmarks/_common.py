"""What the benchmarks share: the instances, worker processes and Markdown tables."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import dckmst
from tests.truth import DATA, kmst_graph, published

__all__ = ["DATA", "IMAGES", "ROOT", "at_hand", "in_processes", "instance", "published", "table"]

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"

if (DATA / "tsplib").is_dir():
    os.environ.setdefault("DCKMST_TSPLIB", str(DATA / "tsplib"))


def instance(name: str) -> dckmst.Instance:
    """Any instance that `published` names."""
    return dckmst.load(kmst_graph(name) if (DATA / "kmst" / f"{name}.dat").is_file() else name)


def at_hand(names: Iterable[str]) -> list[str]:
    """Those of these instances that can be loaded. TSPLIB's largest are not in the download."""
    found = []
    for name in names:
        try:
            instance(name)
            found.append(name)
        except dckmst.InputError as error:
            print(f"Left out: {error}", file=sys.stderr)
    return found


def in_processes(function: Callable[..., Any], tasks: Iterable[tuple], fresh: bool = False) -> list[Any]:
    """`function(*task)` for each task, in order, one process a core (or BENCHMARK_JOBS), one thread each.

    With `fresh`, each task has a process of its own, so that its peak memory is its own.
    """
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    jobs = int(os.environ.get("BENCHMARK_JOBS", 0)) or os.cpu_count()
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(jobs, context, max_tasks_per_child=1 if fresh else None) as pool:
        return [future.result() for future in [pool.submit(function, *task) for task in tasks]]


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A Markdown table, with all columns but the first set to the right."""
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, rule, *rows])
