"""A result's tree as arrays, as rows and as a networkx graph."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import networkx as nx

    from ..core._result import Result


def numbered_edges(result: "Result") -> np.ndarray:
    index = result.instance.index
    return np.array([(index(u), index(v)) for u, v in result.edges], dtype=np.int64).reshape(-1, 2)


def numbered_vertices(result: "Result") -> np.ndarray:
    return np.array(sorted(map(result.instance.index, result.vertices)), dtype=np.int64)


def links(result: "Result") -> list[tuple[Hashable, Hashable, float]]:
    """Each edge with its cost."""
    costs = result.instance._costs.between(*numbered_edges(result).T).tolist()
    return [(u, v, cost) for (u, v), cost in zip(result.edges, costs, strict=True)]


def to_networkx(result: "Result") -> "nx.Graph":
    import networkx as nx

    instance = result.instance
    facts = {field: getattr(result, field) for field in ("status", "cost", "bound", "method", "k", "d")}
    graph = nx.Graph(name=instance.name, **{key: value for key, value in facts.items() if value is not None})
    graph.add_nodes_from(result.vertices)
    graph.add_weighted_edges_from(links(result))
    if instance.coordinates is not None:
        axes = ("lon", "lat") if instance.geographic else ("x", "y")
        for label in result.vertices:
            place = tuple(instance.coordinates[instance.index(label), :2].tolist())
            graph.nodes[label].update(zip(axes, place, strict=True), pos=place)
    return graph
