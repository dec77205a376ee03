"""The search for paths, which is what a tree is when no degree bound is above 2."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._compiled import kernel
from .._problem import Problem
from ._bound import Ascent
from ._chains import LENGTH, PRIZE, SIZE, Table
from ._exchange import ball
from ._greedy import greedy_forest, roomiest
from ._path_kicks import Plan, iterate
from ._subtree import OUT
from ._trees import Tree, TreeSearch
from ._tuning import T
from ._window import UNIT, Window, open_cycle, start_tour, tabulate

WHOLE_UP_TO = 2500
"""A larger problem is searched one window at a time."""
_WINDOW = 400
_BATCH = 50


class Path(NamedTuple):
    cost: float
    """inf if it is no valid tree."""
    order: np.ndarray

    @property
    def edges(self) -> np.ndarray:
        return np.column_stack([self.order[:-1], self.order[1:]])


class PathSearch:
    def __init__(self, problem: Problem, ascent: Ascent, rng: np.random.Generator):
        self.problem, self.ascent, self.rng = problem, ascent, rng
        self._regions = TreeSearch(replace(problem, degree=np.full(problem.n, problem.n)), ascent, rng)
        self._table: tuple[np.ndarray, Table] | None = None
        self._typical = 0.0
        self._prize = UNIT
        self._sweeps = 0

    def first(self) -> Path:
        return self._through(self._regions.first() if self.problem.k < self.problem.n else None)

    def fresh(self) -> Path:
        if self.problem.k < self.problem.n and self.rng.random() < T.guided:
            members = roomiest(self.problem, 0.2 * self.rng.random(self.problem.n) - self.ascent.presence)
            return self._through(Tree(0.0, np.where(members, 0, OUT), members), noise=0.05)
        return self._through(self._regions.fresh() if self.problem.k < self.problem.n else None, noise=0.2)

    def build(self, edges: np.ndarray) -> Path:
        """A path that takes these edges first, in order, as far as they fit."""
        return self._through(self._regions.build(edges) if self.problem.k < self.problem.n else None, edges)

    def _through(self, region: Tree | None, preferred: np.ndarray | None = None, noise: float = 0.0) -> Path:
        """A greedy path through the vertices of a tree, or through all. Missing links are left to the chains."""
        problem, candidates = self.problem, self.ascent.candidates
        members = np.ones(problem.n, dtype=bool) if region is None else region.parent != OUT
        if (problem.degree[members] == 1).sum() > 2 or members.sum() < problem.k:
            members = roomiest(problem, ~members)
        members |= problem.required
        key = candidates.penalised(self.ascent.penalty)
        key += noise * np.abs(candidates.cost) * self.rng.standard_normal(len(key))
        edges = candidates.edges.take(np.argsort(key), axis=0)
        edges = edges if preferred is None else np.concatenate([preferred, edges])
        path = self._measure(_line_up(greedy_forest(problem._costs, problem.degree, members, edges), members))
        if not self._typical:
            lengths = np.abs(problem._costs.between(path.order[:-1], path.order[1:]))
            lengths = lengths[np.isfinite(lengths) & (lengths > 0)]
            self._typical = float(np.median(lengths)) * 1.2 if len(lengths) else 1.0
        return path

    def _measure(self, order: np.ndarray) -> Path:
        problem = self.problem
        valid = len(order) >= problem.k and (problem.degree[order[1:-1]] > 1).all()
        return Path(float(problem._costs.between(order[:-1], order[1:]).sum()) if valid else math.inf, order)

    def improve(self, path: Path, kicks: int) -> Generator[tuple[int, Path], None, None]:
        """Yields, after each piece of work, its number of kicks and the best path of this walk."""
        if self.problem.n > WHOLE_UP_TO:
            yield from self._sweep(path, kicks)
            return
        problem, n = self.problem, self.problem.n
        if self._table is None or self._table[0] is not self.ascent.penalty:
            table = tabulate(problem, np.arange(n), T.pi * self.ascent.penalty, self._typical)
            self._table = self.ascent.penalty, table
        table = self._table[1]
        tour = start_tour(table, np.append(path.order, n), problem.k + 1, self._prize, self._seed())
        best, least = np.empty(n + 2, dtype=np.int64), tour.state[LENGTH]
        for done in range(0, max(kicks, 1), _BATCH):
            batch = min(_BATCH, kicks - done)
            length = iterate(table, tour, self._plan(1 - done / max(kicks, 1)), batch, best, least)
            if length < least:
                least, path = length, self._measure(open_cycle(best[: (best == -1).argmax()], n))
            self._prize = tour.state[PRIZE]
            yield batch, path

    def _seed(self) -> int:
        return int(self.rng.integers(1 << 62))

    def _plan(self, heat: float, depth: int = 0) -> Plan:
        swap, toll, grow = T.swap, T.swap + T.toll, T.swap + T.toll + T.grow
        if self.problem.k == self.problem.n:
            swap, toll = swap / toll, 1.0
        return Plan(depth or T.depth, T.budget, UNIT, T.pheat * UNIT * heat, swap, toll, grow)

    def _sweep(self, path: Path, kicks: int) -> Generator[tuple[int, Path], None, None]:
        """Cover the path with windows once, and share the kicks among them."""
        problem, order = self.problem, path.order
        near, everywhere = self.ascent.candidates.adjacency, np.array([problem.n])
        covered = np.zeros(problem.n, dtype=bool)
        each = min(kicks * _WINDOW // (4 * max(problem.k, _WINDOW)), 20 * _BATCH)
        place, seen = np.full(problem.n, -1), 0
        place[order] = np.arange(len(order))
        for centre in self.rng.permutation(order).tolist():
            if covered[centre] or place[centre] < 0:
                continue
            vertices = ball(near, centre, _WINDOW, everywhere)
            covered[vertices[: _WINDOW * 3 // 4]] = True
            if np.count_nonzero(place[vertices] >= 0) < 4:
                continue
            order = self._improve_window(vertices, order, place, each)
            place[vertices] = -1
            place[order] = np.arange(len(order))
            seen += 1
            if seen % 16 == 0 or each > _BATCH:
                path = min(self._measure(order), path, key=lambda path: path.cost)
            yield each, path
        yield 0, min(self._measure(order), path, key=lambda path: path.cost)

    def _improve_window(
        self, vertices: np.ndarray, order: np.ndarray, place: np.ndarray, kicks: int
    ) -> np.ndarray:
        problem = self.problem
        table = tabulate(problem, vertices, T.pi * self.ascent.penalty, self._typical)
        window = Window(table, vertices, order, place)
        target = max(len(window.cycle) - len(order) + problem.k, 3)
        tour = start_tour(table, window.cycle, target, self._prize, self._seed())
        best, before = np.empty(len(vertices) + 2, dtype=np.int64), tour.state[LENGTH]
        if iterate(table, tour, self._plan(0.0), kicks, best, before) == before:
            return order
        self._prize = tour.state[PRIZE]
        return window.splice(best[: (best == -1).argmax()])


@kernel
def _line_up(edges: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The members in the order of the paths that the edges form, one path after another."""
    n = len(members)
    degree, beside = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for at in range(len(edges)):
        for side in range(2):
            degree[edges[at, side]] += 1
            beside[edges[at, side]] ^= edges[at, 1 - side] + 1
    order, count = np.empty(n, np.int64), 0
    for end in range(n):
        previous, v = -1, end if members[end] and 0 <= degree[end] < 2 else -1
        while v >= 0:
            order[count], degree[v] = v, -1
            count += 1
            previous, v = v, (beside[v] ^ (previous + 1)) - 1
    return order[:count]
