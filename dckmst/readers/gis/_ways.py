"""Shortest ways between sites over a network."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra, reverse_cuthill_mckee
from scipy.spatial import KDTree

from ...core._costs import Links
from ...core._details import Lines, Network
from ...core._progress import watched
from ._crs import Places

_CELLS_AT_ONCE = 2_000_000
_BYPASSED_UP_TO = 8
"""Bypassing a junction with more links than this adds more work than it saves."""


class Feet(NamedTuple):
    """For each site, the nearest point of the nearest line."""

    points: np.ndarray
    distance: np.ndarray
    line: np.ndarray
    row: np.ndarray
    """The row of `Lines.points` at which the foot's stretch starts."""
    part: np.ndarray
    """How much of the line's length lies before the foot, from 0 to 1."""


def feet_of(sites: np.ndarray, lines: Lines, places: Places) -> Feet:
    """A k-d tree of marks along the lines finds the stretches that could be nearest; those are measured."""
    line, row = lines.segments()
    space, targets = places.embedded(lines.points), places.embedded(sites)
    start, step = space[row], space[row + 1] - space[row]
    size = np.linalg.norm(step, axis=1)

    def at(stretch: np.ndarray, part: np.ndarray) -> np.ndarray:
        points = start[stretch] + part[:, None] * step[stretch]
        return points / np.linalg.norm(points, axis=1, keepdims=True) if places.geographic else points

    spacing = size.mean() or 1
    counts = (size // spacing).astype(np.int64) + 1
    marked = np.repeat(np.arange(len(row)), counts)
    marks = KDTree(
        at(marked, (np.arange(len(marked)) - (counts.cumsum() - counts)[marked] + 0.5) / counts[marked])
    )
    stretch, points = np.empty(len(sites), dtype=np.int64), np.empty_like(targets)
    for site, (target, reach) in enumerate(
        zip(targets, marks.query(targets)[0] + 0.6 * spacing, strict=True)
    ):
        near = np.unique(marked[marks.query_ball_point(target, reach)])
        ahead = ((target - start[near]) * step[near]).sum(axis=1) / np.where(size[near], size[near] ** 2, 1)
        feet = at(near, ahead.clip(0, 1))
        best = np.linalg.norm(feet - target, axis=1).argmin()
        stretch[site], points[site] = near[best], feet[best]
    x, y, z = points.T
    points = (
        np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
        if places.geographic
        else points[:, :2]
    )
    steps = places.distances(lines.points[row], lines.points[row + 1])
    before, whole = steps.cumsum() - steps, np.bincount(line, steps)[line[stretch]]
    run = before[stretch] - before[np.searchsorted(line, line[stretch])]
    run += places.distances(lines.points[row[stretch]], points)
    part = (run / np.where(whole, whole, 1)).clip(0, 1)
    return Feet(points, places.distances(sites, points), line[stretch], row[stretch], part)


@dataclass(frozen=True, eq=False)
class Ways:
    """A network whose streets are cut at the feet. The foot of site i is its vertex i; junctions follow."""

    sites: np.ndarray
    feet: np.ndarray
    access: np.ndarray
    """The cost from each site to its foot."""
    cut: Network
    """Its lines hold only the streets' own points, so one that lies within a stretch is empty."""
    graph: csr_array
    backdrop: Lines
    _spans: np.ndarray
    """The cost between each two feet, once `costs` has filled it in."""
    _routes: dict[tuple[int, int], np.ndarray] = field(default_factory=dict)

    def pieces(self) -> np.ndarray:
        """The connected piece of the network that each site is on."""
        return connected_components(self.graph, directed=False)[1][: len(self.sites)]

    def costs(self, progress: bool | None) -> np.ndarray:
        from tqdm import tqdm

        n, matrix = len(self.sites), self._spans
        graph = _bypassed(self.graph, n) if n > 50 else self.graph
        order = reverse_cuthill_mckee(graph, symmetric_mode=True)  # Neighbours lie close in memory.
        graph, feet = graph[order][:, order], np.argsort(order)[:n]
        batch = int(np.clip(_CELLS_AT_ONCE // len(order), 1, 50))
        shown = watched() if progress is None else progress
        with tqdm(
            desc="ways", total=n, unit="site", delay=0 if progress else 1, disable=not shown, leave=False
        ) as bar:
            for first in range(0, n, batch):
                rows = slice(first, first + batch)
                matrix[rows] = (
                    dijkstra(graph, indices=feet[rows])[:, feet] + self.access + self.access[rows, None]
                )
                bar.update(len(feet[rows]))
        for u in range(n):  # The two directions were summed in different orders.
            matrix[u, :u] = matrix[:u, u]
        np.fill_diagonal(matrix, np.inf)
        return matrix

    def route(self, u: int, v: int) -> np.ndarray:
        if (u, v) not in self._routes:
            before = dijkstra(
                self.graph, indices=v, limit=self._spans[u, v] * (1 + 1e-9), return_predecessors=True
            )[1]
            stops = [u]
            while stops[-1] != v:
                stops.append(int(before[stops[-1]]))
            n = len(self.sites)
            legs = ((self.feet[a : min(a + 1, n)], self.cut.route(a, b)) for a, b in pairwise(stops))
            points = np.vstack([self.sites[u], *chain(*legs), self.feet[v], self.sites[v]])  # type: ignore[list-item]
            moves = np.r_[True, (points[1:-1] != points[:-2]).any(axis=1), True]
            self._routes[u, v] = points[moves]
        return self._routes[u, v]

    def attributes_of(self, u: int, v: int) -> dict[Hashable, Any]:
        return {}


def ways_between(sites: np.ndarray, feet: Feet, streets: Network, junctions: int, rate: float) -> Ways:
    """`rate` is the cost of a unit of distance from a site to its foot."""
    assert streets.lines is not None
    n, lines, count = len(sites), streets.lines, len(streets.u)
    # Each street's stops in order: its start, the feet on it, its end.
    street = np.r_[np.arange(count), feet.line, np.arange(count)]
    part = np.r_[np.zeros(count), feet.part, np.ones(count)]
    row = np.r_[lines.first - 1, feet.row, lines.last]
    order = np.lexsort((part, row, street))
    street, part, row = street[order], part[order], row[order]
    vertex = np.r_[streets.u + n, np.arange(n), streets.v + n][order]
    a = np.flatnonzero(street[1:] == street[:-1])
    cost = streets.cost[street[a]] * (part[a + 1] - part[a]).clip(0)
    cut = Network(vertex[a], vertex[a + 1], cost, lines=Lines(lines.points, row[a] + 1, row[a + 1]))
    graph = _adjacency(Links.tidy(n + junctions, cut.u, cut.v, cost))
    return Ways(sites, feet.points, rate * feet.distance, cut, graph, lines, np.empty((n, n)))


def _adjacency(links: Links) -> csr_array:
    ends = np.r_[links.u, links.v].astype(np.int32), np.r_[links.v, links.u].astype(np.int32)
    return csr_array((np.r_[links.cost, links.cost], ends), shape=(links.n, links.n))


def _bypassed(graph: csr_array, keep: int) -> csr_array:
    """A smaller graph with the same distances between the first `keep` vertices.

    A junction with few links gives way to a link between each two of its neighbours. Each round takes
    junctions of which no two are adjacent, those with the fewest links first.
    """
    rng = np.random.default_rng(0)
    while True:
        n, degree = graph.shape[0], np.diff(graph.indptr)
        tail, head, cost = np.repeat(np.arange(n), degree), graph.indices, graph.data
        rank = np.where((degree <= _BYPASSED_UP_TO) & (np.arange(n) >= keep), degree + rng.random(n), np.inf)
        gone = np.isfinite(rank)
        gone[tail[rank[head] <= rank[tail]]] = False
        if gone.sum() <= n / 50:
            return graph
        stay = np.flatnonzero(~gone[tail] & ~gone[head] & (tail < head))
        links, arcs = [(tail[stay], head[stay], cost[stay])], np.flatnonzero(gone[tail])
        for gap in range(1, _BYPASSED_UP_TO):
            arcs = arcs[arcs + gap < graph.indptr[tail[arcs] + 1]]
            links.append((head[arcs], head[arcs + gap], cost[arcs] + cost[arcs + gap]))
        u, v, cost = map(np.concatenate, zip(*links, strict=True))
        number = (~gone).cumsum() - 1
        graph = _adjacency(Links.tidy(n - int(gone.sum()), number[u], number[v], cost))
