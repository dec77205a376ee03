"""Worked examples of Algorithms 2-7: their steps, what they learn, and one against another."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.lines import Line2D

from ..._solve import solve
from ...article.heuristics import _inspect
from ...article.heuristics._tours import positive_lengths
from ...core._errors import InputError
from ...output._style import GREY, INK, method_colour
from ...output._text import counted
from ...readers._load import load
from .._gaps import excess
from ..report._exhibits import Figure, drawing
from ..report._table_cells import number, percent
from ._shared import Panel, case, optimum, side_by_side, spaced, versus

_LEARNT = {"aco": "pheromone", "ant-q": "AQ", "q-learning": "Q"}
_AGENT: dict[str, Any] = {"alpha": 0.2, "gamma": 0, "epsilon": 0.05}
"""The agent of the Q-learning notebook. Its values start at 0 and grow, so they can be drawn as widths."""


def penalty_rounds(instance: Any, d: int, **parameters: Any) -> Figure:
    """Algorithm 2 on all the vertices: its first, middle and last trees, and the optimum."""
    instance = load(instance)
    rounds, best = _inspect.penalty_rounds(instance, d=d, **parameters), optimum(instance, None, d)
    panels = [
        Panel(f"Round {at}: {number(this.cost)}", this.edges, ringed=this.crowded)
        for at, this in spaced(rounds, 3).items()
    ]
    panels.append(Panel(f"Optimum: {number(best.cost)}", best.edges, look={"colour": INK}))
    caption = (
        f"Algorithm 2 on {case(instance, instance.n, d)}; a ring marks a degree above {d}. The MST has "
        f"{counted(len(rounds[0].crowded), 'such vertex', 'such vertices')}. After "
        f"{counted(len(rounds), 'round', 'rounds')} there is none, and the cost is "
        f"{versus(rounds[-1].cost, best.cost)}."
    )
    return side_by_side(instance, panels, caption, "Trees with ever fewer ringed vertices, and the optimum.")


def compare(instance: Any, k: int, d: int, methods: Mapping[str, Any], *, seeds: int = 5) -> Figure:
    """How far above the optimum each method ends, a dot for each seed. `methods` has them by their labels."""
    instance = load(instance)
    best, medians = optimum(instance, k, d).cost, []
    with drawing(size=(7.5, 0.9 + 0.5 * len(methods))) as (figure, (ax,)):
        for row, (label, method) in enumerate(methods.items()):
            runs = [solve(instance, k, d, method=method, seed=seed, progress=False) for seed in range(seeds)]
            gaps = [np.nan if run.cost is None else excess(run.cost, best) for run in runs]
            ax.plot(gaps, row + np.linspace(-0.25, 0.25, seeds), "o")
            ax.vlines(np.median(gaps), row - 0.35, row + 0.35, color=INK)
            medians.append(f"{percent(float(np.median(gaps)))}% for {label}")
        ax.axvline(0, color=GREY, linewidth=1, linestyle="--")
        ax.set_yticks(range(len(methods)), list(methods), parse_math=False)
        ax.set(xlabel="% above the optimum", ylim=(len(methods) - 0.5, -0.5))
    caption = f"A dot for each seed on {case(instance, k, d)}. The bars are medians: {'; '.join(medians)}."
    return Figure(caption, "A row of dots for each method, further left where it does better.", figure)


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


def window(instance: Any, k: int) -> Figure:
    """The cheapest k consecutive vertices of the cheapest route through all, against the cheapest path."""
    instance = load(instance)
    best, route = optimum(instance, k, 2), optimum(instance, None, 2)
    graph = nx.Graph(route.edges.tolist())
    order = np.array(nx.shortest_path(graph, *(v for v, degree in graph.degree if degree == 1)))
    steps = np.column_stack([order[:-1], order[1:]])
    costs = np.convolve(instance.matrix()[order[:-1], order[1:]], np.ones(k - 1), "valid")
    first = int(costs.argmin())
    with drawing(columns=3, size=(10, 3.3)) as (figure, (left, middle, right)):
        run = steps[first : first + k - 1]
        Panel(f"Best run of the route: {number(costs[first])}", run, behind=steps).paint(instance, left)
        middle.plot(range(1, len(costs) + 1), costs, marker="o", markersize=3, label=f"run of {k} vertices")
        middle.axhline(best.cost, color=INK, linewidth=1, linestyle="--", label="optimum")
        middle.set(xlabel="where on the route the run starts", ylabel="cost")
        middle.locator_params(axis="x", integer=True)
        middle.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
        Panel(f"Optimal path: {number(best.cost)}", best.edges, look={"colour": INK}).paint(instance, right)
    caption = (
        f"The cheapest route through all {instance.n} vertices of {instance.name} (grey) has "
        f"{counted(len(costs), 'run', 'runs')} of {k}. The best costs {versus(costs[first], best.cost)}."
    )
    alt = "A route with its cheapest stretch coloured, the cost of every stretch, and the optimal path."
    return Figure(caption, alt, figure)


def learning(
    method: str, instance: Any, k: int, *, iterations: Sequence[int] = (1, 10, 200), seed: int = 0
) -> Figure:
    """The pheromone, AQ or Q on each edge at some moments of one run, and the best path of that run."""
    if method not in _LEARNT:
        raise InputError(f"This example is for {', '.join(_LEARNT)}, not {method!r}.")
    instance, name = load(instance), _LEARNT[method]
    parameters = _AGENT if method == "q-learning" else {}
    edges, panels, shares = np.transpose(np.triu_indices(instance.n, 1)), [], []
    for each in iterations:
        state = _inspect.learnt(method, instance, k, iterations=each, seed=seed, **parameters)
        values = (state.table + state.table.T)[*edges.T]
        strong = np.argsort(values)[-2 * instance.n :]
        look = {"weights": values[strong], "colour": method_colour(method), "vertices": []}
        panels.append(Panel(f"After {counted(each, 'iteration', 'iterations')}", edges[strong], look=look))
        shares.append(values[strong[-instance.n :]].sum() / values.sum())
    panels.append(Panel(f"Best path: {number(state.cost)}", state.edges, look={"colour": INK}))
    caption = (
        f"{method} on {case(instance, k, 2)}. The edges with the most {name} are drawn, wider for more. "
        f"The {instance.n} strongest hold {shares[0]:.0%} of the total in the first picture and "
        f"{shares[-1]:.0%} in the last. "
        f"The best path costs {versus(state.cost, optimum(instance, k, 2).cost)}."
    )
    return side_by_side(instance, panels, caption, f"The {name} on the edges over time, and the best path.")


def q_table(instance: Any, k: int, *, iterations: int = 2000, seed: int = 0) -> Figure:
    """The Q table of `q-learning` beside the rewards 1 / c that it learns from."""
    instance = load(instance)
    table = _inspect.learnt("q-learning", instance, k, iterations=iterations, seed=seed, **_AGENT).table
    rewards = 1 / positive_lengths(instance.matrix())
    with drawing(columns=2, size=(8.5, 3.7)) as (figure, axes):
        for ax, values, title in zip(axes, (rewards, table), ("reward", "Q"), strict=True):
            figure.colorbar(ax.imshow(values, cmap="Greens", vmin=0), label=title)
            ax.set(xlabel="to vertex", ylabel="from vertex", title=f"Each move's {title}")
            ax.locator_params(integer=True)
            ax.grid(False)
    nearest = int((table.argmax(axis=1) == rewards.argmax(axis=1)).sum())
    caption = (
        f"After {iterations:,} tours of {instance.name}, the largest Q of a row points at the nearest "
        f"neighbour for {nearest} of the {instance.n} vertices."
    )
    return Figure(caption, "Two square grids, of rewards and of Q values, darker where larger.", figure)
