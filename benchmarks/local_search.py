"""`local-search` against published optima, the article's heuristics and LKH, and on 100,000 points.

Each run has one core and seed 0, and compilation is not counted. The article's heuristics have 10 s and no
idle stop. They run on the grid's cases with k = ceil(n/2), and on every other case where `local-search`
misses the optimum; where it finds the optimum, none can beat it. LKH (elkai, one run) finds the path as a
tour through an extra city at no distance from any other, and `local-search` then has the time that LKH took.
Memory is the peak of a process that does nothing else, as Linux reports it. Its growth is that of the peak
of the allocations that `tracemalloc` sees, which leaves out the libraries.
"""

import time
import tracemalloc
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import dckmst
from dckmst.output._style import method_colour, render, styled

from ._common import IMAGES, at_hand, in_processes, instance, published, table

GRID_SECONDS, RIVAL_SECONDS, LARGE_SECONDS, HUGE_SECONDS = 1, 10, 10, 60
RIVALS = {2: ["vns", "vns-ql", "aco", "ant-q", "q-learning"], 3: ["vns", "vns-ql"]}
TOURS = ["pr1002", "pr2392"]
HUGE = {"usa13509": [1.0], "euclid-100000-0": [0.5, 1.0]}
"""With k as shares of n. Half of usa13509 is among the `hard_cases`."""
GROWTH = ["euclid-10000-0", "euclid-100000-0"]
SAME = 1e-6


class Run(NamedTuple):
    cost: float
    gap: float
    stats: dict[str, Any]


def run() -> str:
    _warm_up()
    return "\n\n".join([_grid(), _large(), _against_lkh(), _huge(), _growth()])


def _solve(name: str, k: int, d: int | None, seconds: float, method: str = "local-search") -> Run:
    idle = {} if method == "local-search" else {"idle_seconds": None, "idle_iterations": None}
    result = dckmst.solve(instance(name), k, d, method=method, time_limit=seconds, progress=False, **idle)
    return Run(result.cost, result.gap, result.stats)


