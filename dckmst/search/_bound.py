"""A lower bound for the whole graph, by Lagrangian relaxation.

Kruskal's algorithm merges clusters at rising heights, and no edge between two clusters costs less than the
height at which they merge. So a tree costs at least the sum of the merges whose two sides it both touches.
The vertex set with the least such sum is found by dynamic programming, with a prize for each vertex in
place of k. Degree bounds become penalties on the vertices, found by subgradient ascent. With k = n this is
the bound of Held and Karp.
"""

import math
from typing import NamedTuple

import numpy as np

from .._control import Control
from .._problem import Problem
from ._candidates import Candidates, choose_candidates
from ._clusters import best_mix
from ._forest import Forest, take
from ._tuning import T
from ._spanning import spanning_forest

_MEETS = 1e-9
_ROUNDING = 1e-13
_FIRST_PACE, _LAST_PACE = 1.0, 2e-3
_MOMENTUM = 0.6


def lower_bound(problem: Problem, control: Control, upper: float) -> float:
    """No tree costs less. `upper` is the cost of a known tree, or inf."""
    ascent = Ascent(problem)
    ascent.run(control, upper)
    return ascent.bound


class _Relaxed(NamedTuple):
    value: float
    excess: np.ndarray
    """How far each vertex is above its degree bound: a subgradient."""
    chosen: np.ndarray
    error: float
    """More than rounding can have added to the value."""


class Ascent:
    """Climbs on the candidate edges. Only values confirmed on the whole graph become the `bound`."""

    def __init__(self, problem: Problem):
        self.problem = problem
        self.penalty = np.zeros(problem.n)
        """The best penalties so far."""
        self.spanning = spanning_forest(problem._costs, self.penalty)
        self.converged = False
        self.steps = 0
        self.bound = -math.inf
        self._candidates: Candidates | None = None
        self._path = problem.d == 2
        self._ports = np.minimum(problem.degree, problem.n - 1)
        self._needed = problem.required | (problem.k == problem.n)
        self._prize = 0.0
        self.presence = np.ones(problem.n)
        self._value = self._confirm(self.spanning)
        self._trial, self._direction = self.penalty, np.zeros(problem.n)
        self._pace, self._stalled = _FIRST_PACE, 0

    @property
    def candidates(self) -> Candidates:
        if self._candidates is None:
            self._candidates = choose_candidates(self.problem, self.spanning)
        return self._candidates

    def add_candidates(self, edges: np.ndarray) -> None:
        self._candidates = Candidates(self.problem._costs, self.candidates.edges, edges)

    def meets(self, cost: float) -> bool:
        return math.isfinite(cost) and self.bound >= cost - _MEETS * abs(cost)

    def run(self, control: Control, upper: float, steps: float = math.inf) -> None:
        """Climb until converged, for at most so many steps. It leaves time to confirm the last of them."""
        last, reserve = self.steps + steps, 0.0
        while (
            not (self.converged or self.meets(upper)) and self.steps < last and control.remaining() > reserve
        ):
            start, pause = self._value, min(last, 4 * self.steps + 10)
            while not self.converged and self.steps < pause and control.remaining() > reserve:
                self._step(upper)
                if self._rounded(self._value) >= upper - _MEETS * abs(upper):
                    break
            if self._value > start and not control.interrupted:
                began = control.elapsed()
                spanning = spanning_forest(self.problem._costs, self.penalty)
                self._value = self._confirm(spanning)
                self.add_candidates(spanning)
                reserve = control.elapsed() - began
        control.report(bound=self.bound)

    def _step(self, upper: float) -> None:
        self.steps += 1
        value, excess, chosen, _ = self._relax(self.candidates, self._trial)
        weight = max(T.mom, 1 / self.steps)
        self.presence += weight * (chosen - self.presence)
        if value > self._value:
            if (excess * self._direction).sum() >= 0:
                self._pace *= T.up
            self._value, self.penalty = value, self._trial
        elif self.steps > 1:
            self._pace *= T.down
        self._direction += weight * (excess - self._direction)
        centre = self.penalty if T.vol else self._trial
        direction = self._direction + T.mix * excess
        if not self._path:
            direction[(centre <= 0) & (direction < 0)] = 0
        if self.steps == 1:
            self._unit = np.abs(Candidates(self.problem._costs, self.spanning).cost).mean() * T.first
        self.converged = not (direction.any() and self._pace > T.last and self.steps < 3000)
        if not self.converged:
            trial = centre + self._pace * self._unit * direction
            self._trial = trial if self._path else np.maximum(trial, 0)

    def _confirm(self, spanning: np.ndarray) -> float:
        """The true value of the best penalties, given the whole graph's spanning forest under them."""
        value, _, _, error = self._relax(Candidates(self.problem._costs, spanning), self.penalty)
        if math.isfinite(value):
            self.bound = max(self.bound, self._rounded(value - error))
        else:
            self.converged = True
        return value

    def _rounded(self, value: float) -> float:
        return float(np.ceil(value)) if self.problem._costs.whole else value

    def _relax(self, candidates: Candidates, penalty: np.ndarray) -> _Relaxed:
        n = self.problem.n
        cost = candidates.penalised(penalty)
        order = np.argsort(cost)
        order = order[take(Forest.empty(np.full(n, n)), candidates.edges.take(order, axis=0), n)]
        edges, height, credit = candidates.edges[order], cost[order], self._ports * penalty
        if self.problem.k < n:
            value, used, chosen, prize = best_mix(edges, height, credit, self._needed, self.problem.k, self._prize)
            self._prize = prize
        else:
            value = height.sum() - credit.sum() if len(edges) == n - 1 else math.inf
            used, chosen, prize = np.ones(len(edges)), np.ones(n), 0.0
        excess = np.bincount(edges.ravel(), np.repeat(used, 2), n) - self._ports * chosen
        if self._path:  # Two vertices of a path have a port to spare.
            ends = np.argpartition(penalty, 1)[:2]
            value += penalty[ends].sum()
            excess[ends] += 1
        magnitude = (np.abs(height) * used).sum() + 2 * np.abs(credit).sum() + prize * self.problem.k
        return _Relaxed(float(value), excess, chosen, _ROUNDING * float(magnitude))
