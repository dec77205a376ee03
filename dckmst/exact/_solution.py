"""A relaxation's solution, and the rows that it violates."""

from typing import NamedTuple

import numpy as np

from .._problem import Problem
from ._combs import comb_cuts
from ._graph import Graph
from ._relaxation import P, Relaxation
from ._rows import Row, choose_sparse_forms, pack, shortfalls, unpack
from ._separation import VIOLATED, local_cuts, size_cut, subtour_cuts

INTEGRAL = 1e-6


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
        n, real = self.graph.n, ~self.graph.sources
        tail, head = self.graph.tail[real].astype(np.int64), self.graph.head[real]
        keys, edge = np.unique(np.minimum(tail, head) * n + np.maximum(tail, head), return_inverse=True)
        return keys // n, keys % n, np.bincount(edge, self.values[n:][real])


class Separator:
    def __init__(self, problem: Problem, density: np.ndarray, seed: int) -> None:
        self._problem, self._density = problem, density
        self._rng = np.random.default_rng(seed)

    def violated(self, lp: Relaxation, values: np.ndarray, root: int | None) -> list[Row]:
        """Rows that cut off `values`; none if they are a tree."""
        n, k = self._problem.n, self._problem.k
        support = Support.of(lp.held, values)
        order = np.lexsort((-self._density, np.arange(n) != root, -values[:n].round(6)))
        used = order[: (values[:n] > VIOLATED).sum()]
        subtours = subtour_cuts(lp.held, values, used, P("CREEP", 1e-5), P("NEST", 2))
        if not len(subtours):
            subtours = subtour_cuts(*support, used, 0.0, 1)
        elif P("C2", 0.03):
            subtours = np.append(subtours, subtour_cuts(lp.held, values, used, P("C2", 0.03), P("NEST2", 1)))
        found = [local_cuts(*support, self._problem.degree), subtours]
        if k < n:
            found.append(size_cut(*support, order[k - 1 :][lp.upper[order[k - 1 :]]]))
        rows = _sparse_rows(np.concatenate(found), lp.held)
        if lp.held.paths :
            levels = P("LEVELS", 12) if len(rows) < 30 and lp.effort.iterations > P("HARD", 100) * n else 0
            combs = comb_cuts(*support, k, levels, self._rng.choice([1e-6, P("LOOSE", 0.15)]), self._rng)
            rows += _most_violated(_sparse_rows(combs, lp.held), support, P("COMBS", 15) * (1 + (levels > 0)))
        if rows and lp.pool:
            for row in _most_violated(list(lp.pool), support, P("FROMPOOL", 50)):
                rows.append(row)
                del lp.pool[row]
        return list(dict.fromkeys(rows))


def _sparse_rows(code: np.ndarray, graph: Graph) -> list[Row]:
    choose_sparse_forms(code, graph)
    return list(dict.fromkeys(unpack(code)))


def _most_violated(rows: list[Row], support: Support, count: int) -> list[Row]:
    """Favours short rows, which keep the relaxation quick."""
    short = shortfalls(pack(rows), *support)
    merit = short / np.array([len(row) for row in rows]) ** P("SHORT", 0.5)
    return [rows[at] for at in np.argsort(-merit * (short > 0.01))[: min((short > 0.01).sum(), count)]]
