"""The search for paths, which is what a tree is when no degree bound is above 2."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core._compiled import kernel
from ...core._costs import Costs
from ...core._problem import Problem
from ._candidates import windows
from ._chains import LENGTH, PRIZE, WAITING, WORK, Table, Tour
from ._greedy import greedy_forest, roomiest
from ._guide import Guide, typical
from ._path_kicks import Plan, iterate
from ._path_table import UNIT, Window, open_cycle, start_tour, tabulate
from ._subtree import OUT
from ._tactics import Tactics
from ._trees import TreeSearch
from ._wander import wander

_BATCH = 50
_MOST_WORK = 10_000_000
"""Partial chains in one call of a kernel, which cannot be interrupted."""


class Path(NamedTuple):
    cost: float
    """inf if it is no valid tree."""
    order: np.ndarray

    @property
    def edges(self) -> np.ndarray:
        return np.column_stack([self.order[:-1], self.order[1:]])


class PathSearch:
    def __init__(self, problem: Problem, guide: Guide, tactics: Tactics, rng: np.random.Generator):
        self.problem, self.guide, self.tactics, self.rng = problem, guide, tactics, rng
        self._regions = TreeSearch(
            replace(problem, degree=np.full(problem.n, problem.n)), guide, tactics, rng
        )
        self._whole: tuple[np.ndarray, Table] | None = None
        self._unit = 0.0
        self._found_one = False
        self._prize = UNIT

    def first(self) -> Path:
        """A greedy path through the vertices of the first tree without degree bounds."""
        spanning = self.problem.k == self.problem.n
        return self._through(np.zeros(self.problem.n) if spanning else self._regions.first().parent != OUT)

    def fresh(self, guided: bool) -> Path:
        """A path through the vertices that the bound favours, or in a random region."""
        problem, shake = self.problem, self.rng.random() ** 2
        if guided or problem.k == problem.n:
            return self._through(self.guide.presence + 0.3 * shake * self.rng.random(problem.n), 0.1 * shake)
        return self._through(self._regions.fresh(guided).parent != OUT, 0.2 * shake)

    def following(self, edges: np.ndarray, weight: np.ndarray) -> Path:
        """A path that takes these edges first, in order, as far as they fit."""
        return self._through(
            np.bincount(edges.ravel(), np.repeat(weight, 2), self.problem.n), preferred=edges
        )

    def _through(self, favour: np.ndarray, noise: float = 0.0, preferred: np.ndarray | None = None) -> Path:
        """A greedy path through the k vertices most in favour. Missing links are left to the chains."""
        problem = self.problem
        members = roomiest(problem, -1.0 * favour)
        edges = self.guide.candidates.edges.take(
            self.guide.ranking(self.tactics.penalties, noise, self.rng), axis=0
        )
        edges = edges if preferred is None else np.concatenate([preferred, edges])
        order = _line_up(greedy_forest(problem._costs, problem.degree, members, edges), members)
        self._unit = self._unit or typical(problem._costs.between(order[:-1], order[1:]))
        path = self._measure(order)
        return path if self._found_one else min(path, self._wander(members), key=lambda path: path.cost)

    def _wander(self, members: np.ndarray) -> Path:
        """Starts at a vertex that must be an end, else at a required one, else at a member."""
        problem, near = self.problem, self.guide.candidates.adjacency
        passable = (problem.degree > 1) & (np.diff(near.start) > 1)
        fitness = (
            members + 1.0 * problem.required + (problem.required & ~passable) + self.rng.random(problem.n)
        )
        luck = self.rng.random(2 * problem.k + 200)
        return self._measure(wander(near, passable, problem.required, problem.k, int(fitness.argmax()), luck))

    def _measure(self, order: np.ndarray) -> Path:
        problem = self.problem
        valid = len(order) >= problem.k and (problem.degree[order[1:-1]] > 1).all()
        cost = float(problem._costs.between(order[:-1], order[1:]).sum()) if valid else math.inf
        self._found_one |= cost < math.inf
        return Path(cost, order)

    def improve(self, path: Path, kicks: int) -> Iterator[tuple[int, Path]]:
        """Yields, after each piece of work, its number of kicks and the best path of this walk."""
        n = self.problem.n
        if self._whole is None or self._whole[0] is not self.guide.penalty:
            self._whole = self.guide.penalty, self._tabulate(np.arange(n))
        table = self._whole[1]
        tour = self._start(table, np.append(path.order, n), self.problem.k + 1)
        least = tour.state[LENGTH]
        done = 0
        while done < kicks or tour.state[WAITING]:
            batch = 0 if tour.state[WAITING] else min(_BATCH, kicks - done)
            least, cycle = self._iterate(table, tour, batch, 1 - done / max(kicks, 1), least)
            path = path if cycle is None else self._measure(open_cycle(cycle, n))
            done += batch
            yield batch, path

    def _tabulate(self, vertices: np.ndarray) -> Table:
        return tabulate(self.problem, vertices, self.tactics.penalties * self.guide.penalty, self._unit)

    def _start(self, table: Table, cycle: np.ndarray, target: int) -> Tour:
        return start_tour(table, cycle, target, self._prize, int(self.rng.integers(1 << 62)))

    def _iterate(
        self, table: Table, tour: Tour, kicks: int, heat: float, least: int
    ) -> tuple[int, np.ndarray | None]:
        """The least length so far, and its cycle if that is new."""
        tactics, best = self.tactics, np.empty(len(table.cost) + 1, dtype=np.int64)
        regrowths = tactics.regrowths * (self.problem.k < self.problem.n)
        depth = tactics.depth if kicks else min(tactics.depth, 5)
        plan = Plan(depth, tactics.budget, UNIT, tactics.heat * UNIT * heat, tactics.swaps, regrowths)
        tour.state[WORK] = _MOST_WORK
        length = iterate(table, tour, plan, kicks, best, least)
        self._prize = tour.state[PRIZE]
        return length, best[: (best == -1).argmax()] if length < least else None


class LargePathSearch(PathSearch):
    def improve(self, path: Path, kicks: int) -> Iterator[tuple[int, Path]]:
        """Cover the path with windows once, and share the kicks among them."""
        place = np.full(self.problem.n, -1)
        place[path.order] = np.arange(len(path.order))
        for vertices, share in windows(self.guide.candidates, path.order, kicks, self.rng):
            if np.count_nonzero(place[vertices] >= 0) > 1:
                path = self._improve_window(path, place, vertices, share)
            yield share, path
        yield 0, self._measure(path.order)

    def _improve_window(self, path: Path, place: np.ndarray, vertices: np.ndarray, kicks: int) -> Path:
        """Keeps `place`, each vertex's index in the path or -1, up to date."""
        problem, table = self.problem, self._tabulate(vertices)
        window = Window(table, vertices, path.order, place)
        elsewhere = len(path.order) - len(window.cycle)
        tour = self._start(table, window.cycle, max(problem.k - elsewhere, 3))
        _, cycle = self._iterate(table, tour, kicks, 0.5, tour.state[LENGTH])
        if cycle is None or len(order := window.splice(cycle)) != elsewhere + len(cycle):
            return path
        cost = path.cost - _cost_at(problem._costs, path.order, place[vertices])
        place[vertices] = -1
        place[order] = np.arange(len(order))
        cost += _cost_at(problem._costs, order, place[vertices])
        return Path(cost, order) if math.isfinite(cost) and problem.d == 2 else self._measure(order)


def _cost_at(costs: Costs, order: np.ndarray, places: np.ndarray) -> float:
    """The cost of the path's edges that have an end at one of these places (-1 for none)."""
    at = np.union1d(places, places - 1)
    at = at[(at >= 0) & (at < len(order) - 1)]
    return float(costs.between(order[at], order[at + 1]).sum())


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
