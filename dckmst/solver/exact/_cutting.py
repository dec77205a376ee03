"""Bounding one node: add cuts, price in links and rule out columns until the bound stops rising."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core._control import Control
from .._incumbent import Incumbent
from ._node import Node
from ._relaxation import Relaxation, Solved
from ._rows import Row
from ._solution import Separator, fractional


@dataclass
class Cutter:
    control: Control
    incumbent: Incumbent
    separator: Separator
    on_bound: Callable[[Node, np.ndarray], None]
    """Told of each new bound that leaves the node open, with the solution that gave it."""

    def tighten(self, node: Node) -> np.ndarray | None:
        """Raise the node's bound. Returns its last solution, or None if it is closed or had to stop."""
        incumbent = self.incumbent
        node.relaxation.restore(node.rows)
        lower, upper = node.bounds()
        objectives: list[float] = []
        may_cut_off = True
        while True:
            lp = node.relaxation
            lp.scale_costs(incumbent.scale)
            solved = lp.solve(lower, upper, incumbent.cutoff if may_cut_off else np.inf, self.control)
            if solved is Solved.STOPPED:
                return None
            if solved is Solved.INFEASIBLE:
                if _refuted(lp, lower, upper, self.control):
                    node.bound = np.inf
                    return None
                continue
            rows: list[Row] = []
            values, stalled = lp.values(), False
            if solved is Solved.OPTIMAL:
                objectives.append(lp.objective)
                stalled = bool(fractional(values).any()) and self._tails_off(node, objectives)
                rows = [] if stalled else self.separator.violated(lp, values, node.root)
            if rows and len(objectives) % _rounds_between_pricing(lp):
                lp.replace(rows)
                continue
            bound, reduced = lp.bound(lower, upper, self.control)
            node.bound = max(node.bound, bound)
            if node.bound < incumbent.cutoff and solved is Solved.OPTIMAL:
                self.on_bound(node, values)
            if node.bound >= incumbent.cutoff or self.control.expired():
                return None
            gap = incumbent.cutoff - bound
            bound += _rule_out(node, lower, upper, reduced, gap)
            node.bound = max(node.bound, bound)
            if node.bound >= incumbent.cutoff:
                return None
            entering = lp.attractive(reduced, upper, -1e-7 / incumbent.scale)
            if self.control.expired():
                return None
            if solved is Solved.CUT_OFF:
                may_cut_off = len(entering) > 0
                lp.hold(entering)
            elif _worth_narrowing(lp, upper):
                names = lp.names[entering]
                node.narrow(lower, upper)
                lower, upper = node.bounds()
                node.relaxation.replace(rows)
                node.relaxation.hold(np.searchsorted(node.relaxation.names, names))
            elif not rows and (not len(entering) or (stalled and lp.objective - bound < gap / 50 < np.inf)):
                return values
            else:
                lp.release_sources(reduced)
                lp.replace(rows)
                lp.hold(entering)

    def _tails_off(self, node: Node, objectives: list[float]) -> bool:
        """Whether the last few rounds closed too small a share of the gap."""
        trees = node.relaxation.graph.directed
        if node.root is None:  # A tree's cuts converge much faster once it has a root; a path's do not.
            rounds, share = (2, 0.3) if trees else (4, 0.1)
        elif node.depth:
            rounds, share = 2, 0.15
        else:  # A path's combs gain slowly, but for long.
            rounds, share = (3, 0.1) if trees else (4, 0.07)
        if len(objectives) <= rounds:
            return False
        gap = min(self.incumbent.cutoff - objectives[-1], 0.1 * abs(objectives[-1]))
        return bool(np.diff(objectives[-1 - rounds :]).clip(0).sum() <= share * gap)


def _rounds_between_pricing(lp: Relaxation) -> int:
    return 5 if len(lp.cost) > 10 * len(lp.columns) else 3 if lp.graph.directed else 2


def _worth_narrowing(lp: Relaxation, upper: np.ndarray) -> bool:
    """Whether enough links would go. It takes more where other nodes force a copy of the relaxation."""
    n = lp.graph.n
    return bool((~lp.needed(upper)).sum() > n // 2 + (0.5 if lp.users > 1 else 0.2) * (len(upper) - n))


def _refuted(lp: Relaxation, lower: np.ndarray, upper: np.ndarray, control: Control) -> bool:
    """Whether no link outside an infeasible relaxation can help. If some may, they are taken in."""
    if (lower & ~upper).any() or upper.sum() == upper[lp.columns].sum():
        return True
    margin, reduced = lp.contradiction(lower, upper, control)
    if margin > 1e-6:
        return True
    cheap_first = (lp.length - lp.length.max()) / (np.ptp(lp.length) or 1.0) - 1
    entering = lp.attractive(np.where(reduced < -1e-9, cheap_first, 0), upper, 0.0)
    lp.hold(entering if len(entering) else lp.attractive(cheap_first, upper, 0.0))
    return False


def _rule_out(node: Node, lower: np.ndarray, upper: np.ndarray, reduced: np.ndarray, gap: float) -> float:
    """Fix each column whose other value would cost more than the gap. A link also pays for its vertices.

    Returns the bound's rise, since a link that goes with its vertex may have a negative reduced cost.
    """
    lp = node.relaxation
    graph, free = lp.graph, upper & ~lower
    extra = np.where(upper, reduced.clip(0) * free, np.inf)
    extra[graph.n :] += np.where(graph.loops, 0, extra[graph.u]) + extra[graph.v]
    zeros = free & (extra >= gap)
    ones = free & ~zeros & (reduced <= -gap)
    upper &= ~zeros
    lower |= ones
    if lp.users == 1:
        lp.lower, lp.upper = lower.copy(), upper.copy()
    else:
        node.zeros = np.append(node.zeros, lp.columns[zeros[lp.columns]].astype(np.int32))
        node.ones = np.append(node.ones, np.flatnonzero(ones).astype(np.int32))
    return -float(reduced[zeros].clip(max=0).sum())
