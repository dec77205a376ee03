"""A geographic result as GeoJSON (RFC 7946): a point for each site and a line for each link."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

from ..core._result import Result
from ._text import distinct_names
from ._tree import links


def geojson(result: Result) -> str:
    instance = result.instance
    assert instance.coordinates is not None
    name = distinct_names(instance.labels)
    place = {
        label: [math.remainder(lon, 360), lat]
        for label, (lon, lat) in zip(instance.labels, instance.coordinates.tolist(), strict=True)
    }
    inside, degree = set(result.vertices), Counter(chain.from_iterable(result.edges))
    lines = [
        _feature(*_line(place[u], place[v]), source=name[u], target=name[v], cost=cost)
        for u, v, cost in links(result)
    ]
    points = [
        _feature("Point", place[v], name=name[v], in_tree=v in inside, degree=degree[v])
        for v in instance.labels
    ]
    features = ",\n".join(json.dumps(feature, allow_nan=False) for feature in lines + points)
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _feature(kind: str, coordinates: Sequence, **properties: Any) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def _line(start: list[float], end: list[float]) -> tuple[str, list]:
    """A link across the date line is cut there, or maps would draw it the long way round the world."""
    if abs(start[0] - end[0]) <= 180:
        return "LineString", [start, end]
    edge = math.copysign(180, start[0])
    span = end[0] + 2 * edge - start[0]
    latitude = start[1] + (end[1] - start[1]) * ((edge - start[0]) / span if span else 0)
    return "MultiLineString", [[start, [edge, latitude]], [[-edge, latitude], end]]
