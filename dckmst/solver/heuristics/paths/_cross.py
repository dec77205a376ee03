"""Partition crossover (Whitley, Hains and Howe, 2009): a path takes over the better parts of another."""

import numpy as np

from ....core._costs import Costs
from ..._forest import Forest
from .._greedy import line_up


def crossed(costs: Costs, own: np.ndarray, other: np.ndarray, prize: float) -> np.ndarray | None:
    """The path `own`, changed wherever `other` is cheaper, given a prize for each vertex. None if nowhere.

    The edges that only one of the two has fall into connected parts, and each part is taken whole. So every
    vertex keeps the edges that it has in one of the paths, but the number of vertices may change.
    """
    n = costs.n
    keys, others = (np.minimum(p[:-1], p[1:]) * n + np.maximum(p[:-1], p[1:]) for p in (own, other))
    differing = np.setxor1d(keys, others, assume_unique=True)
    u, v = np.divmod(differing, n)
    forest = Forest.empty(np.full(n, n))
    forest.grow(np.column_stack([u, v]), n)
    part = forest.parts()[u]
    change = np.bincount(part, np.where(np.isin(differing, keys), -1, 1) * (costs.between(u, v) - prize))
    best = None
    for each in np.argsort(change, kind="stable")[: np.count_nonzero(change < 0)]:
        trial = np.setxor1d(keys, differing[part == each], assume_unique=True)
        edges = np.column_stack(np.divmod(trial, n))
        members = np.bincount(edges.ravel(), minlength=n) > 0
        if members.sum() == len(edges) + 1 == len(order := line_up(edges, members)):
            keys, best = trial, order
    return best
