"""The best tree so far, and how close to it a bound must come."""

import math

import numpy as np

from ...core._check import checked_cost
from ...core._control import Control
from ...core._errors import InvalidTreeError
from ...core._problem import Problem

RELATIVE_TOLERANCE = 1e-9
"""For real costs, `optimal` means that no tree is cheaper by this share of the tree's absolute costs."""
_ROUNDING = 1e-13
_MEAN_SCALED_COST = 1000.0


class Incumbent:
    def __init__(self, problem: Problem, control: Control, costs: np.ndarray) -> None:
        self._problem, self._control = problem, control
        self.edges: np.ndarray | None = None
        self.cost = self.cutoff = math.inf
        """A part of the search whose bound reaches the cutoff holds no cheaper tree."""
        sizes = np.abs(costs)
        whole = problem._costs.whole and 0 < sizes.max() < 2**53
        self._step = float(np.gcd.reduce(sizes.astype(np.int64))) if whole else 0.0
        """Every tree costs a multiple of this."""
        self._mean = float(np.median(sizes[:: 1 + len(sizes) // 1000]))

    def offer(self, edges: np.ndarray | None) -> bool:
        """Keep `edges` if they are the best tree yet. Returns whether they are a valid tree at all."""
        if edges is None:
            return False
        try:
            cost = checked_cost(self._problem, edges)
        except InvalidTreeError:
            return False
        if cost < self.cost:
            size = float(np.abs(self._problem._costs.between(edges[:, 0], edges[:, 1])).sum())
            self.edges, self.cost, self._mean = edges, cost, size / len(edges) or self._mean
            if self._step:
                margin = max(self._step * (1 - 1e-5) - _ROUNDING * size, _ROUNDING * size)
            else:
                margin = RELATIVE_TOLERANCE * (size or 1e-6 * self._mean)
            self.cutoff = cost - margin
            self._control.report(cost=cost)
        return True

    @property
    def scale(self) -> float:
        """A factor for the costs under which the differences that matter exceed an LP solver's tolerances."""
        scale = _MEAN_SCALED_COST / (self._mean or 1.0)
        return min(max(scale, 1e-3 / self._step), 1e6 * scale) if self._step else scale

    def rounded(self, bound: float) -> float:
        """A bound, raised to the next cost that a tree can have."""
        if not self._step or not math.isfinite(bound):
            return bound
        return self._step * math.ceil((bound - _ROUNDING * abs(bound)) / self._step - 1e-5)
