"""What the worked examples have in common."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._solve import solve
from ...core._errors import InputError
from ...core._instance import Instance
from ...output._tree import numbered_edges
from .._gaps import excess, same
from ..report._table_cells import number, percent


class Tree(NamedTuple):
    edges: np.ndarray
    cost: float


def optimum(instance: Instance, k: int | None, d: int | None, method: str = "branch-and-cut") -> Tree:
    """The proved optimum of an example, which must be small enough to have one."""
    result = solve(instance, k, d, method=method, time_limit=60, progress=False)
    if result.status != "optimal" or result.cost is None:
        raise InputError(f"The example needs a proved optimum, but {method} ended {result.status}.")
    return Tree(numbered_edges(result), result.cost)


def versus(cost: float, best: float) -> str:
    """A cost, and how it stands to the optimum."""
    if same(cost, best):
        return f"{number(cost)}, the optimum"
    gap = excess(cost, best)
    return f"{number(cost)}, {percent(abs(gap))}% {'above' if cost > best else 'below'} the optimum"


def case(instance: Instance, k: int, d: int | None) -> str:
    return f"{instance.name} with k = {k} and {f'd = {d}' if d else 'no degree bound'}"


def spaced(items: Sequence[Any], most: int) -> list[int]:
    """The positions of at most so many items, evenly spaced from the first to the last."""
    return np.unique(np.linspace(0, len(items) - 1, most).round().astype(int)).tolist()
