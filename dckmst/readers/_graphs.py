"""networkx graphs and GraphML files."""

import io
import warnings
from collections.abc import Callable, Hashable
from typing import Any

import networkx as nx
import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ..core._errors import InputError, did_you_mean
from ..core._instance import Instance
from . import _headers, _limits
from ._cells import degree_bound, is_required
from ._matrices import conflict, finite_links, unusable, why_unusable
from ._options import Options, listed, option, quoted

_Edges = list[tuple[Hashable, Hashable, dict]]


def read_graphml(text: str, name: str, where: str, options: Options) -> Instance:
    try:
        root = ElementTree.fromstring(text)
        _check_graphml(root, where)
        with warnings.catch_warnings(action="ignore"):
            graph = nx.read_graphml(io.BytesIO(ElementTree.tostring(root)), force_multigraph=True)
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError(
            f"{where} declares XML entities, which GraphML does not need; remove them."
        ) from None
    except (SyntaxError, ValueError, LookupError, TypeError, RecursionError, nx.NetworkXError) as error:
        raise InputError(f"{where} is not valid GraphML: {error}.") from None
    for _, attributes in graph.nodes(data=True):
        attributes.update(graph.graph.get("node_default", {}) | attributes)
    for *_, attributes in graph.edges(data=True):
        attributes.update(graph.graph.get("edge_default", {}) | attributes)
    return read_graph(graph, name, where, options)


def _check_graphml(root: Any, where: str) -> None:
    """Refuse what networkx would drop or merge in silence, and mend what it would trip over."""
    for element in root.iter():
        if not element.tag.startswith("{"):
            element.tag = f"{{{nx.GraphMLReader.NS_GRAPHML}}}{element.tag}"
    if (count := len(root.findall(".//{*}graph"))) != 1:
        raise InputError(f"{where} holds {count} GraphML graphs; it must hold one, without nested groups.")
    seen = set()
    for node in root.iterfind(".//{*}node"):
        if (label := node.get("id")) is None or label in seen:
            cause = "a node has no id" if label is None else f"two nodes have the id {quoted(label)}"
            raise InputError(f"{where}: {cause}; give each its own.")
        seen.add(label)
    for edge in root.iterfind(".//{*}edge"):
        edge.attrib.pop("id", None)  # Parallel edges with one id would replace each other.
        for end in (edge.get("source"), edge.get("target")):
            if end not in seen:
                raise InputError(f"{where}: an edge ends at {quoted(end)}, which is not a node.")


