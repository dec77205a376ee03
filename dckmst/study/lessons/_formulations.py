"""Worked examples of the models: special cases, LP relaxations, the lifted row, and Algorithm 1."""

import math
from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._errors import InputError
from ..._instance import Instance
from ..._solve import solve
from ...models import _inspect
from ...output._plot import draw
from ...output._style import BLUE, ORANGE, VERMILION
from ...output._text import counted
from ...readers._load import load
from .._cells import Column, number, percent
from .._exhibits import Figure, Table, drawing
from .._gaps import excess, same
from ._shared import case, optimum, spaced, versus

_MODELS = [family + rows for family in ("mtz", "flow", "sec") for rows in ("", "-handshake")]
_ENUMERABLE = 9
_LP_TOLERANCE = 1e-6
_ROUNDS_SHOWN = 6


def reductions(instance: Any, k: int) -> Figure:
    """The three classic problems inside this one, each solved by `mtz` and checked another way."""
    instance = load(instance)
    n, costs = instance.n, instance.matrix()
    if n > _ENUMERABLE or not instance.complete or costs.min() < 0:
        raise InputError(
            f"This example needs a complete graph of at most {_ENUMERABLE} vertices, costs >= 0."
        )
    orders = np.array(list(permutations(range(n))))
    subsets = list(combinations(range(n), k))
    special = [
        (
            "degree-constrained MST",
            n,
            2,
            costs[orders[:, :-1], orders[:, 1:]].sum(axis=1).min(),
            f"trying all {len(orders):,} orders",
        ),
        (
            "k-MST",
            k,
            n - 1,
            min(_mst(costs, subset) for subset in subsets),
            f"the MSTs of all {len(subsets)} subsets",
        ),
        ("MST", n, n - 1, _mst(costs, range(n)), "networkx"),
    ]
    checks = []
    with drawing(columns=3, size=(9, 3.4)) as (figure, axes):
        for ax, (name, size, d, truth, source) in zip(axes, special, strict=True):
            tree = optimum(instance, size, d, "mtz")
            draw(instance, tree.edges, ax)
            ax.set_title(f"{name}\nk = {size}, d = {d}: cost {number(tree.cost)}")
            verdict = "agrees with" if same(tree.cost, truth) else "differs from"
            checks.append(f"Its {name} {verdict} {source} ({number(truth)}).")
    caption = f"The mtz model on three special cases of {instance.name}. {' '.join(checks)}"
    alt = f"The same {n} points joined by a path through all, a tree on {k} of them, and a tree on all."
    return Figure(caption, alt, figure)


def _mst(costs: np.ndarray, vertices: Sequence[int]) -> float:
    graph = nx.Graph((u, v, {"weight": costs[u, v]}) for u, v in combinations(vertices, 2))
    return nx.minimum_spanning_tree(graph).size("weight")


def six_models(instance: Any, k: int, d: int) -> Table:
    """All six models on one small case."""
    instance = load(instance)
    rows = []
    for model in _MODELS:
        result = solve(instance, k, d, method=model, progress=False, relaxation=not model.startswith("sec"))
        stats = {name: result.stats.get(name) for name in ("lp_value", "nodes", "rounds")}
        rows.append({"model": model, "status": result.status, "cost": result.cost, **stats})
    data = pd.DataFrame(rows).rename(columns={"lp_value": "LP value"})
    agree = all(same(cost, data["cost"][0]) for cost in data["cost"].astype(float))
    verdict = "They all reach the same cost." if agree else "They do not all reach the same cost."
    return Table(f"The six models on {case(instance, k, d)}. {verdict}", data)


