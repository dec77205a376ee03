"""A result as versioned JSON, and back. docs/usage.md describes the format."""

import json
import math
import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ..core._check import check_tree
from ..core._costs import Links
from ..core._details import Attributes, Details, Lines, Network
from ..core._errors import InputError, InvalidTreeError
from ..core._gis import names_a_file
from ..core._instance import Instance
from ..core._result import Result, Status
from ._labels import decode, encode
from ._tree import link_attributes, links, routes

FORMAT = "dckmst-result"
VERSION = 1
"""Raise it only for a change that older readers would misread. New fields need no new version."""

_NONE = type(None)
_PLAIN_FIELDS: dict[str, tuple[type, ...]] = {
    "status": (str,),
    "cost": (float, int, _NONE),
    "bound": (float, int, _NONE),
    "seconds": (float, int),
    "method": (str,),
    "k": (int,),
    "d": (int, _NONE),
    "note": (str,),
    "interrupted": (bool,),
    "stats": (dict,),
}


def result_json(result: Result) -> str:
    head = {"format": FORMAT, "version": VERSION, **tree_fields(result), **cost_fields(result.instance)}
    return json_text({**head, **_link_details(result), "instance": _sites(result.instance)})


def cost_fields(instance: Instance) -> dict[str, str | None]:
    return {"cost_source": instance.cost_source or None, "cost_unit": instance.cost_unit or None}


def _link_details(result: Result) -> dict[str, Any]:
    details, attributes = result.instance._details.links, link_attributes(result)
    fields = {"edge_attributes": plain(attributes)} if any(attributes) else {}
    if details is not None and details.backdrop is not None:
        fields["edge_routes"] = plain(routes(result))
    return fields


def tree_fields(result: Result) -> dict[str, Any]:
    return {
        **{name: plain(getattr(result, name)) for name in _PLAIN_FIELDS},
        "gap": result.gap,
        "d_by_vertex": [[encode(label), bound] for label, bound in result.d_by_vertex.items()],
        "required": list(map(encode, result.required)),
        "vertices": list(map(encode, result.vertices)),
        "edges": [[encode(u), encode(v)] for u, v in result.edges],
        "edge_costs": [cost for *_, cost in links(result)],
    }


def json_text(fields: Mapping[str, Any]) -> str:
    """One field a line, in ASCII, which every terminal and parser takes."""
    lines = (f'  "{name}": {json.dumps(value, allow_nan=False)}' for name, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def plain(value: Any) -> Any:
    """`value` in JSON's own types. A number that is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def _sites(instance: Instance) -> dict[str, Any]:
    labels = list(map(encode, instance.labels))
    if len(set(map(decode, labels))) < instance.n:
        raise InputError(f"Two vertices of {instance.name} print alike, so JSON cannot tell them apart.")
    return {
        "name": instance.name,
        "file": instance.source and instance.source.name,
        "geographic": bool(instance.geographic),
        "max_degree": [[encode(label), int(bound)] for label, bound in instance.max_degree.items()],
        "required": list(map(encode, instance.required)),
        "labels": labels,
        "coordinates": None if instance.coordinates is None else instance.coordinates.tolist(),
        "crs": instance.crs,
        "attributes": plain(instance._details.sites.typed),
        "network_file": (network := instance._details.network_file) and network.name,
    }


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result that `result.save("tree.json")`, `-o tree.json` or `--json` wrote, and check its tree.

    It can be printed, plotted and saved again. Its instance has every vertex but only the tree's links:
    to solve again, load the original.
    """
    path = Path(path).expanduser()
    document = _document(path)
    try:
        return _checked(_result(document, path))
    except KeyError as error:
        raise InputError(f"{path} is damaged: {error} is missing or unknown.") from error
    except (TypeError, ValueError, ArithmeticError, InvalidTreeError) as error:
        raise InputError(f"{path} is damaged: {str(error).rstrip('.')}.") from error


def _document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}).") from error
    if not (isinstance(document, dict) and document.get("format") == FORMAT):
        raise InputError(f"{path} is not the result of one dckmst solve.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is damaged: its version is {version!r}.")
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version} and this dckmst reads up to {VERSION}: upgrade dckmst."
        )
    return document


