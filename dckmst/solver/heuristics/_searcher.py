"""The search as a whole: where to start, and which starts deserve more kicks."""

from collections.abc import Generator, Iterator
from concurrent.futures import Future
from typing import Any

import numpy as np

from ...core._control import Control
from ...core._costs import Points
from .._incumbent import Edges, Found, Incumbent
from .._settings import LARGE, Tactics
from .._threads import Crew, usable_threads
from ..bounds._lagrangian import Ascent
from ._greedy import snake
from ._tree_kicks import Tree
from ._tree_windows import LargeTreeSearch
from ._trees import TreeSearch
from .paths._search import Path, PathSearch
from .paths._windows import LargePathSearch

_GROWTH = 1.3
_FAR_BEHIND, _ROUNDS_OF_REST = 1.005, 3
"""Among many points, a new path takes long to build, and seldom beats one that has had its kicks."""
_KICKS_A_ROUNDING, _KICKS_AFTER_CROSSING = 25, 10
_TRACE_POINTS = 200


class Searcher:
    """The search and the Lagrangian bound take turns, since the bound's penalties steer the search.

    The same seed and numbers of kicks give the same tree.
    """

    def __init__(self, best: Incumbent, seed: int = 0, tactics: Tactics | None = None):
        self.problem, self._best, self._control = best.problem, best, best.control
        self.kicks = 0
        self.trace: list[list[float]] = []
        """[seconds, kicks, cost] at each better tree."""
        self.descent_seconds: float | None = None
        """When the first local optimum was reached."""
        self._tactics, self._rng = tactics or Tactics(), np.random.default_rng(seed)
        self._paths = bool(self.problem.degree.max() == 2)
        shapeless = self._paths and not isinstance(self.problem._costs, Points)
        self._large = self.problem.n > (2 * LARGE if shapeless else LARGE)
        self._champion: Tree | Path | None = None
        """The best that the moves can work on."""
        self._ascent: Ascent
        self._moves: Any = None
        self._rest = 0
        """Rounds until the next new start in a large graph."""
        self._crew, self._given = Crew(), best.edges
        self._work = self._schedule()

    def search(self, control: Control, kicks: int | None = None) -> None:
        """It builds a tree however little time is left, and descends however few the kicks."""
        with self._crew.at_work(control, usable_threads(control) if self._large else 1) as self._control:
            while not (self._best.proved or (control.expired() and self._has_tried)):
                if kicks is not None and self.kicks >= kicks and self.descent_seconds is not None:
                    return
                next(self._work)
                control.report()

    def guide(self, u: np.ndarray, v: np.ndarray, weight: np.ndarray, control: Control, kicks: int) -> None:
        self._control = control
        if self._moves is not None:
            for _ in self._round(u, v, weight, kicks):
                if control.expired() or self._best.proved:
                    break

    def figures(self) -> dict[str, Any]:
        trace = self.trace
        if len(trace) > _TRACE_POINTS:
            trace = [
                trace[at - 1] for at in np.unique(np.geomspace(1, len(trace), _TRACE_POINTS).astype(int))
            ]
        return {"kicks": self.kicks, "descent_seconds": self.descent_seconds, "trace": trace}

    @property
    def _has_tried(self) -> bool:
        return self._best.found is not None or self._champion is not None

    def _round(self, u: np.ndarray, v: np.ndarray, weight: np.ndarray, kicks: int) -> Iterator[None]:
        """Kicks mend a tree's rounding, but seldom a path's wrong turn. So paths are rounded in many ways."""
        yield from self._start(self._following(u, v, weight), kicks)
        doubt = np.sqrt((weight * (1 - weight)).clip(0))
        for _ in range(kicks // _KICKS_A_ROUNDING if self._paths and not self._large else 0):
            noise = self._rng.random() * self._rng.standard_normal(len(weight))
            if self._rng.random() < 0.5:  # Edges of one weight mostly come from one route.
                noise = noise[np.unique(weight.round(3), return_inverse=True)[1]]
            yield from self._start(self._following(u, v, (weight + doubt * noise).clip(0)), _KICKS_A_ROUNDING)

    def _start(self, start: Any, kicks: int) -> Generator[None, None, Any]:
        """A walk from a new start. A path then gives its better parts to the best one so far."""
        rival = self._leader() if self._paths and self._tactics.crossing and not self._large else None
        best = yield from self._walk(start, kicks)
        if rival is not None and (child := self._moves.crossing(rival, best)) is not None:
            yield from self._walk(child, _KICKS_AFTER_CROSSING)
        return best

    def _following(self, u: np.ndarray, v: np.ndarray, weight: np.ndarray) -> Tree | Path:
        order = np.lexsort((self.problem._costs.between(u, v), -np.round(weight, 6)))
        return self._moves.following(np.column_stack([u, v]).astype(np.int64)[order], weight[order])

    def _keep(self, found: Found) -> None:
        if self._best.accept(found):
            self.trace.append([self._best.control.elapsed(), self.kicks, found.cost])
        if isinstance(found, Tree | Path) and (self._champion is None or found.cost <= self._champion.cost):
            self._champion = found

    def _keep_edges(self, edges: np.ndarray) -> None:
        self._keep(Edges(float(self.problem._costs.between(edges[:, 0], edges[:, 1]).sum()), edges))

    def _leader(self) -> Tree | Path | None:
        """The champion, or the best tree if another stage has found that."""
        found = self._best.found
        if found is not None and (self._champion is None or found.cost < self._champion.cost):
            self._champion = self._moves.adopt(np.ascontiguousarray(found.edges, dtype=np.int64))
        return self._champion

    def _walk(self, start: Any, kicks: int) -> Generator[None, None, Any]:
        """Kick a start, pausing often. Returns the best tree of this walk."""
        self._keep(start)
        yield
        best = start
        for done, best in self._moves.improve(start, kicks):
            self.kicks += done
            self._keep(best)
            yield
        return best

    def _schedule(self) -> Iterator[None]:
        """All the work there is, with a pause wherever the search may stop.

        With more threads, the bound makes its next climb while the search uses the guide of the last. A
        path with k < n gains little from the later guides, so there the climbs are shorter.
        """
        kicks = max(self.problem.k / 8, 10) if self._paths or self._large else 6.0
        slower = 2 if self._paths and self.problem.k < self.problem.n else 1
        yield from self._opening()
        early = self._climb(self._steps(kicks)) if self._crew.parallel else None
        yield from self._first_descent()
        if early is not None:
            early.result()
        # No kicks yet: they would polish a poor choice of vertices until no guided start could beat it.
        self._climb(self._steps(kicks) - self._ascent.steps).result()
        while True:
            self._moves.guide = self._ascent.guide
            yield
            if not self._paths and (wanted := self._moves.wanted(self._champion)):
                self._ascent.add_candidates(*wanted)
                self._moves.guide = self._ascent.guide
            ahead = self._climb(self._steps(_GROWTH * kicks) // slower) if self._crew.parallel else None
            yield from (self._challenge if self._large else self._tournament)(int(kicks))
            kicks *= _GROWTH
            climb = ahead or self._climb(self._steps(kicks))
            while not climb.done():
                yield from self._walk(self._leader(), int(kicks / 2))
            climb.result()

    def _climb(self, steps: int) -> Future[None]:
        return self._crew.start(self._ascent.run, self._control, steps)

    def _steps(self, kicks: float) -> int:
        """The bound's turn. In a large graph, a climb that will be long keeps pace with the kicks."""
        if not self._large:
            return 100
        long = self._paths or self.problem.k < self.problem.n
        return max(int(500 * kicks / self.problem.n), 40) if long else 40

    def _opening(self) -> Iterator[None]:
        """The trees that take no time to find, the first bound, and the moves."""
        problem, given = self.problem, self._given
        if self._large and isinstance(problem._costs, Points) and (edges := snake(problem)) is not None:
            self._keep_edges(edges)
            yield
        self._ascent = Ascent(self._best)
        spanning = self._ascent.spanning
        fits = (np.bincount(spanning.ravel(), minlength=problem.n) <= problem.degree).all()
        if fits and problem.k - 1 == len(spanning) == problem.n - 1:
            self._keep_edges(spanning)
        yield
        if (start := problem.initial if given is None else given) is not None and len(start):
            self._ascent.add_candidates(start)
        searches = (PathSearch, LargePathSearch) if self._paths else (TreeSearch, LargeTreeSearch)
        self._moves = searches[self._large](problem, self._ascent.guide, self._tactics, self._rng)
        self._moves.crew = self._crew
        if self._paths:
            self._moves.expired = lambda: self._control.expired()
        yield

    def _first_descent(self) -> Iterator[None]:
        """From an earlier stage's tree or what fits of the user's start, and then from a greedy tree."""
        if self._given is not None:
            yield from self._walk(self._moves.adopt(np.ascontiguousarray(self._given, dtype=np.int64)), 0)
        elif (start := self.problem.initial) is not None and len(start):
            yield from self._walk(self._following(start[:, 0], start[:, 1], np.ones(len(start))), 0)
        yield from self._walk(self._moves.first(), 0)
        self.descent_seconds = self._best.control.elapsed()
        yield

    def _tournament(self, kicks: int) -> Iterator[None]:
        """The better half of some fresh starts goes on with twice the kicks, and last the champion."""
        tactics, starts = self._tactics, []
        for at in range(tactics.starts if self.problem.k < self.problem.n else min(tactics.starts, 2)):
            guided = self._rng.random() < tactics.guided or (at == 0 and tactics.guided > 0)
            starts.append((yield from self._start(self._moves.fresh(guided), kicks)))
        length = kicks
        while len(starts) > 1:
            starts, length = sorted(starts, key=lambda start: start.cost)[: len(starts) // 2], 2 * length
            for at, start in enumerate(starts):
                starts[at] = yield from self._start(start, length)
        yield from self._walk(self._leader(), 8 * kicks)

    def _challenge(self, kicks: int) -> Iterator[None]:
        """In a large graph, one start while the bound still has news, and then the champion's turn."""
        self._rest -= 1
        news = not self._ascent.converged and self._rest < 0
        if news or self.problem.k < LARGE // 2 or self._best.found is None:
            start = yield from self._walk(self._moves.fresh(True), 0 if self.problem.k > LARGE else kicks)
            among_points = self._paths and isinstance(self.problem._costs, Points)
            if among_points and start.cost > _FAR_BEHIND * self._best.cost:
                self._rest = _ROUNDS_OF_REST
        yield from self._walk(self._leader(), kicks)
