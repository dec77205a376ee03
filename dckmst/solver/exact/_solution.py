"""A relaxation's solution, and the rows that it violates."""

from typing import NamedTuple

import numpy as np

from .._budget import wanted_value
from .._graph import Graph
from .._incumbent import Incumbent
from .._worth import too_few, useful_as_leaf
from ._combs import comb_cuts
from ._relaxation import Relaxation
from ._rows import Row, choose_sparse_forms, pack, shortfalls, unpack
from ._separation import VIOLATED, local_cuts, reach_cut, subtour_cuts

INTEGRAL = 1e-6
_COMB_LEVELS, _VERTICES_A_COMB, _HARD_ITERATIONS = 12, 40, 10_000
_ROWS_FROM_POOL = 50


def fractional(values: np.ndarray) -> np.ndarray:
    return np.abs(values - 0.5) < 0.5 - INTEGRAL


class Support(NamedTuple):
    """A solution without the links that are zero."""

    graph: Graph
    values: np.ndarray

    @classmethod
    def of(cls, graph: Graph, values: np.ndarray) -> "Support":
        used = np.flatnonzero(values[graph.n :] > INTEGRAL)
        return cls(graph.only(used), np.concatenate([values[: graph.n], values[graph.n + used]]))

    def edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Arrays (u, v, x), with the two directions of an edge summed."""
        n, real = self.graph.n, ~self.graph.loops
        tail, head = self.graph.u[real].astype(np.int64), self.graph.v[real]
        keys, edge = np.unique(np.minimum(tail, head) * n + np.maximum(tail, head), return_inverse=True)
        return keys // n, keys % n, np.bincount(edge, self.values[n:][real])


class Separator:
    def __init__(self, best: Incumbent, density: np.ndarray, seed: int) -> None:
        problem = best.problem
        self._best, self._problem, self._density = best, problem, density
        self._rng = np.random.default_rng(seed)
        self._least_degree = np.ones(problem.n, np.int64) if problem.plain else 2 - useful_as_leaf(problem)
        self._richest = np.argsort(-problem.worth)

    def violated(self, lp: Relaxation, values: np.ndarray, root: int | None) -> list[Row]:
        """Rows that cut off `values`; none if they are a tree."""
        problem, n, wanted = self._problem, self._problem.n, wanted_value(self._best)
        support = Support.of(lp.held, values)
        order = np.lexsort((-self._density, np.arange(n) != root, -values[:n].round(6)))
        used = order[: (values[:n] > VIOLATED).sum()]
        found = [local_cuts(*support, self._least_degree, problem.degree)]
        found.append(_subtours(lp.held, values, support, used))
        order = order[lp.upper[order]]
        regions = [*lp.regions, order[too_few(problem, order, wanted) :]] if problem.k < n else []
        found += [reach_cut(*support, region) for region in regions]
        rows = sparse_rows(np.concatenate(found), lp.held)
        if not lp.held.directed:
            # Combs pay only in a search that has proved hard, and once the plain cuts have run low.
            deep = len(rows) < 30 and lp.effort.iterations > min(20 * n, _HARD_ITERATIONS)
            fewest = max(problem.k, too_few(problem, self._richest, wanted) + 1) if wanted else problem.k
            combs = comb_cuts(*support, fewest, _COMB_LEVELS if deep else 0, self._rng)
            most = max(30 if deep else 15, n // _VERTICES_A_COMB)
            rows += _most_violated(sparse_rows(combs, lp.held), support, most)
        if rows and lp.pool:
            for row in _most_violated(list(lp.pool), support, _ROWS_FROM_POOL):
                rows.append(row)
                del lp.pool[row]
        return list(dict.fromkeys(rows))


def _subtours(held: Graph, values: np.ndarray, support: Support, order: np.ndarray) -> np.ndarray:
    """Two layers of cuts around each vertex, and the deepest cuts besides; failing those, the exact ones."""
    exact = subtour_cuts(*support, order, 0.0, 1)
    if not len(exact) or not len(layers := subtour_cuts(held, values, order, 1e-5, 2)):
        return exact
    return np.append(layers, subtour_cuts(held, values, order, 0.03, 1))


def sparse_rows(code: np.ndarray, graph: Graph) -> list[Row]:
    choose_sparse_forms(code, graph)
    return list(dict.fromkeys(unpack(code)))


def _most_violated(rows: list[Row], support: Support, count: int) -> list[Row]:
    """Favours short rows, which keep the relaxation quick."""
    short = shortfalls(pack(rows), *support)
    merit = short / np.sqrt([len(row) for row in rows])
    return [rows[at] for at in np.argsort(-merit * (short > 0.01))[: min((short > 0.01).sum(), count)]]
