"""The search as a whole: where to start, and which starts deserve more kicks."""

import math
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from .._control import Control
from .._problem import Problem
from ._bound import Ascent
from ._paths import WHOLE_UP_TO, Path, PathSearch
from ._trees import Tree, TreeSearch
from ._tuning import T

_Solution = Tree | Path
_STARTS = 8


class Searcher:
    """Keeps the best tree found. The same seed and numbers of kicks give the same tree."""

    def __init__(self, problem: Problem, seed: int = 0):
        self.problem = problem
        self.ascent = Ascent(problem)
        """The lower bound, whose penalties steer the search."""
        self.kicks = 0
        self.trace: list[list[float]] = []
        """[seconds, kicks, cost] at each better tree."""
        self._paths = bool(problem.degree.max() == 2)
        self._moves: Any = (PathSearch if self._paths else TreeSearch)(
            problem, self.ascent, np.random.default_rng(seed)
        )
        self._best: _Solution | None = None
        self._control = Control()
        self._work = self._schedule()

    @property
    def cost(self) -> float:
        return math.inf if self._best is None else self._best.cost

    @property
    def edges(self) -> np.ndarray | None:
        return None if self._best is None or self.cost == math.inf else self._best.edges

    @property
    def proved(self) -> bool:
        return self.ascent.meets(self.cost)

    def search(self, control: Control, kicks: int | None = None) -> None:
        """Go on for about so many kicks, or until the control expires or the tree is proved optimal.

        The first call builds a tree however little time is left.
        """
        self._control = control
        if self._best is None:
            self._keep(self._moves.first())
        self._run(self._work, math.inf if kicks is None else kicks)

    def guide(self, u: np.ndarray, v: np.ndarray, weight: np.ndarray, control: Control, kicks: int) -> None:
        """Build a tree that prefers the edges (u, v) of high weight, kick it, and keep it if it is the best."""
        self._control = control
        order = np.lexsort((self.problem._costs.between(u, v), -np.round(weight, 6)))
        start = self._moves.build(np.column_stack([u, v]).astype(np.int64)[order])
        self._keep(start)
        self._run(self._walk(start, kicks), math.inf)

    def _run(self, work: Iterator[None], kicks: float) -> None:
        last = self.kicks + kicks
        while self.kicks < last and not (self._control.expired() or self.proved) and next(work, True) is None:
            self._control.report(self.cost, self.ascent.bound)

    def _keep(self, found: _Solution) -> None:
        if found.cost < self.cost:
            self.trace.append([self._control.elapsed(), self.kicks, found.cost])
        if found.cost <= self.cost:
            self._best = found

    def _walk(self, start: _Solution, kicks: int) -> Generator[None, None, _Solution]:
        for done, start in self._moves.improve(start, kicks):  # noqa: B020
            self.kicks += done
            self._keep(start)
            yield
        return start

    def _schedule(self) -> Iterator[None]:
        """Tournaments of growing length: the better half of the starts goes on, with twice the kicks."""
        problem = self.problem
        assert self._best is not None
        large = problem.n > WHOLE_UP_TO
        yield from self._walk(self._best, 0 if self._paths else 1)
        self.ascent.run(self._control, self.cost, 30 if large else 150)
        yield from self._walk(self._moves.build(np.empty((0, 2), dtype=np.int64)), 1)
        kicks = T.base * (max(problem.k // 8, 10) if self._paths else 6)
        while True:
            starts = []
            for _ in range(0 if large else 2 if problem.k == problem.n else _STARTS):
                starts.append((yield from self._walk(self._moves.fresh(), int(kicks))))
            length = int(kicks)
            while len(starts) > 1:
                length *= 2
                starts = sorted(starts, key=lambda start: start.cost)[: len(starts) // 2]
                for at, start in enumerate(starts):
                    starts[at] = yield from self._walk(start, length)
            yield from self._walk(self._best, int(8 * kicks))
            self.ascent.run(self._control, self.cost, 20 if large else 100)
            kicks *= 1.3
