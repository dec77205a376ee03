"""Worked examples of Algorithms 2-4, and the convergence of any heuristic."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ..._solve import solve
from ...article.heuristics import _inspect
from ...output._layout import positions
from ...output._plot import draw
from ...output._style import INK, VERMILION, method_colour
from ...output._text import counted
from ...readers._load import load
from ..report._exhibits import Figure, drawing
from ..report._table_cells import number
from ._shared import case, optimum, spaced, versus

_ROUNDS_SHOWN = 3


def penalty_rounds(instance: Any, d: int, **parameters: Any) -> Figure:
    """Algorithm 2 on all the vertices: its first, middle and last trees, and the optimum."""
    instance = load(instance)
    rounds = _inspect.penalty_rounds(instance, d=d, **parameters)
    best, shown, at = optimum(instance, None, d), spaced(rounds, _ROUNDS_SHOWN), positions(instance)
    with drawing(columns=len(shown) + 1, size=(2.5 * (len(shown) + 1), 2.9)) as (figure, axes):
        for ax, this in zip(axes, shown, strict=False):
            draw(instance, rounds[this].edges, ax, names=False)
            ax.scatter(
                *at[rounds[this].crowded].T, s=130, facecolors="none", edgecolors=VERMILION, linewidths=2
            )
            ax.set_title(f"Round {this + 1}: {number(rounds[this].cost)}")
        draw(instance, best.edges, axes[-1], colour=INK, names=False)
        axes[-1].set_title(f"Optimum: {number(best.cost)}")
    caption = (
        f"Algorithm 2 on {case(instance, instance.n, d)}; a ring marks a degree above {d}. The MST has "
        f"{counted(len(rounds[0].crowded), 'such vertex', 'such vertices')}. After "
        f"{counted(len(rounds), 'round', 'rounds')} there is none, and the cost is "
        f"{versus(rounds[-1].cost, best.cost)}."
    )
    return Figure(caption, "Spanning trees with ever fewer ringed vertices, and the optimal tree.", figure)


def convergence(
    instance: Any, k: int, d: int, methods: Sequence[str], *, seeds: int = 5, idle_iterations: int = 500
) -> Figure:
    """The best cost so far against the iteration, a line for each seed."""
    instance = load(instance)
    best = optimum(instance, k, d).cost
    endings = []
    with drawing(size=(7.5, 3.8)) as (figure, (ax,)):
        for method in methods:
            finals = []
            for seed in range(seeds):
                result = solve(
                    instance, k, d, method=method, seed=seed, progress=False, idle_iterations=idle_iterations
                )
                _, steps, costs = np.array(result.stats["trace"]).T
                steps, costs = [*steps, result.stats["iterations"]], [*costs, costs[-1]]
                ax.step(steps, costs, where="post", color=method_colour(method), linewidth=1.2, alpha=0.85)
                finals.append(costs[-1])
            endings.append(f"The median run of {method} ends at {versus(float(np.median(finals)), best)}.")
        line = ax.axhline(best, color=INK, linewidth=1, linestyle="--")
        keys = [Line2D([], [], color=method_colour(method)) for method in methods]
        ax.legend([*keys, line], [*methods, "optimum"], loc="upper right")
        ax.set(xscale="log", xlabel="iteration (log scale)", ylabel="best cost so far")
    caption = (
        f"{counted(seeds, 'seed', 'seeds')} of each method on {case(instance, k, d)}, each stopped after "
        f"{idle_iterations} iterations without improvement. {' '.join(endings)}"
    )
    return Figure(caption, "Step lines of cost that fall toward a dashed line at the optimum.", figure)


def swap_table(instance: Any, k: int, d: int, *, iterations: int = 2000, seed: int = 0) -> Figure:
    """The Q table of `vns-ql` after a run."""
    instance = load(instance)
    table = _inspect.learnt("vns-ql", instance, k, d, iterations=iterations, seed=seed).table
    swaps = range(1, len(table) + 1)
    with drawing(size=(5.4, 4.2)) as (figure, (ax,)):
        cells = ax.pcolormesh(swaps, swaps, table, cmap="Blues", vmin=0, edgecolors="#E6E6E6", linewidth=0.5)
        ax.set(xticks=swaps, yticks=swaps, xlabel="action: swaps next", ylabel="state: swaps last", aspect=1)
        ax.grid(False)
        ax.invert_yaxis()
        figure.colorbar(cells, label="Q")
    caption = (
        f"The Q table after {iterations:,} iterations on {case(instance, k, d)}. "
        f"Of its {table.size} entries, {np.count_nonzero(table)} have been rewarded"
    )
    if table.any():
        state, action = np.unravel_index(table.argmax(), table.shape)
        caption += f"; the largest says to follow s = {state + 1} with s = {action + 1}"
    return Figure(caption + ".", "A ten by ten grid, darker where Q is larger.", figure)