def _result(document: dict[str, Any], path: Path) -> Result:
    for name, types in _PLAIN_FIELDS.items():
        if type(document[name]) not in types:
            raise ValueError(f"its {name} is {document[name]!r}")
    edges = [(decode(u), decode(v)) for u, v in document["edges"]]
    return Result(
        **{name: document[name] for name in _PLAIN_FIELDS},
        edges=edges,
        vertices=list(map(decode, document["vertices"])),
        required=tuple(map(decode, document["required"])),
        d_by_vertex={decode(label): bound for label, bound in document.get("d_by_vertex", [])},
        instance=_instance(document, edges, path),
    )


def _instance(document: dict[str, Any], edges: list, path: Path) -> Instance:
    sites, costs = document["instance"], document["edge_costs"]
    labels = list(map(decode, sites["labels"]))
    position = {label: at for at, label in enumerate(labels)}
    coordinates = None if sites["coordinates"] is None else np.array(sites["coordinates"], dtype=float)
    if len(position) < len(labels) or len(costs) != len(edges):
        raise ValueError("its labels repeat, or its edges and their costs differ in number")
    if coordinates is not None and (
        coordinates.shape != (len(labels), 2) or not np.isfinite(coordinates).all()
    ):
        raise ValueError("its coordinates are not two numbers for each label")
    u, v = np.array([(position[u], position[v]) for u, v in edges], dtype=np.int64).reshape(-1, 2).T
    return Instance(
        str(sites["name"]),
        labels,
        Links.tidy(len(labels), u, v, np.array(costs, dtype=float)),
        coordinates,
        bool(sites["geographic"]) and coordinates is not None,
        {decode(label): bound for label, bound in sites["max_degree"]},
        tuple(map(decode, sites["required"])),
        path.resolve().with_name(sites["file"]) if sites["file"] else None,
        cost_source=str(document.get("cost_source") or ""),
        cost_unit=str(document.get("cost_unit") or ""),
        crs=_crs(sites.get("crs")),
        _details=_details(document, Network(u, v, np.array(costs, dtype=float)), path),
    )


def _crs(crs: Any) -> str | None:
    if crs is not None and (not isinstance(crs, str) or names_a_file(crs)):
        warnings.warn("The saved CRS names another file, which is not opened; it was left out.", stacklevel=5)
        return None
    return crs


def _details(document: dict[str, Any], tree: Network, path: Path) -> Details:
    """Files from before these keys were added have none of them."""
    sites, count = document["instance"], len(tree.u)
    columns, rows = (
        dict(sites.get("attributes", {})),
        list(map(dict, document.get("edge_attributes", [{}] * count))),
    )
    if len(rows) != count or any(len(list(cells)) != len(sites["labels"]) for cells in columns.values()):
        raise ValueError("its attributes are not one for each vertex or edge")
    lines = Lines.of(document["edge_routes"]) if "edge_routes" in document else None
    if lines is not None and not (
        len(lines.first) == count
        and lines.points.shape[1:] == (2,)
        and np.isfinite(lines.points).all()
        and (lines.first < lines.last).all()
        and sites["coordinates"] is not None
    ):
        raise ValueError("its routes are not a line for each edge")
    network = sites.get("network_file") and path.resolve().with_name(sites["network_file"])
    return Details(
        Attributes(columns), (), replace(tree, attributes=Attributes.of(rows), lines=lines), network or None
    )


def _checked(result: Result) -> Result:
    """The tree must be valid and cost what the file says."""
    has_tree = result.status in ("optimal", "feasible")
    if (
        result.status not in get_args(Status)
        or has_tree != bool(result.vertices)
        or has_tree == (result.cost is None)
    ):
        raise ValueError(f"its status, {result.status!r}, does not fit its tree and cost")
    for label in (*result.vertices, *result.required, *result.instance.required):
        result.instance.index(label)
    ends = {label for edge in result.edges for label in edge}
    if ends != set(result.vertices) and (ends or len(result.vertices) > 1):
        raise ValueError("its vertices are not the ends of its edges")
    if result.cost is not None:
        d = result.d_by_vertex or result.d
        cost = check_tree(result.instance, result.edges, result.k, d, result.required)
        if not math.isclose(cost, result.cost):
            raise ValueError(f"its links cost {cost}, not {result.cost}")
    return result
