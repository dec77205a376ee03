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

from .._compiled import kernel
from .._control import Control
from .._problem import Problem
from ._candidates import Candidates, choose_candidates
from ._forest import Forest, leader_of, take
from ._spanning import spanning_forest

_MEETS = 1e-9
_ROUNDING = 1e-13
_FIRST_PACE, _LAST_PACE = 1.0, 2e-3
_MOMENTUM = 0.6
_PRIZE_ROUNDS = 30


def lower_bound(problem: Problem, control: Control, upper: float) -> float:
    """No tree costs less. `upper` is the cost of a known tree, or inf."""
    ascent = Ascent(problem)
    ascent.run(control, upper)
    return ascent.bound


class _Relaxed(NamedTuple):
    value: float
    excess: np.ndarray
    """How far each vertex is above its degree bound: a subgradient."""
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
        value, excess, _ = self._relax(self.candidates, self._trial)
        if value > self._value:
            self._value, self.penalty, self._stalled = value, self._trial, 0
        else:
            self._stalled += 1
        if self._stalled >= 8:
            self._pace, self._stalled = self._pace * 0.7, 0
        if not self._path:
            excess[(self._trial <= 0) & (excess < 0)] = 0
        self._direction = _MOMENTUM * self._direction + (1 - _MOMENTUM) * excess
        room = min(upper - self._value, 0.3 * abs(self._value) or np.abs(self.candidates.cost).mean())
        length = float(np.square(excess).sum())
        self.converged = not (length > 1e-12 and room > 0 and self._pace > _LAST_PACE and self.steps < 3000)
        if not self.converged:
            trial = self._trial + 2 * self._pace * room / length * self._direction
            self._trial = trial if self._path else np.maximum(trial, 0)

    def _confirm(self, spanning: np.ndarray) -> float:
        """The true value of the best penalties, given the whole graph's spanning forest under them."""
        value, _, error = self._relax(Candidates(self.problem._costs, spanning), self.penalty)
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
            value, used, chosen, prize = _best_mix(edges, height, credit, self._needed, self.problem.k)
        else:
            value = height.sum() - credit.sum() if len(edges) == n - 1 else math.inf
            used, chosen, prize = np.ones(len(edges)), np.ones(n), 0.0
        excess = np.bincount(edges.ravel(), np.repeat(used, 2), n) - self._ports * chosen
        if self._path:  # Two vertices of a path have a port to spare.
            ends = np.argpartition(penalty, 1)[:2]
            value += penalty[ends].sum()
            excess[ends] += 1
        magnitude = (np.abs(height) * used).sum() + 2 * np.abs(credit).sum() + prize * self.problem.k
        return _Relaxed(float(value), excess, _ROUNDING * float(magnitude))


def _best_mix(
    edges: np.ndarray, height: np.ndarray, credit: np.ndarray, needed: np.ndarray, k: int
) -> tuple[float, np.ndarray, np.ndarray, float]:
    """The value at the best prize, the shares of merges and vertices that mix to k vertices, and the prize."""
    sides = _merges(edges, len(credit))

    def choose(prize: float) -> tuple[float, int, np.ndarray, np.ndarray]:
        used, chosen = _best_set(sides, height, credit + prize, needed)
        return height[used].sum() - credit[chosen].sum(), np.count_nonzero(chosen), used, chosen

    small, prize = choose(0.0), 0.0
    if small[1] >= k:
        return small[0], 1.0 * small[2], 1.0 * small[3], prize
    large = choose(2 * (np.abs(height).sum() + np.abs(credit).sum()) or 1.0)
    if large[1] < k:
        return math.inf, 1.0 * large[2], 1.0 * large[3], prize
    for _ in range(_PRIZE_ROUNDS):
        prize = max((large[0] - small[0]) / (large[1] - small[1]), 0.0)
        found = choose(prize)
        if not small[1] < found[1] < large[1]:
            break
        small, large = (found, large) if found[1] < k else (small, found)
    share = (k - small[1]) / (large[1] - small[1])
    used, chosen = (share * large[at] + (1 - share) * small[at] for at in (2, 3))
    return found[0] + prize * (k - found[1]), used, chosen, prize


@kernel
def _merges(edges: np.ndarray, n: int) -> np.ndarray:
    """The leaders of the two clusters that each edge merges. The first leads the union."""
    leader = np.arange(n)
    sides = np.empty((len(edges), 2), np.int64)
    for at in range(len(edges)):
        a, b = leader_of(leader, edges[at, 0]), leader_of(leader, edges[at, 1])
        a, b = min(a, b), max(a, b)
        leader[b], sides[at, 0], sides[at, 1] = a, a, b
    return sides


@kernel
def _best_set(
    sides: np.ndarray, height: np.ndarray, prize: np.ndarray, needed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the merges and vertices of the non-empty set with the least heights less prizes."""
    n, m = len(prize), len(sides)
    value, holds = np.empty(n), np.empty(n, np.int64)
    total = 0
    for v in range(n):
        value[v], holds[v] = -prize[v], needed[v]
        total += holds[v]
    kept = np.empty((m, 2), np.bool_)
    for at in range(m):
        a, b = sides[at, 0], sides[at, 1]
        both = value[a] + value[b] + height[at]
        only_a, only_b = np.inf if holds[b] else value[a], np.inf if holds[a] else value[b]
        value[a] = min(both, only_a, only_b)
        kept[at, 0] = both == value[a] or only_a <= only_b
        kept[at, 1] = both == value[a] or only_a > only_b
        holds[a] += holds[b]
        value[b] = np.inf
    top, least = 0, np.inf
    for v in range(n):
        if holds[v] == total and value[v] < least:
            top, least = v, value[v]
    used, chosen = np.zeros(m, np.bool_), np.zeros(n, np.bool_)
    chosen[top] = True
    for at in range(m - 1, -1, -1):
        a, b = sides[at, 0], sides[at, 1]
        if chosen[a]:
            chosen[a], chosen[b], used[at] = kept[at, 0], kept[at, 1], kept[at, 0] and kept[at, 1]
    return used, chosen
