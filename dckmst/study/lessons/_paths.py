"""Worked examples of Algorithms 5-7: reading a path off a tour, and what the methods learn."""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from ...article.heuristics import _inspect
from ...article.heuristics._tours import positive_lengths
from ...core._errors import InputError
from ...core._instance import Instance
from ...output._plot import draw
from ...output._style import GREY, INK, method_colour
from ...output._text import counted
from ...readers._load import load
from ..report._exhibits import Figure, drawing
from ..report._table_cells import number
from ._shared import case, optimum, versus

_LEARNT = {"aco": "pheromone", "ant-q": "AQ", "q-learning": "Q"}
_EDGES_PER_VERTEX = 2
"""Only the strongest edges are drawn."""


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
        draw(instance, steps, left, colour=GREY, names=False)
        draw(instance, steps[first : first + k - 1], left, names=False)
        left.set_title(f"Best run of the route: {number(costs[first])}")
        middle.plot(range(1, len(costs) + 1), costs, marker="o", markersize=3, label=f"run of {k} vertices")
        middle.axhline(best.cost, color=INK, linewidth=1, linestyle="--", label="optimum")
        middle.set(xlabel="where on the route the run starts", ylabel="cost")
        middle.locator_params(axis="x", integer=True)
        middle.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
        draw(instance, best.edges, right, colour=INK, names=False)
        right.set_title(f"Optimal path: {number(best.cost)}")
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
    states = [_inspect.learnt(method, instance, k, iterations=each, seed=seed) for each in iterations]
    with drawing(columns=len(states) + 1, size=(2.5 * (len(states) + 1), 2.9)) as (figure, axes):
        for ax, state, each in zip(axes, states, iterations, strict=False):
            _draw_values(instance, state.table, ax, method_colour(method))
            ax.set_title(f"After {counted(each, 'iteration', 'iterations')}")
        draw(instance, states[-1].edges, axes[-1], colour=INK, names=False)
        axes[-1].set_title(f"Best path: {number(states[-1].cost)}")
    shares = [_concentration(state.table) for state in states]
    caption = (
        f"{method} on {case(instance, k, 2)}. The edges with the most {name} are drawn, wider for more. "
        f"The {instance.n} strongest hold {shares[0]:.0%} of the total in the first picture and "
        f"{shares[-1]:.0%} in the last. "
        f"The best path costs {versus(states[-1].cost, optimum(instance, k, 2).cost)}."
    )
    return Figure(caption, f"The {name} on the edges at {len(states)} moments, and the best path.", figure)


def q_table(instance: Any, k: int, *, iterations: int = 2000, seed: int = 0) -> Figure:
    """The Q table of `q-learning` beside the rewards that it learns from."""
    instance = load(instance)
    table = _inspect.learnt("q-learning", instance, k, iterations=iterations, seed=seed).table
    costs = instance.matrix()
    with drawing(columns=2, size=(8.5, 3.7)) as (figure, axes):
        for ax, values, title in zip(
            axes, (1 / positive_lengths(costs), table), ("reward", "Q"), strict=True
        ):
            figure.colorbar(ax.imshow(values, cmap="Greens", vmin=0), label=title)
            ax.set(xlabel="to vertex", ylabel="from vertex", title=f"Each move's {title}")
            ax.locator_params(integer=True)
            ax.grid(False)
    nearest = int((table.argmax(axis=1) == costs.argmin(axis=1)).sum())
    caption = (
        f"After {iterations:,} tours of {instance.name}, the largest Q of a row points at the nearest "
        f"neighbour for {nearest} of the {instance.n} vertices."
    )
    return Figure(caption, "Two square grids, of rewards and of Q values, darker where larger.", figure)


def _edge_values(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every edge, with the sum of the values of its two directions."""
    u, v = np.triu_indices(len(table), 1)
    return np.column_stack([u, v]), table[u, v] + table[v, u]


def _draw_values(instance: Instance, table: np.ndarray, ax: Axes, colour: str) -> None:
    edges, values = _edge_values(table)
    strong = np.argsort(values)[-_EDGES_PER_VERTEX * instance.n :]
    draw(instance, edges[strong], ax, weights=values[strong], colour=colour, vertices=[], names=False)


def _concentration(table: np.ndarray) -> float:
    values = np.sort(_edge_values(table)[1])
    return float(values[-len(table) :].sum() / values.sum())
