"""The search tree: each node is bounded and split, and its relaxation steers a local search."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core._control import Control
from .._incumbent import Incumbent
from ._branching import Brancher
from ._cutting import Cutter
from ._frontier import Frontier
from ._highs import own_scheduler
from ._node import Node
from ._solution import INTEGRAL, Separator, Support
from ._start import first_node

_GUIDED_KICKS = 30
_PATH_KICKS_PER_TREE_KICK = 6
_ITERATIONS_BETWEEN_GUIDES = 1000
_WAIT = 0.05
"""In seconds: how soon a thread without a node notices that the time is up."""
_SETUP_OVER_LISTING = 10
"""Building the first relaxation cannot be interrupted, and takes so many times as long as listing links."""

Guide = Callable[[np.ndarray, np.ndarray, np.ndarray, Control, int], None]
"""As `Search.guide`."""


class Proof:
    """Tells the incumbent of its trees and bounds, and adds its own figures to `stats`.

    It asks `guide` to make trees of the relaxation's solutions, and calls `meanwhile` at each new bound.
    One thread calls `run`, and any others call `help`.
    """

    def __init__(
        self,
        best: Incumbent,
        control: Control,
        stats: dict[str, Any],
        guide: Guide | None = None,
        meanwhile: Callable[[], None] | None = None,
    ) -> None:
        self._incumbent, self._control, self._stats = best, control, stats
        self._guide, self._meanwhile = guide, meanwhile
        self._frontier = Frontier(best)
        self._nodes = self._guided_at = 0

    def run(self) -> None:
        best, control, began = self._incumbent, self._control, self._control.elapsed()
        edges = best.problem._costs.edges()
        if control.remaining() <= _SETUP_OVER_LISTING * (control.elapsed() - began):
            return
        first, density = first_node(best.problem, edges, best.edges, control)
        del edges
        self._effort = effort = first.relaxation.effort
        self._cutter = Cutter(control, best, Separator(best, density, control.seed), self._on_bound)
        self._brancher = Brancher(control, best, density, len(first.relaxation.cost))
        self._frontier.add(first)
        del first
        try:
            self.help()
        finally:
            counts = {"nodes": self._nodes, "cuts": effort.cuts, "simplex_iterations": effort.iterations}
            self._stats.update({name: self._stats.get(name, 0) + count for name, count in counts.items()})

    @own_scheduler()
    def help(self, idle: Callable[[], None] | None = None) -> None:
        """Explore nodes until the proof ends. While there is none to take, call `idle` or else wait."""
        frontier, node = self._frontier, None
        try:
            while not (frontier.closed or self._incumbent.proved):
                if node is None and (self._nodes or not idle):  # The root goes to a thread that would wait.
                    node = frontier.take(0.0 if idle else _WAIT)
                if node is not None:
                    if (children := self._explore(node)) is None:
                        return frontier.raise_bound()
                    node = frontier.replace(node, children)
                elif self._control.expired():
                    return
                elif idle:
                    idle()
        finally:
            frontier.close()

    def _explore(self, node: Node) -> list[Node] | None:
        """Bound a node. Returns the nodes that take its place, or None if it could not be finished."""
        self._nodes += 1
        values = self._cutter.tighten(node)
        if node.origin is not None:
            self._brancher.learn(node.origin, node.bound)
        if self._nodes == 1:
            self._frontier.raise_bound()
            note_root(self._stats, self._incumbent.top)
        if values is not None:
            self._seek_trees(node, values, urgent=node.depth == 0)
        if node.bound >= self._incumbent.cutoff:
            return []
        if values is None:
            return None
        node.rows = node.relaxation.tight_rows()
        return self._brancher.split(node, values)

    def _on_bound(self, node: Node, values: np.ndarray) -> None:
        self._frontier.raise_bound()
        if self._control.expired():
            return
        if self._meanwhile is not None:
            self._meanwhile()
        self._seek_trees(node, values, urgent=False)

    def _seek_trees(self, node: Node, values: np.ndarray, urgent: bool) -> None:
        """Take the solution if it is a tree, or now and then let the searcher make one of it."""
        u, v, x = Support.of(node.relaxation.held, values).edges()
        is_tree = x.min(initial=1) > 1 - 100 * INTEGRAL and self._incumbent.offer(np.column_stack([u, v]))
        waited = self._effort.iterations - self._guided_at
        due = waited > (0 if urgent else _ITERATIONS_BETWEEN_GUIDES + self._guided_at // 20)
        if self._guide and due and len(x) and not is_tree and not self._control.expired():
            self._guided_at = self._effort.iterations
            kicks = _GUIDED_KICKS + min(self._guided_at // 50, 100 + self._guided_at // 200)
            kicks //= _PATH_KICKS_PER_TREE_KICK if node.relaxation.graph.directed else 1
            self._guide(u, v, x.clip(max=1), self._control, kicks)


def note_root(stats: dict[str, Any], best: Incumbent) -> None:
    """The bound and the time before any branching."""
    stats.update(
        root_bound=best.bound if math.isfinite(best.bound) else None, root_seconds=best.control.elapsed()
    )