def read_graph(graph: nx.Graph, name: str, where: str, options: Options) -> Instance:
    if options.kind not in (None, "links"):
        raise InputError(f"{option('kind', options.kind)} does not apply to a graph.")
    labels = list(graph)
    n = len(labels)
    _limits.vertex_count(n, where)
    position = {label: at for at, label in enumerate(labels)}
    edges = [edge for edge in graph.edges(data=True) if position[edge[0]] != position[edge[1]]]
    u, v = (np.array([position[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))
    cost = _edge_costs(edges, where, options.weight)
    if graph.is_directed():
        _check_directions(labels, u, v, cost, where, one_way=options.kind == "links")
    bounds = _node_values(graph, "max_degree", degree_bound, where)
    required = _node_values(graph, "required", is_required, where)
    return Instance(name, labels, finite_links(n, u, v, cost), *_coordinates(graph), bounds, tuple(required))


def _edge_costs(edges: _Edges, where: str, weight: str | None) -> np.ndarray:
    key = _weight_key(edges, where, weight)
    if key is None:
        return np.ones(len(edges))
    cost = np.array([_number(attributes.get(key)) for *_, attributes in edges], dtype=float)
    for at in np.flatnonzero(unusable(cost))[:1]:
        source, target, attributes = edges[at]
        value, edge = attributes.get(key), f"the edge from {quoted(source)} to {quoted(target)}"
        if value is None or (isinstance(value, str) and not value):
            raise InputError(f"{where}: {edge} has no {key!r} though others have; give it one or remove it.")
        cause = (
            why_unusable(cost[at]) if isinstance(value, float) else f"is {quoted(value)}, not a usable number"
        )
        raise InputError(f"{where}: the {key!r} of {edge} {cause}.")
    return cost


def _number(value: Any) -> float:
    try:
        return np.nan if isinstance(value, bool | complex) else float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _weight_key(edges: _Edges, where: str, weight: str | None) -> Hashable | None:
    """The attribute that holds the costs; None in a graph without weights."""
    keys = list(dict.fromkeys(key for *_, attributes in edges for key in attributes))
    if weight is not None and edges and weight not in keys:
        raise InputError(f"{where} has no edge attribute {quoted(weight)}{did_you_mean(weight, keys)}.")
    if weight is not None or "weight" in keys:
        return "weight" if weight is None else weight
    named = [keys[at] for at in _headers.candidates(keys).get("cost", [])]
    if len(named) == 1:
        return named[0]
    numeric = named or [
        key for key in keys if key != "id" and any(np.isfinite(_number(edge[2].get(key))) for edge in edges)
    ]
    if numeric:
        raise InputError(
            f"{where}: say with {option('weight')} which edge attribute is the cost: {listed(numeric)}."
        )
    return None


def _check_directions(
    labels: list, u: np.ndarray, v: np.ndarray, cost: np.ndarray, where: str, one_way: bool
) -> None:
    """A directed graph passes if it is an undirected one with each link written both ways."""
    n, order = len(labels), np.argsort(cost)
    cheapest = order[np.unique((u * n + v)[order], return_index=True)[1]]
    u, v, cost = u[cheapest], v[cheapest], cost[cheapest]
    if clash := conflict(n, u, v, cost):
        one, back = clash
        raise InputError(
            f"{where} is directed, and {quoted(labels[u[one]])} to {quoted(labels[v[one]])} costs "
            f"{cost[one]:.15g} but the way back {cost[back]:.15g}; make the two equal."
        )
    if not one_way:
        for at in np.flatnonzero(~np.isin(v * n + u, u * n + v))[:1]:
            raise InputError(
                f"{where} is directed, and links {quoted(labels[u[at]])} to {quoted(labels[v[at]])} "
                "but not back; "
                f"give {option('kind', 'links')} to ignore directions."
            )


def _node_keys(graph: nx.Graph) -> dict[str, Hashable]:
    keys = list(dict.fromkeys(key for _, attributes in graph.nodes(data=True) for key in attributes))
    # On a node, `degree` is usually a measurement and no bound.
    keys = [key for key in keys if _headers.role(key) != ("max_degree", 1)]
    return {role: keys[positions[0]] for role, positions in _headers.candidates(keys).items()}


def _node_values(graph: nx.Graph, role: str, meaning: Callable[[Any], Any], where: str) -> dict:
    """The nodes for which the attribute in this role is set."""
    found, key = {}, _node_keys(graph).get(role, role)
    for label, value in graph.nodes(data=key):
        try:
            if meant := meaning(value):
                found[label] = meant
        except ValueError as error:
            raise InputError(f"{where}, node {quoted(label)}: {error}.") from None
    return found


def _coordinates(graph: nx.Graph) -> tuple[np.ndarray | None, bool]:
    """Where to draw the nodes, if all of them say so, and whether that is on the globe."""
    keys, nodes = _node_keys(graph), [attributes for _, attributes in graph.nodes(data=True)]
    for axes, largest in ((("lon", "lat"), (360, 90)), (("x", "y"), _limits.MAGNITUDE)):
        if set(axes) <= set(keys):
            points = np.array([[_number(node.get(keys[axis])) for axis in axes] for node in nodes])
            if (np.abs(points) <= largest).all():
                return points, "lat" in axes
    try:
        points = np.array([node["pos"][:2] for node in nodes], dtype=float).reshape(len(nodes), 2)
    except (LookupError, TypeError, ValueError):
        return None, False
    return (points if np.isfinite(points).all() else None), False
