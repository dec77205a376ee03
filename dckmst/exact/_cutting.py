"""Bounding one node: add cuts, price in links and rule out columns until the bound stops rising."""

from typing import NamedTuple

import numpy as np

from .._control import Control
from .._problem import Problem
from ._blossoms import blossom_cuts
from ._graph import Graph
from ._incumbent import Incumbent
from ._node import Node
from ._relaxation import P, Relaxation, Solved
from ._rows import Row, choose_sparse_forms, pack, shortfalls, unpack
from ._separation import VIOLATED, local_cuts, size_cut, subtour_cuts

INTEGRAL = 1e-6
_TAIL_ROUNDS = P("TR", 3)
LOG = P("LOG", 0)


class Solution(NamedTuple):
    """A relaxation's solution on its support."""

    graph: Graph
    values: np.ndarray

    @classmethod
    def of(cls, relaxation: Relaxation, values: np.ndarray) -> "Solution":
        first = 2 * relaxation.graph.n
        used = np.flatnonzero(values[first:] > INTEGRAL)
        return cls(relaxation.held.only(used), np.concatenate([values[:first], values[first + used]]))

    def edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Arrays (u, v, x), with the two directions of an edge summed."""
        n, tail, head = self.graph.n, self.graph.tail.astype(np.int64), self.graph.head
        keys, edge = np.unique(np.minimum(tail, head) * n + np.maximum(tail, head), return_inverse=True)
        return keys // n, keys % n, np.bincount(edge, self.values[2 * n :])


class Cutter:
    def __init__(self, problem: Problem, control: Control, incumbent: Incumbent, density: np.ndarray) -> None:
        self._problem, self._control, self._incumbent, self._density = problem, control, incumbent, density
        self.cuts = 0
        self._memory = None
        self.on_bound = lambda node: None

    def tighten(self, node: Node) -> np.ndarray | None:
        """Raise the node's bound. Returns its last solution, or None if it is closed or time is up."""
        incumbent = self._incumbent
        node.relaxation.scale_costs(incumbent.scale)
        lower, upper = node.bounds()
        if (lower & ~upper).any():
            node.bound = np.inf
            return None
        objectives: list[float] = []
        cutoff = incumbent.cutoff
        while True:
            lp = node.relaxation
            lp.set_bounds(lower, upper)
            solved = lp.solve(cutoff, self._control)
            if solved is Solved.INFEASIBLE:
                if self._refute(lp, lower, upper):
                    node.bound = np.inf
                    return None
                continue
            rows: list[Row] = []
            if solved is Solved.OPTIMAL:
                objectives.append(lp.objective)
                values = lp.values()
                rows = self._separate(node, values, upper)
                if rows and _fractional(values) and self._tails_off(node, objectives):
                    rows = []
                if LOG > 1:
                    print(f"   {self._control.elapsed():.2f} obj {lp.objective:.6f} bound {node.bound:.6f} rows {len(lp.rows)}+{len(rows)} cols {len(lp.columns)}/{len(lp.cost)} nz {lp._highs.getNumNz()} it {lp.iterations} frac {(abs(values-values.round())>1e-6).sum()}")
            pricing_is_dear = len(lp.cost) > 10 * len(lp.columns)
            complete = len(lp.cost) == len(lp.columns)
            if not rows or (len(objectives) % (5 if pricing_is_dear or complete else 2) == 0):
                bound, reduced = lp.bound(lower, upper)
                node.bound = max(node.bound, bound)
                self.on_bound(node)
                if node.bound >= incumbent.cutoff or solved is Solved.STOPPED:
                    return None
                self._rule_out(node, lower, upper, reduced, incumbent.cutoff - bound)
                if solved is Solved.OPTIMAL:
                    lp.drop_idle_rows() if rows else None
                priced = lp.add_priced_links(reduced, upper, -1e-7 / incumbent.scale)
                if priced:
                    objectives = objectives[-1:] if not rows else objectives
                elif solved is Solved.CUT_OFF:
                    cutoff = np.inf
                elif self._worth_narrowing(lp, upper):
                    by_name = lp.names[lp.columns]
                    node.narrow(lower, upper)
                    lp, (lower, upper) = node.relaxation, node.bounds()
                    values = values[np.isin(by_name, lp.names[lp.columns], assume_unique=True)]
                    if not rows:
                        continue
                elif not rows:
                    lp.set_bounds(lower, upper)
                    lp.drop_idle_rows()
                    return values
                if priced and lp.users == 1 and upper.sum() < 0.6 * len(upper) and False:
                    pass
            elif rows:
                lp.drop_idle_rows()
            if rows:
                lp.add_rows(rows)
                self.cuts += len(rows)

    def _worth_narrowing(self, lp: Relaxation, upper: np.ndarray) -> bool:
        first = 2 * lp.graph.n
        dead = len(upper) - first - upper[first:].sum()
        return dead > lp.graph.n // 2 + (P("NARROW", 0.5) if lp.users > 1 else 0.2) * (len(upper) - first)

    def _refute(self, lp: Relaxation, lower: np.ndarray, upper: np.ndarray) -> bool:
        """Whether no link outside an infeasible relaxation can help. Those that may are taken in."""
        if upper.sum() == upper[lp.columns].sum():
            return True
        margin, reduced = lp.contradiction(lower, upper)
        if margin > 1e-6:
            return True
        cheap_first = (lp.cost - lp.cost.max()) / (np.ptp(lp.cost) or 1.0) - 1
        if not lp.add_priced_links(np.where(reduced < -1e-9, cheap_first, 0), upper, 0.0):
            lp.add_priced_links(cheap_first, upper, 0.0)
        return False

    def _rule_out(
        self, node: Node, lower: np.ndarray, upper: np.ndarray, reduced: np.ndarray, gap: float
    ) -> None:
        """Fix each column whose other value would cost more than the gap."""
        lp = node.relaxation
        n, graph = lp.graph.n, lp.graph
        extra = np.where(upper, np.where(lower, 0, reduced.clip(0)), np.inf)
        extra[2 * n :] += extra[graph.tail] + extra[graph.head]
        zeros, ones = upper & ~lower & (extra >= gap), upper & ~lower & (reduced <= -gap)
        upper &= ~zeros
        lower |= ones & upper
        if lp.users == 1:
            lp.lower, lp.upper = lower.copy(), upper.copy()
        else:
            node.zeros = np.append(node.zeros, lp.columns[zeros[lp.columns]].astype(np.int32))
            node.ones = np.append(node.ones, np.flatnonzero(ones & upper).astype(np.int32))

    def _tails_off(self, node: Node, objectives: list[float]) -> bool:
        rounds = _TAIL_ROUNDS if node.depth else P("TR0", 8) if node.root is not None else P("TRU", 4)
        if len(objectives) <= rounds:
            return False
        gain = objectives[-1] - objectives[-1 - rounds]
        gap = min(self._incumbent.cutoff - objectives[-1], 0.1 * abs(objectives[-1]))
        return gain <= (P("TG", 0.05) if node.depth else P("TG0", 0.02) if node.root is not None else P("TGU", 0.1)) * gap

    def _separate(self, node: Node, values: np.ndarray, upper: np.ndarray) -> list[Row]:
        lp, problem = node.relaxation, self._problem
        n = problem.n
        support = Solution.of(lp, values)
        y = values[:n]
        nearness = self._density.copy()
        if node.root is not None:
            nearness[node.root] = np.inf
        order = np.lexsort((-nearness, -y.round(6)))
        chosen = order[: (y > VIOLATED).sum()]
        found = [local_cuts(*support, problem.degree)]
        creep = P("CREEP", 0.0)
        subtours = subtour_cuts(lp.held, values, chosen, creep, P("NEST", 1)) if creep or P("NEST", 1) > 1 else ()
        found.append(subtours if len(subtours) else subtour_cuts(*support, chosen, 0.0, 1))
        if P("BOTH", 0) and len(subtours):
            found.append(subtour_cuts(*support, chosen, 0.0, 1))
        if P("C2", 0.0):
            found.append(subtour_cuts(lp.held, values, chosen, P("C2", 0.0), P("NEST2", 1)))
        if P("MEM", 0.0):
            if self._memory is None:
                self._memory = np.zeros(lp.names.max() + 1)
            names = lp.names[lp.columns]
            mem = self._memory[names] = P("MEM", 0.0) * self._memory[names] + (1 - P("MEM", 0.0)) * values
            o2 = np.lexsort((-nearness, -mem[:n].round(6)))[: (mem[:n] > 0.01).sum()]
            rs = unpack(subtour_cuts(lp.held, mem, o2, creep, P("NEST2", 1)))
            if rs and len(found[1]):
                sh = shortfalls(pack(rs), *support)
                found.append(pack([r for r, v in zip(rs, sh) if v > P("MEMV", 1e-4)]))
        if problem.k < n and P("SIZE", 1):
            found.append(size_cut(*support, order[problem.k - 1 :][lp.upper[order[problem.k - 1 :]]]))
        if support.graph.paths and P("BLOSSOM", 1):
            found.append(blossom_cuts(*support))
        code = np.concatenate(found)
        choose_sparse_forms(code, lp.held, lp.upper[: 2 * n])
        rows = unpack(code)
        if rows and lp.pool:
            pool = list(lp.pool)
            short = shortfalls(pack(pool), *support)
            for at in np.argsort(-short)[: min((short > 0.01).sum(), P("FROMPOOL", 50))]:
                rows.append(pool[at])
                del lp.pool[pool[at]]
        return list(dict.fromkeys(rows))


def _fractional(values: np.ndarray) -> bool:
    return bool((np.abs(values - 0.5) < 0.5 - INTEGRAL).any())
