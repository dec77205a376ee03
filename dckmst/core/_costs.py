"""The three ways in which an instance holds its costs. Vertices are 0..n-1; a missing link costs inf.

Readers validate what they put here.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import _metrics

EdgeList = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Arrays (u, v, cost) with u < v, sorted by u and then v."""


@dataclass(frozen=True, eq=False)
class Points:
    """A complete graph whose costs are computed on demand from n x 2 or n x 3 coordinates."""

    points: np.ndarray
    metric: int = _metrics.EUCLIDEAN

    @cached_property
    def embedded(self) -> np.ndarray:
        return _metrics.embed(self.points, self.metric)

    @property
    def n(self) -> int:
        return len(self.points)

    @property
    def edge_count(self) -> int:
        return self.n * (self.n - 1) // 2

    @property
    def whole(self) -> bool:
        return self.metric not in (_metrics.EUCLIDEAN, _metrics.GREAT_CIRCLE)

    @property
    def has_negative(self) -> bool:
        return False

    def between(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        dx, dy, dz = (axis[u] - axis[v] for axis in self.embedded.T)
        return np.where(u == v, np.inf, _metrics.distance(self.metric, dx, dy, dz))

    def matrix(self) -> np.ndarray:
        everyone = np.arange(self.n)
        matrix = np.empty((self.n, self.n))
        for first in range(0, self.n, 64):
            matrix[first : first + 64] = self.between(everyone[first : first + 64, None], everyone)
        return matrix

    def edges(self) -> EdgeList:
        return Matrix(self.matrix()).edges()


@dataclass(frozen=True, eq=False)
class Matrix:
    """A symmetric float matrix, with inf on the diagonal and wherever there is no link."""

    values: np.ndarray

    @property
    def n(self) -> int:
        return len(self.values)

    @cached_property
    def edge_count(self) -> int:
        return int(np.isfinite(self.values).sum()) // 2

    @cached_property
    def whole(self) -> bool:
        return bool((self.values == np.floor(self.values)).all())

    @cached_property
    def has_negative(self) -> bool:
        return bool(self.values.min() < 0)

    def between(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.values[u, v]

    def matrix(self) -> np.ndarray:
        return self.values

    def edges(self) -> EdgeList:
        u, v = np.nonzero(np.triu(np.isfinite(self.values), 1))
        return np.ascontiguousarray(u), np.ascontiguousarray(v), self.values[u, v]


@dataclass(frozen=True, eq=False)
class Links:
    """A sparse graph, as an EdgeList."""

    n: int
    u: np.ndarray
    v: np.ndarray
    cost: np.ndarray

    @classmethod
    def tidy(cls, n: int, u: np.ndarray, v: np.ndarray, cost: np.ndarray) -> "Links":
        """From edges in any order: drops self-loops and keeps the cheapest of parallel edges."""
        low, high = np.minimum(u, v).astype(np.int64), np.maximum(u, v).astype(np.int64)
        order = np.lexsort((cost, high, low))
        order = order[(low != high)[order]]
        order = order[np.unique((low * n + high)[order], return_index=True)[1]]
        return cls(n, low[order], high[order], np.asarray(cost, dtype=float)[order])

    @property
    def edge_count(self) -> int:
        return len(self.cost)

    @cached_property
    def whole(self) -> bool:
        return bool((self.cost == np.floor(self.cost)).all())

    @cached_property
    def has_negative(self) -> bool:
        return bool((self.cost < 0).any())

    @cached_property
    def _lookup(self) -> tuple[np.ndarray, np.ndarray]:
        return np.append(self.u * self.n + self.v, self.n**2), np.append(self.cost, np.inf)

    def between(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        keys, costs = self._lookup
        wanted = np.minimum(u, v).astype(np.int64) * self.n + np.maximum(u, v)
        at = np.searchsorted(keys, wanted)
        return np.where(keys[at] == wanted, costs[at], np.inf)

    def matrix(self) -> np.ndarray:
        matrix = np.full((self.n, self.n), np.inf)
        matrix[self.u, self.v] = matrix[self.v, self.u] = self.cost
        return matrix

    def edges(self) -> EdgeList:
        return self.u, self.v, self.cost


Costs = Points | Matrix | Links
"""Each offers `n`, `edge_count`, `whole` (all costs are whole numbers), `has_negative`, `between(u, v)`,
`matrix()` (inf on the diagonal; do not write to it) and `edges()`."""
