"""The nodes that are still open, which several threads may take from."""

import heapq
import itertools
import math
import threading

from .._incumbent import Incumbent
from ._node import Node
from ._relaxation import Relaxation


class Frontier:
    """Best bound first, with dives. Tells the incumbent the least bound of all nodes, taken or not.

    Nodes share their parent's relaxation, which serves one thread at a time. So when a thread has found
    nothing to take, the next one to finish a node leaves it a node with a copy.
    """

    def __init__(self, best: Incumbent) -> None:
        self._incumbent = best
        self._open: list[tuple[float, int, Node]] = []
        self._taken: set[Node] = set()
        self._serial = itertools.count()
        self._changed = threading.Condition()
        self._wanted = False
        self.closed = False

    def add(self, node: Node) -> None:
        with self._changed:
            heapq.heappush(self._open, (node.bound, next(self._serial), node))

    def take(self, wait: float = 0.0) -> Node | None:
        """The best node whose relaxation is free, if there is one now or within so many seconds."""
        with self._changed:
            if (node := self._pop_free()) is None:
                self._wanted = True
                if wait and not self.closed and self._changed.wait(wait):
                    node = self._pop_free()
            if node is not None:
                self._taken.add(node)
            return node

    def _pop_free(self) -> Node | None:
        busy, passed = [node.relaxation for node in self._taken], []
        while self._open and self._open[0][2].relaxation in busy:
            passed.append(heapq.heappop(self._open))
        node = heapq.heappop(self._open)[2] if self._open else None
        for entry in passed:
            heapq.heappush(self._open, entry)
        return node

    def replace(self, node: Node, children: list[Node]) -> Node | None:
        """Close a node that was taken. Returns the child that its thread should go on with, if any."""
        with self._changed:
            if self.closed:
                return None
            node.relaxation.users -= 1
            following = children.pop(0) if children and self._dives(children[0]) else None
            for child in children:
                self.add(child)
            if self._wanted:
                self._spare_one(node.relaxation)
            self._taken.remove(node)
            if following is not None:
                self._taken.add(following)
            self.raise_bound()
            self.closed = not (self._open or self._taken)
            self._changed.notify_all()
            return following

    def _spare_one(self, relaxation: Relaxation) -> None:
        if sharing := [entry for entry in self._open if entry[2].relaxation is relaxation]:
            min(sharing)[2].relaxation, self._wanted = relaxation.unshared(), False

    def _dives(self, child: Node) -> bool:
        """Stay with a child, whose relaxation is warm, unless other nodes have much lower bounds."""
        return not self._open or child.bound <= (self._open[0][0] + self._incumbent.cutoff) / 2

    def raise_bound(self) -> None:
        with self._changed:
            if not self.closed:
                bounds = [node.bound for node in self._taken] + [entry[0] for entry in self._open[:1]]
                self._incumbent.raise_bound(min(bounds, default=math.inf))

    def close(self) -> None:
        """End the proof for every thread, and free its relaxations. The bound stays where it is."""
        with self._changed:
            self.closed = True
            self._open.clear()
            self._taken.clear()
            self._changed.notify_all()
