"""Where to draw each vertex."""

import networkx as nx
import numpy as np

from ..core._instance import Instance

_WHOLE_UP_TO = 200
_RELAXED_UP_TO = 400
"""Kamada and Kawai's layout takes quadratic time and memory, so larger graphs go without."""


def positions(instance: Instance) -> np.ndarray:
    """An n x 2 array that depends on the instance alone, so that pictures of it can be compared."""
    if instance.coordinates is not None:
        at = np.array(instance.coordinates[:, :2], dtype=float)
        if instance.geographic:
            at[:, 0] = _unwrapped(at[:, 0])
        return at
    angles = np.pi / 2 - 2 * np.pi * np.arange(instance.n) / instance.n
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    if instance.complete or instance.n > _RELAXED_UP_TO:
        return circle
    u, v, _ = instance.edges()
    return _relaxed(_graph(instance.n, np.column_stack([u, v])), circle)


def tree_positions(n: int, vertices: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """For an instance with no coordinates: the tree spread out, and the other vertices in rows below it."""
    at = np.zeros((n, 2))
    if len(edges):
        at[vertices] = _tree(_graph(len(vertices), np.searchsorted(vertices, edges)))
    others = np.setdiff1d(np.arange(n), vertices)
    (left, bottom), width = at.min(axis=0), max(np.ptp(at, axis=0).max(), 1)
    columns = max(12, int(np.sqrt(5 * len(others))))
    row, column = np.divmod(np.arange(len(others)), columns)
    step = width / (columns - 1)
    at[others] = np.column_stack([left + column * step, bottom - width / 8 - row * step * 0.7])
    return at


def surroundings(at: np.ndarray, vertices: np.ndarray) -> np.ndarray | None:
    """Which vertices lie around a tree that would be a speck among them all; None for any other tree."""
    if len(at) <= _WHOLE_UP_TO or len(vertices) < 2:
        return None
    low, high = at[vertices].min(axis=0), at[vertices].max(axis=0)
    size = (high - low).max()
    if size > np.ptp(at, axis=0).max() / 6:
        return None
    return (np.abs(at - (low + high) / 2) <= size).all(axis=1)


def _unwrapped(longitudes: np.ndarray) -> np.ndarray:
    """Longitudes, some raised by 360, so that the map is cut where the sites leave the widest gap."""
    longitudes = (longitudes + 180) % 360 - 180
    ordered = np.sort(longitudes)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return np.where(longitudes < west, longitudes + 360, longitudes)


def _graph(n: int, edges: np.ndarray) -> nx.Graph:
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges.tolist())
    return graph


def _tree(tree: nx.Graph) -> np.ndarray:
    if max(degree for _, degree in tree.degree) <= 2:
        return _winding(tree)
    at = _fanned(tree)
    if len(tree) <= _RELAXED_UP_TO:
        at = _relaxed(tree, at)
    at -= at.mean(axis=0)
    return at @ np.linalg.svd(at, full_matrices=False)[2].T  # The long side lies flat.


def _winding(path: nx.Graph) -> np.ndarray:
    """A path that runs to and fro in rows."""
    end = next(v for v, degree in path.degree if degree == 1)
    columns = int(np.ceil(np.sqrt(1.6 * len(path))))
    row, column = np.divmod(np.argsort(list(nx.dfs_preorder_nodes(path, end))), columns)
    return np.column_stack([np.where(row % 2, columns - 1 - column, column), -row]).astype(float)


def _fanned(tree: nx.Graph) -> np.ndarray:
    """The equal-angle layout: each branch gets a wedge as wide as its share of leaves, so none cross."""
    far = list(nx.bfs_edges(tree, 0))[-1][1]
    spine = nx.shortest_path(tree, far, list(nx.bfs_edges(tree, far))[-1][1])
    root = spine[len(spine) // 2]
    arcs = list(nx.bfs_edges(tree, root))
    leaves = np.zeros(len(tree))
    for parent, child in reversed(arcs):
        leaves[child] = max(leaves[child], 1)
        leaves[parent] += leaves[child]
    wedge = 2 * np.pi * leaves / leaves[root]
    start, at = np.zeros(len(tree)), np.zeros(len(tree), dtype=complex)
    for parent, child in arcs:
        start[child] = start[parent]
        start[parent] += wedge[child]
        at[child] = at[parent] + np.exp(1j * (start[child] + wedge[child] / 2))
    return np.column_stack([at.real, at.imag])


def _relaxed(graph: nx.Graph, start: np.ndarray) -> np.ndarray:
    """Distances in the picture follow the number of hops. Separate parts lie just beyond the longest."""
    hops = nx.floyd_warshall_numpy(graph)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    wanted = {v: dict(enumerate(row)) for v, row in enumerate(hops)}
    at = nx.kamada_kawai_layout(graph, dist=wanted, pos=dict(enumerate(start)))
    return np.array([at[v] for v in graph])