def _grid() -> str:
    optima = {(name, k, d): cost for name, k, d, _, cost in published("grid")}
    ours = dict(zip(optima, in_processes(_solve, [(*case, GRID_SECONDS) for case in optima]), strict=True))
    excess = {case: max(ours[case].cost / optimum - 1, 0) for case, optimum in optima.items()}
    halves = [case for case in optima if case[1] == -(-instance(case[0]).n // 2)]
    contested = [case for case in optima if case in halves or excess[case] > SAME]
    tasks = [(case, rival) for case in contested for rival in RIVALS[case[2]]]
    found = in_processes(_solve, [(*case, RIVAL_SECONDS, rival) for case, rival in tasks])
    runs = dict(zip(tasks, found, strict=True)) | {(case, "local-search"): ours[case] for case in optima}
    _plot(runs, {case: optima[case] for case in halves})
    beaten = [
        f"{rival} on {case}" for case, rival in tasks if runs[case, rival].cost < ours[case].cost * (1 - SAME)
    ]
    rows = []
    for d in RIVALS:
        cases = [case for case in optima if case[2] == d]
        above = [excess[case] for case in cases]
        hits = f"{sum(value <= SAME for value in above)} of {len(cases)}"
        rows.append(
            [d, hits, f"{mean(above):.3%}", f"{max(above):.2%}", f"{mean(ours[c].gap for c in cases):.2%}"]
        )
    average, worst = mean(excess.values()), max(excess.values())
    return "\n\n".join([
        f"### The grid, {GRID_SECONDS} s a case",
        table(["d", "optimum found", "mean above it", "worst", "mean gap to own bound"], rows),
        f"On average {average:.3%} above the optimum, and at worst {worst:.2%}.",
        f"Of {len(tasks)} runs of the article's heuristics, {len(beaten)} found a cheaper tree"
        f"{''.join(f'; {which}' for which in beaten)}.",
        "![Cost above the optimum against time](images/local-search.png)",
    ])  # fmt: skip


def _plot(runs: dict[tuple, Run], optima: dict[tuple, float]) -> None:
    """A curve starts once the method has a tree for every case, and ends at its time limit."""
    with styled():
        figure = Figure(figsize=(9, 4))
        for ax, d in zip(figure.subplots(1, 2, sharex=True, sharey=True), RIVALS, strict=True):
            cases = [case for case in optima if case[2] == d]
            for method in ["local-search", *RIVALS[d]]:
                times = np.geomspace(1e-3, GRID_SECONDS if method == "local-search" else RIVAL_SECONDS, 200)
                excess = np.mean(
                    [_cost_at(runs[case, method], times) / optima[case] - 1 for case in cases], axis=0
                )
                ax.plot(times, 100 * excess.clip(0), label=method, color=method_colour(method))
            ax.set(xscale="log", xlabel="seconds", title=f"d = {d}, k = ceil(n/2), {len(cases)} cases")
            ax.set_yscale("symlog", linthresh=0.1)
            ax.yaxis.set_major_formatter("{x:g}%")
        figure.axes[0].set(ylabel="mean cost above the optimum", ylim=(-0.005, None))
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    IMAGES.mkdir(parents=True, exist_ok=True)
    (IMAGES / "local-search.png").write_bytes(render(figure, "png"))


def _cost_at(found: Run, times: np.ndarray) -> np.ndarray:
    seconds, _, costs = np.array(found.stats["trace"]).T
    return np.append(np.nan, costs)[np.searchsorted(seconds, times, side="right")]


def _large() -> str:
    cases = published("large") + published("k-mst")
    runs = in_processes(_solve, [(name, k, d, LARGE_SECONDS) for name, k, d, _, _ in cases])
    rows, excesses = [], []
    for (name, k, d, _, optimum), found in zip(cases, runs, strict=True):
        excesses.append(round(found.cost / optimum - 1, 7) + 0.0)
        figures = [f"{optimum:.6g}", f"{found.cost:.6g}", f"{excesses[-1]:.2%}", f"{found.gap:.2%}"]
        rows.append([name, k, d or "none", *figures])
    largest = max(instance(case[0]).n for case in cases)
    return "\n\n".join([
        f"### Up to {largest:,} vertices, {LARGE_SECONDS} s a case",
        table(["instance", "k", "d", "optimum", "found", "above it", "gap to own bound"], rows),
        f"On average {mean(excesses):.2%} above the optimum, over {len(cases)} cases.",
    ])  # fmt: skip


def _race(name: str) -> tuple[float, float, float]:
    """LKH's seconds and cost, and the cost that the local search reaches in as many seconds."""
    import elkai

    sites = instance(name)
    matrix = np.pad(np.nan_to_num(sites.matrix(), posinf=0), (0, 1)).astype(int)
    cities = elkai.DistanceMatrix(matrix.tolist())
    start = time.perf_counter()
    tour = cities.solve_tsp(runs=1)
    seconds = time.perf_counter() - start
    return seconds, float(matrix[tour[:-1], tour[1:]].sum()), _solve(name, sites.n, 2, seconds).cost


def _against_lkh() -> str:
    names = at_hand(TOURS)
    races = in_processes(_race, [(name,) for name in names])
    rows = [
        [name, f"{seconds:.1f}", f"{theirs:.0f}", f"{ours:.0f}", f"{ours / theirs - 1:+.2%}"]
        for name, (seconds, theirs, ours) in zip(names, races, strict=True)
    ]
    return "\n\n".join([
        "### Paths through all vertices, against LKH",
        table(["instance", "seconds", "LKH", "local-search", "difference"], rows),
    ])  # fmt: skip


def _warm_up() -> None:
    """Compile every kernel here, so that the compiler's memory is in no worker's peak."""
    for name, k in (("uniform-30-0", 15), ("euclid-7000-0", 3500)):
        for d in RIVALS:
            dckmst.solve(name, k, d, method="local-search", kicks=20)


def _with_peak(name: str, share: float, d: int) -> tuple[Run, float]:
    """A run, and the megabytes of its process."""
    found = _solve(name, int(share * instance(name).n), d, HUGE_SECONDS)
    return found, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3


def _descent(name: str, share: float, d: int) -> tuple[float, float]:
    """The seconds (best of three) and, in another run, the megabytes that the first local optimum takes."""
    sites = instance(name)
    descend = partial(
        dckmst.solve, sites, int(share * sites.n), d, method="local-search", progress=False, kicks=0
    )
    seconds = min(descend().stats["descent_seconds"] for _ in range(3))
    tracemalloc.start()
    descend()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def _huge() -> str:
    cases = [(name, share, d) for name in at_hand(HUGE) for share in HUGE[name] for d in RIVALS]
    runs = in_processes(_with_peak, cases, fresh=True)
    rows = []
    for (name, share, d), (found, memory) in zip(cases, runs, strict=True):
        first, descent = found.stats["trace"][0][0], found.stats["descent_seconds"]
        figures = [f"{first:.2f}", f"{descent:.2f}", f"{memory:.0f}", f"{found.cost:.7g}", f"{found.gap:.3%}"]
        rows.append([name, "n" if share == 1 else "n/2", d, *figures])
    header = [
        "instance",
        "k",
        "d",
        "first tree, s",
        "first local optimum, s",
        "MB",
        "cost",
        "gap to own bound",
    ]
    return "\n\n".join([
        f"### Up to 100,000 points, {HUGE_SECONDS} s a case",
        table(header, rows),
    ])  # fmt: skip


def _growth() -> str:
    cases = [(share, d) for share in (0.5, 1) for d in RIVALS]
    runs = in_processes(_descent, [(name, *case) for case in cases for name in GROWTH])
    rows, ratios = [], []
    for at, (share, d) in enumerate(cases):
        rows.append(["n" if share == 1 else "n/2", d])
        for small, large in zip(runs[2 * at], runs[2 * at + 1], strict=True):
            ratios.append(large / small)
            rows[-1] += [f"{small:.3g} to {large:.3g}", f"{ratios[-1]:.1f}"]
    return "\n\n".join([
        f"### From {GROWTH[0]} to {GROWTH[1]}",
        table(["k", "d", "first local optimum, s", "times", "MB", "times"], rows),
        f"Time and memory grow at most {max(ratios):.1f} times.",
    ])  # fmt: skip
