"""Blossom rows for paths.

Joining both ends of a path to a hub makes a cycle, and a cycle leaves any set H an even number of times.
So for an odd set F of the links that leave H: x(the others that leave) + sum over F of (1 - x) >= 1.
The best H is among the cuts of a Gomory-Hu tree under weights min(x, 1 - x) (Letchford, Reinelt and Theis).
"""

import numpy as np

from .._compiled import kernel
from ._flow import fill, network
from ._graph import Graph, build_graph
from ._rows import PIECES_INSIDE, SOURCES, VERTICES, add_term, begin_row

_VIOLATED = 0.02


def blossom_cuts(graph: Graph, values: np.ndarray) -> np.ndarray:
    n = graph.n
    ends = np.flatnonzero(values[n : 2 * n] > 1e-6)
    tail, head = np.concatenate([graph.tail, ends]), np.concatenate([graph.head, np.full(len(ends), n)])
    return _separate(build_graph(n + 1, 0.5, tail, head), np.concatenate([values[2 * n :], values[n + ends]]))


@kernel
def _separate(cycle: Graph, x: np.ndarray) -> np.ndarray:
    """Gusfield's minimum cuts, within each connected part of the fractional links."""
    out = [0][:0]
    weight = np.repeat(np.minimum(x, 1 - x), 2)
    net = network(cycle, weight.copy(), np.zeros(cycle.n))
    parent, member = np.full(cycle.n, -1), np.zeros(cycle.n, np.bool_)
    for first in range(cycle.n):
        if parent[first] >= 0:
            continue
        part = net.side[: fill(net, first, 1.0)[1]].copy()
        parent[part] = first
        if len(part) < 3:
            continue
        _try_handle(out, cycle, x, part, member)
        for v in part[1:]:
            source = parent[v]
            net.supply[source] = np.inf
            handle = net.side[: fill(net, v, 1 - _VIOLATED)[1]]
            net.supply[source] = 0
            net.room[:] = weight
            for w in handle:
                if parent[w] == source:
                    parent[w] = v
            if len(handle) >= 3:
                _try_handle(out, cycle, x, handle, member)
    return np.array(out, np.int32)


@kernel
def _try_handle(out: list[int], cycle: Graph, x: np.ndarray, handle: np.ndarray, member: np.ndarray) -> None:
    """The best teeth are the links above 1/2, with the one nearest to 1/2 switched if they are even."""
    teeth, total, switch, penalty = [0][:0], 0.0, -1, np.inf
    member[handle] = True
    for v in handle:
        for j in range(cycle.start[v], cycle.start[v + 1]):
            if not member[cycle.other[j]]:
                e = np.int64(cycle.link[j])
                total += min(x[e], 1 - x[e])
                if x[e] > 0.5:
                    teeth.append(e)
                if abs(1 - 2 * x[e]) < penalty:
                    switch, penalty = e, abs(1 - 2 * x[e])
    member[handle] = False
    if len(teeth) % 2 == 0:
        total += penalty
        if switch in teeth:
            teeth.remove(switch)
        else:
            teeth.append(switch)
    if total < 1 - _VIOLATED and len(teeth) >= 3:
        _blossom_row(out, cycle, np.sort(handle), teeth)


@kernel
def _blossom_row(out: list[int], cycle: Graph, handle: np.ndarray, teeth: list[int]) -> None:
    hub = cycle.n - 1
    has_hub = int(handle[-1] == hub)
    handle = handle[: len(handle) - has_hub]
    row = begin_row(out, (1 - len(teeth)) // 2 - has_hub)
    add_term(out, row, PIECES_INSIDE, 1, handle)
    if has_hub:
        add_term(out, row, SOURCES, -1, handle)
    for e in np.sort(np.array(teeth)):
        ends = np.array([np.int64(cycle.tail[e]), np.int64(cycle.head[e])])
        if ends[1] == hub:
            add_term(out, row, SOURCES, -1, ends[:1])
        else:
            add_term(out, row, PIECES_INSIDE, 1, ends)
            add_term(out, row, VERTICES, -1, ends)
