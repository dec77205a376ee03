"""The search tree: best bound first, with dives, and a local search steered by the relaxations."""

import heapq
import itertools
import math
from typing import Any

import numpy as np

from .._control import Control
from .._problem import Outcome, Problem
from ..search._searcher import Searcher
from ._branching import Brancher
from ._cutting import INTEGRAL, LOG, Cutter, Solution
from ._graph import build_graph, cheapest_at_each_vertex
from ._incumbent import Incumbent
from ._node import Node
from ._relaxation import P, Relaxation

_FIRST_LINKS = P("FIRST", 5)


class Search:
    def __init__(self, problem: Problem, control: Control, searcher: Searcher) -> None:
        self._problem, self._control, self._searcher = problem, control, searcher
        u, v, costs = problem._costs.edges()
        self.incumbent = Incumbent(problem, control, costs)
        self.incumbent.offer(searcher.edges)
        relaxation, density = _first_relaxation(problem, u, v, costs, searcher.edges)
        self._cutter = Cutter(problem, control, self.incumbent, density)
        self._cutter.on_bound = self._report
        self._brancher = Brancher(control, self.incumbent, density, len(relaxation.cost))
        root = int(np.where(problem.required | (problem.k == problem.n), density, -np.inf).argmax())
        relaxation.users = 1
        self._open: list[tuple[float, int, Node]] = []
        self._serial = itertools.count()
        self._push(Node(relaxation, -math.inf, root if relaxation.lower[root] else None))
        self.stats: dict[str, Any] = {"nodes": 0}
        self._next_guide = 0

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._serial), node))

    def bound(self, *current: Node) -> float:
        bounds = [node.bound for node in current] + [entry[0] for entry in self._open[:1]]
        return min(self.incumbent.rounded(min(bounds, default=math.inf)), self.incumbent.cost)

    def _report(self, node: Node) -> None:
        self._control.report(bound=self.bound(node))

    def run(self) -> Outcome:
        node = None
        while (node or self._open) and not self._control.expired():
            node = node or heapq.heappop(self._open)[2]
            children = self._explore(node) if node.bound < self.incumbent.cutoff else []
            node.relaxation.users -= 1
            node = children.pop(0) if children and self._dives(children[0]) else None
            for child in children:
                self._push(child)
        if node:
            self._push(node)
        proved = not self._open or self._open[0][0] >= self.incumbent.cutoff > -math.inf
        self.stats["cuts"] = self._cutter.cuts
        return Outcome(self.incumbent.edges, self.bound(), proved, self.stats)

    def _dives(self, child: Node) -> bool:
        """Stay with a child, whose relaxation is warm, unless other nodes have much lower bounds."""
        if not self._open or self.incumbent.edges is None:
            return True
        lowest = self._open[0][0]
        return child.bound <= lowest + P("DIVE", 0.5) * (self.incumbent.cutoff - lowest)

    def _explore(self, node: Node) -> list[Node]:
        """Bound a node. Returns the nodes that take its place."""
        self.stats["nodes"] += 1
        while True:
            values = self._cutter.tighten(node)
            if node.origin is not None:
                self._brancher.learn(node.origin, node.bound)
                node.origin = None
            if self.stats["nodes"] == 1:
                self.stats.update(root_bound=min(node.bound, self.incumbent.cost), root_seconds=self._control.elapsed())
            if LOG and (node.depth == 0 or self.stats["nodes"] % 50 == 0):
                lp = node.relaxation
                print(f"{self._control.elapsed():.2f} node {self.stats['nodes']} open {len(self._open)} root {node.root} depth {node.depth} bound {node.bound:.6f} low {self.bound(node):.6f} inc {self.incumbent.cost:.6f} rows {len(lp.rows)} cols {len(lp.columns)}/{len(lp.cost)} nz {lp._highs.getNumNz()} it {lp.iterations}", "" if values is None else f"y1 {(values[:lp.graph.n]>.999).sum()} y+ {(values[:lp.graph.n]>.001).sum()}", flush=True)
            if values is None:
                return [] if node.bound >= self.incumbent.cutoff else [node.child(node.ones[:0], 1)]
            before = self.incumbent.cost
            self._seek_trees(node, Solution.of(node.relaxation, values))
            if node.bound >= self.incumbent.cutoff:
                return []
            if self.incumbent.cost == before:
                node.relaxation.objective_before = node.bound
                return self._brancher.split(node, values)

    def _seek_trees(self, node: Node, solution: Solution) -> None:
        u, v, x = solution.edges()
        if x.min() > 1 - 100 * INTEGRAL and self.incumbent.offer(np.column_stack([u, v])):
            return
        if self.stats["nodes"] >= self._next_guide:
            self._next_guide = self.stats["nodes"] + 1 + int(self.stats["nodes"] ** 0.5)
            self._searcher.guide(u, v, x.clip(max=1), self._control, P("GK", 100))
            self.incumbent.offer(self._searcher.edges)


def _first_relaxation(
    problem: Problem, u: np.ndarray, v: np.ndarray, costs: np.ndarray, tree: np.ndarray | None
) -> tuple[Relaxation, np.ndarray]:
    """The relaxation on each vertex's cheapest edges and the tree's; and how dense each vertex's area is."""
    n = problem.n
    paths = bool(problem.degree.max() <= 2)
    graph = build_graph(n, 0.5, u, v)
    chosen = cheapest_at_each_vertex(graph, costs, _FIRST_LINKS, np.inf)
    ends, others = np.concatenate([u[chosen], v[chosen]]), np.concatenate([v[chosen], u[chosen]])
    count = np.bincount(ends, minlength=n).clip(1)
    density = -np.bincount(ends, np.tile(costs[chosen], 2), n) / count
    for _ in range(4):
        density = (density + np.bincount(ends, density[others], n) / count) / 2
    if tree is not None:
        chosen[np.searchsorted(u * n + v, tree.min(axis=1).astype(np.int64) * n + tree.max(axis=1))] = True
    if not paths:
        graph = build_graph(n, 1.0, np.concatenate([u, v]), np.concatenate([v, u]))
        costs, chosen = np.tile(costs, 2), np.tile(chosen, 2)
    lower = np.zeros(2 * n + len(costs), dtype=bool)
    lower[:n] = problem.required | (problem.k == n)
    costs = np.concatenate([np.zeros(2 * n), costs])
    return Relaxation(graph, costs, lower, problem.k, np.flatnonzero(chosen)), density
