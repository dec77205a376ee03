"""A result's tree as arrays, as rows and as a networkx graph."""

from collections.abc import Hashable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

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


def routes(result: "Result") -> list[np.ndarray]:
    """The points that each edge runs through, from its first end to its second."""
    instance, edges = result.instance, numbered_edges(result)
    assert instance.coordinates is not None
    details = instance._details.links
    bent = (details.route(u, v) if details else None for u, v in edges.tolist())
    return [
        ends if path is None else path
        for ends, path in zip(instance.coordinates[edges, :2], bent, strict=True)
    ]


def link_attributes(result: "Result") -> list[dict]:
    """The user's own, for each edge."""
    details = result.instance._details.links
    return [details.attributes_of(u, v) if details else {} for u, v in numbered_edges(result).tolist()]


def merged(ours: list[dict], theirs: list[dict]) -> list[dict]:
    """Rows with the user's attributes after dckmst's own.

    One that has the name of one of ours, in any letter case, is left out if it says the same, and otherwise
    gets `_input` after its name.
    """
    own = {str(key).casefold(): key for row in ours[:1] for key in row}
    taken, names = set(own), {}
    for key in dict.fromkeys(key for row in theirs for key in row):
        name, twin = key, own.get(str(key).casefold())
        if twin and all(
            _alike(row[key], our[twin]) for our, row in zip(ours, theirs, strict=True) if key in row
        ):
            continue
        while str(name).casefold() in taken:
            name = f"{name}_input"
        names[key] = name
        taken.add(str(name).casefold())
    rows = zip(ours, theirs, strict=True)
    return [our | {names[key]: value for key, value in row.items() if key in names} for our, row in rows]


def _alike(theirs: Any, ours: Any) -> bool:
    if isinstance(ours, float) and isinstance(theirs, str | int | float):
        with suppress(ValueError):
            return float(theirs) == ours
    return str(theirs) == str(ours)


def to_networkx(result: "Result") -> "nx.Graph":
    import networkx as nx

    instance = result.instance
    facts = {field: getattr(result, field) for field in ("status", "cost", "bound", "method", "k", "d")}
    facts |= {field: getattr(instance, field) or None for field in ("cost_source", "cost_unit")}
    facts["crs"] = None if instance.geographic else instance.crs
    graph = nx.Graph(name=instance.name, **{key: value for key, value in facts.items() if value is not None})
    positions = list(map(instance.index, result.vertices))
    places: list[dict] = [{} for _ in positions]
    if instance.coordinates is not None:
        axes = ("lon", "lat") if instance.geographic else ("x", "y")
        pairs = map(tuple, instance.coordinates[positions, :2].tolist())
        places = [dict(zip(axes, pair, strict=True), pos=pair) for pair in pairs]
    nodes = merged(places, list(map(instance._details.sites.row, positions)))
    graph.add_nodes_from(zip(result.vertices, nodes, strict=True))
    edges = merged([{"weight": cost} for *_, cost in links(result)], link_attributes(result))
    graph.add_edges_from((u, v, attributes) for (u, v), attributes in zip(result.edges, edges, strict=True))
    return graph
