"""A part of a path problem, small enough for a table of its costs. The rest of the path stays as it is."""

import numpy as np

from .._problem import Problem
from ._chains import LENGTH, LONGEST, PRIZE, RANDOM, SIZE, SLOPE, TARGET, WAITING, Table, Tour
from ._tuning import T

UNIT = 1 << 18
"""What a typical edge costs in a table."""
_DEAREST, _NO_LINK = 1 << 46, 1 << 48
_ROWS = 64


def tabulate(problem: Problem, vertices: np.ndarray, penalty: np.ndarray, typical: float) -> Table:
    """The table of these vertices and, after them, the depot."""
    size = len(vertices)

    def whole(values: np.ndarray) -> np.ndarray:
        scaled = np.clip(values / typical * UNIT, -_DEAREST, _DEAREST)
        return np.where(values == np.inf, _NO_LINK, scaled).astype(np.int64)

    shift = whole(penalty[vertices])
    cost = np.empty((size + 1, size + 1), dtype=np.int64)
    for first in range(0, size, _ROWS):
        rows = slice(first, min(first + _ROWS, size))
        block = problem._costs.between(vertices[rows, None], vertices)
        cost[rows, :size] = whole(block) + shift[rows, None] + shift
    depot = int(2 * np.median(shift)) + UNIT - whole(penalty.min(keepdims=True))[0]
    cost[size, :size] = cost[:size, size] = shift + depot
    np.fill_diagonal(cost, 2 * _NO_LINK)
    refund = 2 * np.append(shift, depot)
    # A vertex with one port pays dearly for being there, and gets that back only beside the depot.
    leaves = np.flatnonzero(problem.degree[vertices] == 1)
    cost[size, leaves] = cost[leaves, size] = cost[size, leaves] - _NO_LINK
    refund[leaves] -= _NO_LINK
    width = min(T.width, size)
    near = np.argpartition(cost, width - 1, axis=1)[:, :width]
    near = np.take_along_axis(near, np.take_along_axis(cost, near, axis=1).argsort(axis=1), axis=1)
    optional = ~problem.required[vertices] & (problem.k < problem.n)
    return Table(cost, refund, np.ascontiguousarray(near), np.append(optional, False))


def start_tour(table: Table, cycle: np.ndarray, target: int, prize: int, seed: int) -> Tour:
    """A tour with every vertex waiting."""
    size = len(table.cost)
    order, place, state = np.zeros(size, dtype=np.int64), np.full(size, -1), np.zeros(8, dtype=np.int64)
    order[: len(cycle)], place[cycle] = cycle, np.arange(len(cycle))
    state[[SIZE, TARGET, WAITING, PRIZE, SLOPE, RANDOM]] = (
        len(cycle),
        target,
        size,
        prize,
        int(T.slope * UNIT),
        seed,
    )
    state[LENGTH] = (table.cost[cycle, np.roll(cycle, 1)] - table.refund[cycle]).sum()
    chain = np.zeros((8, 2 * LONGEST), dtype=np.int64)
    return Tour(order, place, state, np.arange(size), np.ones(size, dtype=bool), order.copy(), chain)


def open_cycle(cycle: np.ndarray, depot: int) -> np.ndarray:
    """The path that is left without the depot."""
    at = int((cycle == depot).argmax())
    return np.concatenate([cycle[at + 1 :], cycle[:at]])


class Window:
    """Some vertices of a long path. Each stretch of the path between them is an edge that is sure to stay."""

    def __init__(self, table: Table, vertices: np.ndarray, path: np.ndarray, place: np.ndarray):
        """`place` gives each vertex's index in the path, or -1. The table is changed."""
        self._vertices, self._path = vertices, path
        visited = np.flatnonzero(place[vertices] >= 0)
        visited = visited[np.argsort(place[vertices[visited]])]
        self.cycle = np.append(len(vertices), visited)
        self._places = np.concatenate([[-1], place[vertices[visited]], [len(path)]])
        gaps = np.flatnonzero(np.diff(self._places) > 1)
        u, v = self.cycle[gaps], self.cycle[(gaps + 1) % len(self.cycle)]
        table.cost[u, v] = table.cost[v, u] = -4 * _NO_LINK
        table.optional[u] = table.optional[v] = False

    def splice(self, cycle: np.ndarray) -> np.ndarray:
        """The whole path, with this cycle in the window."""
        depot, count = len(self._vertices), len(self.cycle)
        stops = np.concatenate([[depot], open_cycle(cycle, depot), [depot]])
        rank = np.full(depot + 1, -1)
        rank[self.cycle] = np.arange(count)
        before, after = rank[stops[:-1]], rank[stops[1:]]
        known = (before >= 0) & (after >= 0)
        forwards, backwards = known & (after == (before + 1) % count), known & (before == (after + 1) % count)
        gap = np.where(forwards, before, after)
        stretches = np.flatnonzero((forwards | backwards) & (np.diff(self._places)[gap] > 1))
        pieces = np.split(self._vertices[stops[1:-1]], stretches)
        for number, at in enumerate(stretches):
            stretch = self._path[self._places[gap[at]] + 1 : self._places[gap[at] + 1]]
            pieces.insert(2 * number + 1, stretch if forwards[at] else stretch[::-1])
        return np.concatenate(pieces)