def relaxation(instance: Any, k: int, d: int) -> Figure:
    """The fractional solutions of two LP relaxations, beside the optimal tree."""
    instance = load(instance)
    best = optimum(instance, k, d, "mtz")
    values = []
    with drawing(columns=3, size=(9, 3.7)) as (figure, axes):
        for ax, model in zip(axes, ("mtz", "flow"), strict=False):
            lp = _inspect.relaxation(instance, k, d, model)
            _draw_fractional(instance, lp, ax)
            ax.set_title(f"LP of {model}: {number(lp.value)}")
            pieces = counted(nx.number_connected_components(nx.Graph(lp.edges.tolist())), "piece", "pieces")
            values.append(f"The LP of {model} gives {versus(lp.value, best.cost)}, in {pieces}.")
        draw(instance, best.edges, axes[2], names=False)
        axes[2].set_title(f"Optimal tree: {number(best.cost)}")
        keys = [Line2D([], [], color=BLUE, linewidth=2), Line2D([], [], color=ORANGE, linewidth=2)]
        figure.legend(keys, ["a whole edge", "part of an edge"], loc="outside lower center", ncols=2)
    caption = f"Two relaxations of {case(instance, k, d)}. {' '.join(values)}"
    return Figure(caption, "Two fractional solutions and the optimal tree, drawn on the same points.", figure)


def _draw_fractional(instance: Instance, lp: _inspect.Relaxation, ax: Axes) -> None:
    """Each edge that the LP takes only in part is thinner, and labelled with its share."""
    whole = lp.weights > 1 - _LP_TOLERANCE
    draw(instance, lp.edges, ax, names=False)
    lines = ax.collections[0]
    lines.set(color=[BLUE if each else ORANGE for each in whole], linewidth=0.6 + 1.4 * lp.weights)
    for ends, weight in zip(np.array(lines.get_segments())[~whole], lp.weights[~whole], strict=True):
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
        ax.text(*ends.mean(axis=0), f"{weight:.2f}", size=7, ha="center", va="center", bbox=box)


def lifting(instances: Sequence[Any], k: int, d: int) -> Table:
    """The LP bound of `mtz` with the plain row and with the lifted one."""
    rows = []
    for instance in map(load, instances):
        plain, lifted = (_inspect.relaxation(instance, k, d, lifted=each).value for each in (False, True))
        rows.append((instance.name, plain, lifted, optimum(instance, k, d, "mtz").cost))
    data = pd.DataFrame(rows, columns=["instance", "plain", "lifted", "optimum"])
    gain = (data["lifted"] - data["plain"]) / data["optimum"].abs()
    tighter, weaker = (gain > _LP_TOLERANCE).sum(), (gain < -_LP_TOLERANCE).sum()
    columns = [Column("instance", "instance", left=True), Column("optimum", "optimum")]
    for row in ("plain", "lifted"):
        data[f"{row}_gap"] = [-excess(*pair) for pair in zip(data[row], data["optimum"], strict=True)]
        columns += [Column("LP", row, f"{row} row"), Column("% below", f"{row}_gap", f"{row} row", percent)]
    caption = (
        f"LP bounds with k = {k} and d = {d}. Lifting makes the bound tighter on {tighter} of {len(data)} "
        f"instances, leaves it the same on {len(data) - tighter - weaker}, and weakens it on {weaker}."
    )
    return Table(caption, data, columns)


def subtour_rounds(instance: Any, k: int, d: int) -> Figure:
    """Algorithm 1's answers, round by round, with the cycles that it then forbids."""
    instance = load(instance)
    rounds = _inspect.subtour_rounds(instance, k, d)
    shown = spaced(rounds, _ROUNDS_SHOWN)
    rows = math.ceil(len(shown) / 3)
    with drawing(rows, math.ceil(len(shown) / rows), size=(9, 3.1 * rows)) as (figure, axes):
        for ax in axes:
            ax.set_axis_off()
        for ax, at in zip(axes, shown, strict=False):
            this = rounds[at]
            draw(instance, this.arcs, ax, names=False)
            inside = {vertex for cycle in this.cycles for vertex in cycle}
            ax.collections[0].set_color([VERMILION if head in inside else BLUE for _, head in this.arcs])
            found = counted(len(this.cycles), "cycle", "cycles") if this.cycles else "a tree"
            ax.set_title(f"Round {at + 1}: {number(this.bound)}, {found}")
    cycles = counted(sum(len(each.cycles) for each in rounds), "cycle", "cycles")
    caption = (
        f"Algorithm 1 on {case(instance, k, d)}; cycles are red. It forbids {cycles} in "
        f"{counted(len(rounds), 'round', 'rounds')}, while the bound goes from {number(rounds[0].bound)} "
        f"to the optimum, {number(rounds[-1].bound)}."
    )
    return Figure(caption, "The answer of each round: cycles and loose pieces, and at last one tree.", figure)
