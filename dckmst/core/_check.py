"""The one checker that every tree passes. It shares no code with any method."""

import math
from collections.abc import Hashable, Iterable

import numpy as np

from ._errors import InvalidTreeError
from ._instance import Instance
from ._problem import Degrees, Problem, Size, pose


def check_tree(
    instance: Instance,
    edges: Iterable[tuple[Hashable, Hashable]],
    k: Size = None,
    d: Degrees = None,
    required: Iterable[Hashable] = (),
) -> float:
    """The cost of `edges`, summed from the instance. Raises InvalidTreeError if they are no valid tree."""
    pairs = np.array([(instance.index(u), instance.index(v)) for u, v in edges], dtype=np.int64)
    return checked_cost(pose(instance, k, d, required), pairs)


def tree_vertices(problem: Problem, edges: np.ndarray) -> np.ndarray:
    """The tree's vertices, sorted. With no edges it is one vertex: the required one, else the first."""
    return np.unique(edges) if len(edges) else np.array([problem.required.argmax()])


def checked_cost(problem: Problem, edges: np.ndarray) -> float:
    """As `check_tree`, for vertices numbered 0..n-1."""
    edges = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
    labels = problem.instance.labels
    vertices = tree_vertices(problem, edges)
    if vertices[0] < 0 or vertices[-1] >= problem.n:
        raise InvalidTreeError(f"The tree has a vertex outside 0..{problem.n - 1}.")
    costs = problem._costs.between(edges[:, 0], edges[:, 1])
    for u, v in edges[~np.isfinite(costs)]:
        raise InvalidTreeError(f"There is no link between {labels[u]!r} and {labels[v]!r}.")
    if _has_cycle(problem.n, edges):
        raise InvalidTreeError("The edges hold a cycle.")
    if len(edges) != len(vertices) - 1:
        raise InvalidTreeError("The edges are not connected.")
    if len(vertices) < problem.k:
        raise InvalidTreeError(f"The tree has {len(vertices)} vertices, fewer than k = {problem.k}.")
    degree = np.bincount(edges.ravel(), minlength=problem.n)
    for v in np.flatnonzero(degree > problem.degree).tolist():
        raise InvalidTreeError(f"{labels[v]!r} has degree {degree[v]}, above its bound {problem.degree[v]}.")
    for v in np.setdiff1d(np.flatnonzero(problem.required), vertices).tolist():
        raise InvalidTreeError(f"The required vertex {labels[v]!r} is not in the tree.")
    return math.fsum(costs)


def _has_cycle(n: int, edges: np.ndarray) -> bool:
    leader = list(range(n))

    def find(v: int) -> int:
        while leader[v] != v:
            leader[v] = leader[leader[v]]
            v = leader[v]
        return v

    for u, v in edges.tolist():
        u, v = find(u), find(v)
        if u == v:
            return True
        leader[u] = v
    return False
