"""Where the search starts: all links as candidates, and a relaxation on a few of them."""

import numpy as np

from .._costs import EdgeList
from .._problem import Problem
from ._graph import build_graph, cheapest_at_each_vertex
from ._node import Node
from ._relaxation import Relaxation

_EDGES_PER_VERTEX = 5


def first_node(problem: Problem, edges: EdgeList, tree: np.ndarray | None) -> tuple[Node, np.ndarray]:
    """The whole problem, on each vertex's cheapest edges and those of `tree`; and each vertex's density."""
    n, (u, v, costs) = problem.n, edges
    chosen = cheapest_at_each_vertex(build_graph(n, 0.5, u, v), costs, _EDGES_PER_VERTEX, np.inf)
    density = _density(n, u[chosen], v[chosen], costs[chosen])
    sources = np.arange(n) == density.argmax()
    if tree is not None:
        chosen[np.searchsorted(u * n + v, tree.min(axis=1).astype(np.int64) * n + tree.max(axis=1))] = True
        sources[np.flatnonzero(np.bincount(tree.ravel()) == 1)[:2]] = True
    paths = problem.degree.max() <= 2
    if not paths:
        u, v, costs, chosen = np.append(u, v), np.append(v, u), np.tile(costs, 2), np.tile(chosen, 2)
    graph = build_graph(n, 0.5 if paths else 1.0, np.append(np.arange(n), u), np.append(np.arange(n), v))
    lower = np.zeros(2 * n + len(costs), dtype=bool)
    lower[:n] = problem.required | (problem.k == n)
    held = np.flatnonzero(np.append(sources, chosen))
    relaxation = Relaxation(graph, np.append(np.zeros(2 * n), costs), lower, problem.k, held)
    root = int(np.where(lower[:n], density, -np.inf).argmax()) if lower.any() else None
    return Node(relaxation, -np.inf, root), density


def _density(n: int, u: np.ndarray, v: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """High where the edges around a vertex are cheap. A root there spares the cuts on the largest sets."""
    ends, others = np.append(u, v), np.append(v, u)
    count = np.bincount(ends, minlength=n).clip(1)
    density = -np.bincount(ends, np.tile(costs, 2), n) / count
    for _ in range(4):
        density = (density + np.bincount(ends, density[others], n) / count) / 2
    return density
