"""A part of the search: a relaxation, and the columns fixed on top of it."""

from dataclasses import dataclass, field, replace

import numpy as np

from ._relaxation import Relaxation


def _none() -> np.ndarray:
    return np.empty(0, dtype=np.int32)


@dataclass(eq=False)
class Node:
    relaxation: Relaxation
    bound: float
    root: int | None = None
    """A vertex that every tree of this part holds."""
    zeros: np.ndarray = field(default_factory=_none)
    ones: np.ndarray = field(default_factory=_none)
    depth: int = 0
    """Branchings since the root was chosen."""
    origin: tuple[int, int, float, float] | None = None
    """The branching that made it: the column's name, its new value, how far that moved, the objective before."""

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper bound of each column."""
        graph = self.relaxation.graph
        lower, upper = self.relaxation.lower.copy(), self.relaxation.upper.copy()
        lower[self.ones], upper[self.zeros] = True, False
        if self.root is not None:
            lower[self.root] = True
            if not graph.paths:
                upper[graph.n : 2 * graph.n] = False
                lower[graph.n + self.root] = upper[graph.n + self.root] = True
        return lower, upper

    def child(self, columns: np.ndarray, value: int) -> "Node":
        self.relaxation.users += 1
        if value:
            return replace(self, ones=np.append(self.ones, columns), origin=None)
        return replace(self, zeros=np.append(self.zeros, columns), origin=None)

    def narrow(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """Move to a relaxation of its own that has these bounds built in."""
        self.relaxation = self.relaxation.narrowed(lower, upper)
        self.zeros, self.ones = _none(), _none()
