"""Worked examples of the models: the special cases, the six side by side, and Algorithm 1."""

from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from ..._solve import solve
from ...article.models import _inspect
from ...article.models._job import MODELS
from ...core._errors import InputError
from ...output._plot import draw
from ...output._style import BLUE, VERMILION
from ...output._text import counted
from ...readers._load import load
from .._gaps import same
from ..report._exhibits import Figure, Table, drawing
from ..report._table_cells import number
from ._shared import case, optimum, spaced

_ENUMERABLE = 9
_ROUNDS_SHOWN = 4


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
            f"the best of all {len(orders):,} orders",
        ),
        (
            "k-MST",
            k,
            n - 1,
            min(_mst(costs, subset) for subset in subsets),
            f"the best MST of all {len(subsets)} subsets",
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
    for model in MODELS:
        result = solve(instance, k, d, method=model, progress=False)
        stats = {name: result.stats.get(name) for name in ("nodes", "rounds")}
        rows.append({"model": model, "status": result.status, "cost": result.cost, **stats})
    data = pd.DataFrame(rows)
    agree = all(same(cost, data["cost"][0]) for cost in data["cost"].astype(float))
    verdict = "They all reach the same cost." if agree else "They do not all reach the same cost."
    return Table(f"The six models on {case(instance, k, d)}. {verdict}", data)


def subtour_rounds(instance: Any, k: int, d: int) -> Figure:
    """Algorithm 1's answers, round by round, with the cycles that it then forbids."""
    instance = load(instance)
    rounds = _inspect.subtour_rounds(instance, k, d)
    shown = spaced(rounds, _ROUNDS_SHOWN)
    with drawing(columns=len(shown), size=(2.5 * len(shown), 3.1)) as (figure, axes):
        for ax, at in zip(axes, shown, strict=True):
            this = rounds[at]
            draw(instance, this.arcs, ax, names=False)
            inside = {vertex for cycle in this.cycles for vertex in cycle}
            ax.collections[0].set_color([VERMILION if head in inside else BLUE for _, head in this.arcs])
            found = counted(len(this.cycles), "cycle", "cycles") if this.cycles else "a tree"
            ax.set_title(f"Round {at + 1}: {found}\ncost {number(this.bound)}")
    cycles = counted(sum(len(each.cycles) for each in rounds), "cycle", "cycles")
    caption = (
        f"Algorithm 1 on {case(instance, k, d)}; cycles are red. It forbids {cycles} in "
        f"{counted(len(rounds), 'round', 'rounds')}, while the bound goes from {number(rounds[0].bound)} "
        f"to the optimum, {number(rounds[-1].bound)}."
    )
    return Figure(caption, "The answer of each round: cycles and loose pieces, and at last one tree.", figure)
