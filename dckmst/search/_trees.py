"""The search for trees: span the graph round the current tree, keep the best subtree, exchange edges."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from .._compiled import kernel
from .._problem import Problem
from ._bound import Ascent
from ._candidates import among
from ._exchange import ball, exchange
from ._forest import Forest, take
from ._greedy import greedy_forest, roomiest
from ._subtree import OUT, ROOT, Rooted, best_subtree, hang
from ._tuning import T

INSIDE, OUTSIDE, SHUNNED, BARRED = range(4)
"""A vertex's rank. Edges are offered in the order of the greater rank of their ends, and never if BARRED."""


class Tree(NamedTuple):
    cost: float
    """inf for a forest that holds no valid tree."""
    parent: np.ndarray
    up: np.ndarray

    @property
    def edges(self) -> np.ndarray:
        below = np.flatnonzero(self.parent >= 0)
        return np.column_stack([below, self.parent[below]])


class TreeSearch:
    def __init__(self, problem: Problem, ascent: Ascent, rng: np.random.Generator):
        self.problem, self.ascent, self.rng = problem, ascent, rng
        self._nothing = Tree(math.inf, np.full(problem.n, OUT), np.zeros(problem.n))
        self._sort(ascent.penalty)

    def first(self) -> Tree:
        """The best subtree of a greedy spanning tree. On a complete graph it always finds a valid tree."""
        problem, rank = self.problem, np.zeros(self.problem.n, dtype=np.int8)
        edges = greedy_forest(problem._costs, problem.degree, rank == INSIDE, self._edges)
        tree = self.build(edges, offer=False)
        if tree.cost == math.inf and problem.k < problem.n:
            members = roomiest(problem, self.rng.random(problem.n))
            other = self.build(
                greedy_forest(problem._costs, problem.degree, members, self._edges), offer=False
            )
            tree = min(tree, other, key=lambda tree: tree.cost)
        return tree

    def build(self, edges: np.ndarray, offer: bool = True) -> Tree:
        """A tree that takes these edges first, in order, as far as they fit."""
        problem = self.problem
        if offer:
            everyone = np.ones(problem.n, dtype=bool)
            edges = greedy_forest(
                problem._costs, problem.degree, everyone, np.concatenate([edges, self._edges])
            )
        cost = problem._costs.between(edges[:, 0], edges[:, 1]).astype(float)
        return self._prune(hang(edges, cost, problem.n), self._nothing)

    def fresh(self) -> Tree:
        """A tree in a random region, or, with k = n, under shaken penalties."""
        problem, rng = self.problem, self.rng
        self._sort(self.ascent.penalty * rng.uniform(0.7, 1.3, problem.n), T.noise * rng.random())
        if problem.k == problem.n:
            return self.build(self._edges[:0])
        if rng.random() < T.guided:
            rank = (self.ascent.presence < rng.random() * rng.random(problem.n) + 0.05).astype(np.int8)
            return self._prune(self._span(self._nothing, rank, rank < 0), self._nothing)
        rank = np.full(problem.n, OUTSIDE if problem.required.any() else BARRED, dtype=np.int8)
        rank[self._ball(int(rng.integers(problem.n)), int(problem.k * rng.uniform(1.1, 2.5)), 99)] = INSIDE
        tree = self._prune(self._span(self._nothing, rank, rank < 0), self._nothing)
        return tree if tree.cost < math.inf else self.first()

    def improve(self, tree: Tree, kicks: int) -> Generator[tuple[int, Tree], None, None]:
        """Yields, after each piece of work, its number of kicks and the best tree of this walk."""
        best = tree
        for kick in range(kicks):
            if kick % 64 == 0:
                self._refresh(tree, kick)
            trial = self._kick(tree) if kick else self._settle(tree)
            if tree.cost < math.inf:
                heat = T.theat * (1 - kick / kicks) * np.abs(tree.up).sum() / self.problem.k
                accepted = trial.cost <= tree.cost + heat * self.rng.exponential()
            else:
                accepted = trial.cost < math.inf or self._progress(trial) >= self._progress(tree)
            if accepted:
                tree = trial
                best = tree if tree.cost <= best.cost else best
            yield 1, best

    def _refresh(self, tree: Tree, kick: int) -> None:
        problem = self.problem
        if kick == 0 and problem.required.any() and problem.k < problem.n and tree.cost < math.inf:
            self.ascent.add_candidates(among(problem._costs, np.flatnonzero(tree.parent != OUT)))
        self._sort(
            self.ascent.penalty * (self.rng.random() < T.pen), T.noise * self.rng.random() * (kick > 0)
        )

    def _progress(self, forest: Tree) -> int:
        """For a forest: the more edges, the nearer a tree. With k < n any forest is worth a visit."""
        return np.count_nonzero(forest.parent >= 0) if self.problem.k == self.problem.n else 0

    def _sort(self, penalty: np.ndarray, noise: float = 0.0) -> None:
        candidates = self.ascent.candidates
        key = candidates.penalised(penalty)
        if noise:
            key += noise * np.abs(candidates.cost) * self.rng.standard_normal(len(key))
        order = np.argsort(key)
        self._edges, self._cost = candidates.edges.take(order, axis=0), candidates.cost[order]

    def _ball(self, centre: int, size: int, reach: int) -> np.ndarray:
        luck = self.rng.integers(reach // 2, reach + 1, 16)
        return ball(self.ascent.candidates.adjacency, centre, size, luck)

    def _settle(self, tree: Tree) -> Tree:
        rank = (tree.parent == OUT).astype(np.int8)
        return self._prune(self._span(tree, rank, rank < 0), tree)

    def _kick(self, tree: Tree) -> Tree:
        """Rebuild the tree round a random vertex, with some vertices there invited and others shunned."""
        problem, rng = self.problem, self.rng
        rank = (tree.parent == OUT).astype(np.int8)
        kind, share, scale, place = rng.random(4)
        members = np.flatnonzero(rank == INSIDE)
        forced = kind < T.force and problem.k < problem.n
        centre = (
            int(place * problem.n) if forced or not len(members) else int(members[int(place * len(members))])
        )
        region = self._ball(centre, int(2 * (problem.k / 3 if forced else T.ball) ** scale) + 1, 6)
        loose = np.zeros(problem.n, dtype=bool)
        loose[region] = True
        if forced:
            forest = self._span(tree, np.where(loose, INSIDE, rank).astype(np.int8), loose)
            typical = np.abs(tree.up).sum() / problem.k
            bias = loose * typical * (0.3 + share) * (1 if rank[centre] == INSIDE else -1)
            return self._settle(self._prune(forest, tree, bias))
        rank[region[rng.random(len(region)) < share]] = INSIDE
        rank[region[rng.random(len(region)) < T.shun / len(region)]] = SHUNNED
        return self._prune(self._span(tree, rank, loose), tree)

    def _span(self, tree: Tree, rank: np.ndarray, loose: np.ndarray) -> Rooted:
        """A forest of the tree's edges that have no loose end, and then of the candidates by rank."""
        edges, cost = _offer(tree.parent, tree.up, self._edges, self._cost, rank, loose)
        taken = take(Forest.empty(self.problem.degree), edges, self.problem.k)
        return hang(edges.take(taken, axis=0), cost[taken], self.problem.n)

    def _prune(self, forest: Rooted, before: Tree, bias: np.ndarray | None = None) -> Tree:
        """The forest's best subtree, improved by exchanges where it differs from the tree before."""
        problem = self.problem
        order, parent, up = forest
        if problem.k == problem.n:
            chosen = np.full(problem.n, np.count_nonzero(parent >= 0) == problem.n - 1)
        else:
            chosen = best_subtree(
                Rooted(order, parent, up if bias is None else up + bias), problem.k, problem.required
            )
        if not chosen.any():
            return Tree(math.inf, parent, up)
        changed = _restrict(parent, up, chosen, before.parent)
        exchange(self.ascent.candidates.adjacency, problem.degree, parent, up, changed)
        return Tree(float(up.sum()), parent, up)


@kernel
def _offer(
    parent: np.ndarray,
    up: np.ndarray,
    edges: np.ndarray,
    cost: np.ndarray,
    rank: np.ndarray,
    loose: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    offered, price = np.empty((len(parent) + len(edges), 2), np.int64), np.empty(len(parent) + len(edges))
    count = 0
    for v in range(len(parent)):
        if parent[v] >= 0 and not (loose[v] or loose[parent[v]]):
            offered[count, 0], offered[count, 1], price[count] = v, parent[v], up[v]
            count += 1
    level, slot = np.empty(len(edges), np.int8), np.zeros(BARRED + 2, np.int64)
    slot[0] = count
    for at in range(len(edges)):
        level[at] = max(rank[edges[at, 0]], rank[edges[at, 1]])
        slot[level[at] + 1] += 1
    for at in range(BARRED):
        slot[at + 1] += slot[at]
    count = slot[BARRED]
    for at in range(len(edges)):
        to = slot[level[at]]
        offered[to, 0], offered[to, 1], price[to] = edges[at, 0], edges[at, 1], cost[at]
        slot[level[at]] += 1
    return offered[:count], price[:count]


@kernel
def _restrict(parent: np.ndarray, up: np.ndarray, chosen: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Cut the forest down to the chosen vertices. Returns a mask of those whose edges have changed."""
    changed = np.zeros(len(parent), np.bool_)
    for v in range(len(parent)):
        if not chosen[v] or parent[v] < 0 or not chosen[parent[v]]:
            parent[v], up[v] = ROOT if chosen[v] else OUT, 0.0
    for one, other in ((parent, before), (before, parent)):
        for v in range(len(parent)):
            if one[v] >= 0 and other[v] != one[v] and other[one[v]] != v:
                changed[v], changed[one[v]] = chosen[v], chosen[one[v]]
    return changed
