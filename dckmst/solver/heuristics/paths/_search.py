"""The search for paths, which is what a tree is when no degree bound is above 2."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core._costs import Points
from ....core._problem import Problem
from ..._costs import is_complete, typical
from ..._settings import WOVEN_COMPLETE, WOVEN_SPARSE, Tactics
from ...bounds._guide import Guide
from .._greedy import greedy_forest, line_up, roomiest
from .._subtree import OUT
from .._trees import TreeSearch
from ._chains import LENGTH, PRIZE, WAITING, WORK, CostTable, Tour
from ._cross import crossed
from ._kicks import Plan, iterate
from ._table import UNIT, open_cycle, start_tour, tabulate
from ._wander import wander
from ._weave import Weaver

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
        self._whole: tuple[np.ndarray, CostTable] | None = None
        self._unit = 0.0
        self._found_one = False
        self._prize = UNIT
        self.expired: Callable[[], bool] = lambda: False
        """Whether a start that takes long must be given up."""

    def first(self) -> Path:
        """A greedy path through the vertices of the first tree without degree bounds."""
        spanning = self.problem.k == self.problem.n
        favour = np.zeros(self.problem.n) if spanning else self._regions.first().parent != OUT
        return self._through(favour, weave=True)

    def fresh(self, guided: bool) -> Path:
        """A path through the vertices that the bound favours, or in a random region."""
        problem, shake = self.problem, self.rng.random() ** 2
        self._regions.guide = self.guide
        if guided or problem.k == problem.n:
            favour = self.guide.presence + 0.3 * shake * self.rng.random(problem.n)
            return self._through(favour, 0.1 * shake, weave=shake < 0.25 or problem.k > WOVEN_COMPLETE)
        return self._through(self._regions.fresh(guided).parent != OUT, 0.2 * shake)

    def following(self, edges: np.ndarray, weight: np.ndarray) -> Path:
        """A path that takes these edges first, in order, as far as they fit."""
        return self._through(
            np.bincount(edges.ravel(), np.repeat(weight, 2), self.problem.n), preferred=edges
        )

    def adopt(self, edges: np.ndarray) -> Path:
        """A valid path from elsewhere, as it is."""
        self._unit = self._unit or typical(self.problem._costs.between(*edges.T))
        return self._measure(line_up(edges, np.bincount(edges.ravel(), minlength=self.problem.n) > 0))

    def crossing(self, one: Path, other: Path) -> Path | None:
        """The cheaper path with the better parts of the dearer, if that has any. It may need a descent."""
        if max(one.cost, other.cost) == math.inf:
            return None
        one, other = (one, other) if one.cost <= other.cost else (other, one)
        order = crossed(self.problem._costs, one.order, other.order, self.guide.prize)
        return None if order is None else self._measure(order)

    def _through(
        self, favour: np.ndarray, noise: float = 0.0, preferred: np.ndarray | None = None, weave: bool = False
    ) -> Path:
        """A greedy path through the k vertices most in favour, or a woven or wandering one that is cheaper.

        Missing links are left to the chains.
        """
        problem = self.problem
        members = roomiest(problem, -1.0 * favour)
        edges = self.guide.candidates.edges.take(
            self.guide.ranking(self.tactics.penalties, noise, self.rng), axis=0
        )
        edges = edges if preferred is None else np.concatenate([preferred, edges])
        order = line_up(greedy_forest(problem._costs, problem.degree, members, edges), members)
        self._unit = self._unit or typical(problem._costs.between(order[:-1], order[1:]))
        paths = [self._measure(order)]
        lost = not self._found_one
        if weave and self._suits_weaving:
            paths.append(self._weave())
        if lost and (2 * problem.k <= problem.n or not self._found_one):
            paths.append(self._wander(members))
        return min(paths, key=lambda path: path.cost)

    @property
    def _suits_weaving(self) -> bool:
        problem = self.problem
        if is_complete(problem._costs):
            return problem.k > WOVEN_COMPLETE and not isinstance(problem._costs, Points)
        return problem.k > WOVEN_SPARSE and len(self.guide.candidates.cost) > 0

    @cached_property
    def _weaver(self) -> Weaver:
        return Weaver(self.problem, self.guide.candidates, self.rng)

    def _weave(self) -> Path:
        """A woven path, cut down to its cheapest stretch that has k vertices and the required ones."""
        problem, order = self.problem, self._weaver.path(self.expired)
        if len(order) <= problem.k:
            return self._measure(order)
        along = np.append(0, np.cumsum(problem._costs.between(order[:-1], order[1:])))
        needed = np.flatnonzero(problem.required[order])
        first = np.arange(needed.min(initial=len(order) - problem.k) + 1)
        last = np.maximum(first + problem.k - 1, needed.max(initial=0))
        best = (along[last] - along[first]).argmin()
        stretch = order[first[best] : last[best] + 1]
        return min(self._measure(stretch), self._measure(order), key=lambda path: path.cost)

    def _wander(self, members: np.ndarray) -> Path:
        """Starts at a vertex that must be an end, else at a required one, else at a member."""
        problem, near = self.problem, self.guide.candidates.graph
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
        tour = start_tour(table, np.append(path.order, n), self.problem.k + 1, self._prize, self._seed())
        least = tour.state[LENGTH]
        done = 0
        while done < kicks or tour.state[WAITING]:
            batch = 0 if tour.state[WAITING] else min(_BATCH, kicks - done)
            least, cycle = self._iterate(table, tour, batch, 1 - done / max(kicks, 1), least)
            path = path if cycle is None else self._measure(open_cycle(cycle, n))
            done += batch
            yield batch, path

    def _tabulate(self, vertices: np.ndarray) -> CostTable:
        return tabulate(self.problem, vertices, self.tactics.penalties * self.guide.penalty, self._unit)

    def _seed(self) -> int:
        return int(self.rng.integers(1 << 62))

    def _iterate(
        self, table: CostTable, tour: Tour, kicks: int, heat: float, least: int, trading: bool = False
    ) -> tuple[int, np.ndarray | None]:
        """The least length so far, and its cycle if that is new."""
        tactics, best = self.tactics, np.empty(len(table.cost) + 1, dtype=np.int64)
        swaps = tactics.trading_swaps if trading else tactics.swaps * (self.problem.k == self.problem.n)
        depth = tactics.depth if kicks else min(tactics.depth, 5)
        loss = tactics.heat * UNIT * heat
        plan = Plan(depth, tactics.budget, UNIT, loss, swaps, trading)
        tour.state[WORK] = _MOST_WORK
        length = iterate(table, tour, plan, kicks, best, least)
        self._prize = tour.state[PRIZE]
        return length, best[: (best == -1).argmax()] if length < least else None
