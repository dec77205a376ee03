"""The turns that the search for trees gets during a proof."""

import threading
from collections import deque

import numpy as np

from ...core._control import Control
from .._job import Search

_SHORTEST_TURN, _TURN_WHILE_IDLE = 0.2, 0.02
"""In seconds."""
_SOLUTIONS_KEPT = 8

_Solution = tuple[np.ndarray, np.ndarray, np.ndarray, int]


class Turns:
    """They all fall to one thread: that given, or else the first to take one."""

    def __init__(
        self, search: Search, control: Control, share: float, head_start: float, thread: int | None = None
    ) -> None:
        self._search, self._control, self._share = search, control, share
        self._start, self._searched, self._followed = control.elapsed() + head_start, 0.0, 0.0
        self._thread = thread
        self._latest: deque[_Solution] = deque(maxlen=1)
        self._recent: deque[_Solution] = deque(maxlen=_SOLUTIONS_KEPT)

    def leave(self, u: np.ndarray, v: np.ndarray, weight: np.ndarray, _: Control, kicks: int) -> None:
        """A solution for the next turn to follow, so that the proof need not wait for the search."""
        self._latest.append((u, v, weight, kicks))

    def take(self, seconds: float = _TURN_WHILE_IDLE) -> None:
        """A new solution goes first. The time is halved between following solutions and free search."""
        self._thread = threading.get_ident()
        if self._latest:
            self._recent.append(self._latest.pop())
            self._follow(self._recent[-1])
        elif self._recent and self._followed < self._searched:
            self._recent.rotate()
            self._follow(self._recent[-1])
        else:
            self._search.search(turn := self._control.share(seconds))
            self._searched += turn.elapsed()

    def _follow(self, solution: _Solution) -> None:
        u, v, weight, kicks = solution
        self._search.guide(u, v, weight, turn := self._control.share(), kicks)
        self._followed += turn.elapsed()

    def if_owed(self) -> None:
        if threading.get_ident() == self._thread:
            owed = self._share * (self._control.elapsed() - self._start) - self._searched - self._followed
            if self._latest or owed > min(_SHORTEST_TURN, self._control.time_limit / 10):
                self.take(owed)
