"""The linear relaxation of one part of the search, in HiGHS, on a few of the links that may still be used."""

import copy
from dataclasses import dataclass
from enum import Enum, auto

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from ...core._control import Control
from ...core._problem import Problem
from .._graph import Graph
from ._highs import new_highs
from ._links import cheapest_at_each_vertex
from ._rows import NO_ROW, Row, base_rows, coefficients, pack, subtract_rows
from ._totals import totals

_STATUS = highspy.HighsModelStatus
_ITERATIONS_BETWEEN_CHECKS = 2000
_PRICING_BETWEEN_CHECKS = 10**9
"""Rows times columns."""
_LARGEST_COST = 1e13
_ROUNDING = 4e-16
"""A bound allows for the rounding of its duals, which a very dear link can make far larger than the bound."""
_SOURCES = 10
"""How many sources are priced in at a time."""
_IDLE_SOLVES = 5
_POOL_ROWS = 3000


class Solved(Enum):
    OPTIMAL = auto()
    CUT_OFF = auto()
    INFEASIBLE = auto()
    STOPPED = auto()


@dataclass
class Effort:
    """The work of all relaxations of a search. Choices that go by it, not by time, can be repeated."""

    iterations: int = 0
    cuts: int = 0


class Relaxation:
    """Arrays named `cost`, `length`, `lower`, `upper` and `reduced` run over all columns of `graph`.

    HiGHS holds only `columns`: every y, then the links of `held`. Bounds are never taken from it, but
    summed from its duals over the whole graph, so they hold whatever it left out and wherever it stopped.
    """

    def __init__(
        self, problem: Problem, graph: Graph, length: np.ndarray, lower: np.ndarray, links: np.ndarray
    ) -> None:
        n, cost = graph.n, length
        if problem.budget is not None:
            cost = np.append(-problem.worth, np.zeros(len(length) - n))
        self.graph, self.length = graph, length
        self.cost = cost
        """What is to be least: the links' lengths or, under a budget, the values with a minus sign."""
        self.lower, self.upper = lower, np.ones(len(cost), dtype=bool)
        self.names = np.arange(len(cost), dtype=np.int32)
        """Each column's number in the first relaxation."""
        self.regions: tuple[np.ndarray, ...] = ()
        """Sets of vertices that branching has obliged the tree to reach."""
        self.effort = Effort()
        self.users = 1
        """The open nodes that share this relaxation."""
        self.pool: dict[Row, None] = {}
        """Rows that were dropped after they had been of use."""
        self.columns = np.concatenate([np.arange(n), n + links])
        self.held = graph.only(links)
        self.rows: list[Row] = []
        self._idle = np.zeros(0, dtype=np.int64)
        self._useful = np.zeros(0, dtype=bool)
        self._basic_columns = np.zeros(0, dtype=bool)
        self._scale = 0.0
        self._highs = new_highs()
        self._set = lower[self.columns], self.upper[self.columns]
        self._highs.addVars(len(self.columns), *(side.astype(float) for side in self._set))
        self._add_rows(base_rows(problem.counts, problem.k, problem.kept), equations=n + 1)
        self._weights, self._least = totals(problem, length)
        block = csr_array(self._weights[:, self.columns])
        most = np.full(len(self._least), np.inf)
        self._highs.addRows(
            len(most), self._least, most, block.nnz, block.indptr[:-1], block.indices, block.data
        )
        self._totals = slice(len(self.rows), len(self.rows) + len(most))
        """Where the rows of the quota and the budget stand. All after them are cuts."""
        self._note_rows([NO_ROW] * len(most))

    def scale_costs(self, scale: float) -> None:
        """Have HiGHS see costs times about `scale`."""
        if not scale / 8 < self._scale < scale * 8:
            self._scale = scale
            count = len(self.columns)
            self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), self._scaled(self.columns))

    def _scaled(self, columns: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.clip(self.cost[columns] * self._scale, -_LARGEST_COST, _LARGEST_COST)

    def _set_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        if lower.sum() > lower[self.columns].sum():
            self.hold(np.setdiff1d(np.flatnonzero(lower), self.columns))
        lower, upper = lower[self.columns], upper[self.columns]
        changed = np.flatnonzero((lower != self._set[0]) | (upper != self._set[1])).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, 1.0 * lower[changed], 1.0 * upper[changed])
        self._set = lower, upper

    def _add_rows(self, rows: list[Row], equations: int = 0) -> None:
        least, starts, columns, values = coefficients(pack(rows), self.held, self.upper[self.columns])
        most = np.where(np.arange(len(rows)) < equations, least, np.inf)
        self._highs.addRows(len(rows), least, most, len(values), starts[:-1], columns, values)
        self._note_rows(rows)

    def _note_rows(self, rows: list[Row]) -> None:
        self.rows = self.rows + rows
        self._idle = np.concatenate([self._idle, np.zeros(len(rows), dtype=np.int64)])
        self._useful = np.concatenate([self._useful, np.zeros(len(rows), dtype=bool)])

    def attractive(self, reduced: np.ndarray, upper: np.ndarray, below: float) -> np.ndarray:
        """Columns not held, of reduced cost under `below`: the best few at each vertex, and few sources."""
        n = self.graph.n
        price = np.where(upper, reduced, np.inf)
        price[self.columns] = np.inf
        if price.min() >= below:
            return self.columns[:0]
        sources = n + np.flatnonzero(self.graph.loops)
        best = sources[np.argsort(price[sources])[:_SOURCES]]
        best = best[price[best] < below]
        price[sources] = np.inf
        links = np.flatnonzero(cheapest_at_each_vertex(self.graph, price[n:], 3, below))
        return np.concatenate([best, n + links])

    def hold(self, entering: np.ndarray) -> None:
        """Give HiGHS more columns."""
        n, count = self.graph.n, len(entering)
        if not count:
            return
        _, starts, columns, values = coefficients(
            pack(self.rows), self.graph.only(entering - n), np.arange(n + count) >= n
        )
        block = csr_array((values, columns - n, starts), (len(self.rows), count)).tocsc()
        if (weights := self._weights[:, entering]).any():
            row, column = np.nonzero(weights)
            block += csc_array((weights[row, column], (row + self._totals.start, column)), block.shape)
        self._highs.addCols(
            count, self._scaled(entering), np.zeros(count), np.ones(count),
            block.nnz, block.indptr[:-1], block.indices, block.data,
        )  # fmt: skip
        self.columns = np.concatenate([self.columns, entering])
        self.held = self.graph.only(self.columns[n:] - n)
        self._set = np.append(self._set[0], [False] * count), np.append(self._set[1], [True] * count)

    def release_sources(self, reduced: np.ndarray) -> None:
        """After a solve: take the least promising sources from HiGHS, since each is in many rows."""
        n = self.graph.n
        price = np.where(self._set[0] | self._basic_columns, 0, reduced[self.columns])
        sources = n + np.flatnonzero(self.held.loops & (price[n:] > 0))
        if len(sources) > 3 * _SOURCES:
            leaving = np.zeros(len(price), dtype=bool)
            leaving[sources[np.argsort(price[sources])[2 * _SOURCES :]]] = True
            self._delete_columns(leaving)
            self.held = self.graph.only(self.columns[n:] - n)

    def _delete_columns(self, leaving: np.ndarray) -> None:
        self._highs.deleteCols(int(leaving.sum()), np.flatnonzero(leaving).astype(np.int32))
        self.columns = self.columns[~leaving]
        self._set = self._set[0][~leaving], self._set[1][~leaving]

    def solve(self, lower: np.ndarray, upper: np.ndarray, cutoff: float, control: Control) -> Solved:
        """Run the dual simplex within these column bounds until it ends, passes `cutoff`, or time is up."""
        if (lower & ~upper).any():
            return Solved.INFEASIBLE
        self._set_bounds(lower, upper)
        highs, failures = self._highs, 0
        highs.setOptionValue("objective_bound", cutoff * self._scale)
        while not control.expired():
            highs.setOptionValue("time_limit", highs.getRunTime() + control.remaining())
            status = self._run(_ITERATIONS_BETWEEN_CHECKS)
            if status == _STATUS.kOptimal:
                self._note_basis()
                return Solved.OPTIMAL
            if status == _STATUS.kObjectiveBound:
                return Solved.CUT_OFF
            if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
                return Solved.INFEASIBLE
            if status not in (_STATUS.kIterationLimit, _STATUS.kTimeLimit):
                if (failures := failures + 1) > 1:
                    break
                highs.clearSolver()
                highs.setOptionValue("simplex_scale_strategy", 2)
        return Solved.STOPPED

    def _run(self, iterations: int) -> highspy.HighsModelStatus:
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.run()
        self.effort.iterations += self._highs.getInfoValue("simplex_iteration_count")[1]
        return self._highs.getModelStatus()

    @property
    def objective(self) -> float:
        """HiGHS's own value: a guide, not a bound."""
        return self._highs.getObjectiveValue() / self._scale

    def values(self) -> np.ndarray:
        """The solution, over `columns`."""
        return np.array(self._highs.getSolution().col_value).clip(0, 1)

    def bound(self, lower: np.ndarray, upper: np.ndarray, control: Control) -> tuple[float, np.ndarray]:
        """A lower bound within these column bounds, and its reduced costs; -inf if time runs out first."""
        duals = np.array(self._highs.getSolution().row_dual) / self._scale
        if len(duals) != len(self.rows) or not np.isfinite(duals).all():
            duals = np.zeros(len(self.rows))
        return self._lagrangian(duals, self.cost.copy(), lower, upper, control)

    def contradiction(
        self, lower: np.ndarray, upper: np.ndarray, control: Control
    ) -> tuple[float, np.ndarray]:
        """As `bound`, for zero costs along the dual ray: above 0, no solution exists on the whole graph."""
        _, found, ray = self._highs.getDualRay()
        ray = ray / np.abs(ray).max() if found and ray.any() else np.zeros(len(self.rows))
        return self._lagrangian(ray, np.zeros(len(self.cost)), lower, upper, control)

    def _lagrangian(
        self, duals: np.ndarray, reduced: np.ndarray, lower: np.ndarray, upper: np.ndarray, control: Control
    ) -> tuple[float, np.ndarray]:
        duals[self.graph.n + 1 :].clip(0, out=duals[self.graph.n + 1 :])
        total = -_ROUNDING * float(np.abs(duals).sum())
        if len(self._least):
            prices = duals[self._totals]
            total += float(
                prices @ self._least - _ROUNDING * len(self.columns) * prices @ np.abs(self._least)
            )
            reduced -= prices @ self._weights
        batch = max(_PRICING_BETWEEN_CHECKS // len(reduced), 1)
        for first in range(0, len(duals), batch):
            rows = slice(first, first + batch)
            total += subtract_rows(pack(self.rows[rows]), duals[rows], self.graph, reduced)
            if first and control.expired():
                return -np.inf, reduced
        return total + float(reduced[lower | (upper & (reduced < 0))].sum()), reduced

    def try_fixing(self, position: int, value: int, iterations: int) -> float:
        """Roughly the objective with one of `columns` fixed. Leaves the basis as it was."""
        highs = self._highs
        basis = highs.getBasis()
        highs.changeColBounds(position, value, value)
        status = self._run(iterations)
        objective = np.inf if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound) else self.objective
        highs.changeColBounds(position, 0, 1)
        highs.setBasis(basis)
        return objective

    def _note_basis(self) -> None:
        basic = self._highs.getBasicVariables()[1]
        self._basic_columns = np.zeros(len(self.columns), dtype=bool)
        self._basic_columns[basic[basic >= 0]] = True
        slack = np.zeros(len(self.rows), dtype=bool)
        slack[-1 - basic[basic < 0]] = True
        slack[: self._totals.stop] = False
        self._idle = np.where(slack, self._idle + 1, 0)
        self._useful = self._useful | ~slack

    def tight_rows(self) -> list[Row]:
        """After a solve: the cuts that are not slack."""
        return [self.rows[row] for row in np.flatnonzero(self._idle == 0)[self._totals.stop :].tolist()]

    def restore(self, rows: list[Row]) -> None:
        """Add those of the rows that have been dropped."""
        present = set(self.rows)
        if missing := [row for row in rows if row not in present]:
            self._add_rows(missing)

    def replace(self, rows: list[Row]) -> None:
        """After a solve: add rows, and drop those that have long been slack once they pile up."""
        if not rows:
            return
        idle = self._idle >= _IDLE_SOLVES
        if idle.sum() > 10 + len(self.rows) // 20:
            self._highs.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
            for row in np.flatnonzero(idle & self._useful):
                self.pool[self.rows[row]] = None
            if len(self.pool) > _POOL_ROWS:
                self.pool = dict.fromkeys(list(self.pool)[-_POOL_ROWS * 3 // 4 :])
            self.rows = [self.rows[row] for row in np.flatnonzero(~idle).tolist()]
            self._idle, self._useful = self._idle[~idle], self._useful[~idle]
        self._add_rows(rows)
        self.effort.cuts += len(rows)

    def needed(self, upper: np.ndarray) -> np.ndarray:
        """After a solve: marks the vertices, the links that may be used, and those of the basis."""
        needed = upper.copy()
        needed[: self.graph.n] = needed[self.columns[self._basic_columns]] = True
        return needed

    def unshared(self) -> "Relaxation":
        """This relaxation for one of its users alone: a copy, if there are others."""
        if self.users == 1:
            return self
        new = copy.copy(self)
        self.users, new.users = self.users - 1, 1
        new.pool, new._highs = dict(self.pool), new_highs()
        new._highs.passModel(self._highs.getLp())
        new._highs.setBasis(self._highs.getBasis())
        return new

    def narrowed(self, lower: np.ndarray, upper: np.ndarray) -> "Relaxation":
        """After a solve: this relaxation for good within the given bounds, without the links they rule out.

        Other users keep the original.
        """
        first = self.graph.n
        keep = self.needed(upper)
        new = self.unshared()
        new._delete_columns(~keep[new.columns])
        kept = np.flatnonzero(keep)
        new.columns = np.searchsorted(kept, new.columns)
        new.graph = new.graph.only(kept[first:] - first)
        new.held = new.graph.only(new.columns[first:] - first)
        same = new.length is new.cost
        new.cost, new.names, new.lower, new.upper = new.cost[kept], new.names[kept], lower[kept], upper[kept]
        new.length, new._weights = new.cost if same else new.length[kept], new._weights[:, kept]
        return new
