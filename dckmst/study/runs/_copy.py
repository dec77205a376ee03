"""The numbers of a user's instance, kept beside its runs so that they can be verified without the file."""

import json

import numpy as np

from ...core._costs import Costs, Links, Matrix, Points
from ...core._instance import Instance

COPY = "instance.json"


def copy_of(instance: Instance) -> str:
    """All that the checksum covers, as JSON: no labels, and no other column of the file."""
    costs = instance._costs
    if isinstance(costs, Points):
        numbers = {"metric": int(costs.metric), "points": costs.points.tolist()}
    else:
        numbers = dict(zip(("u", "v", "cost"), (part.tolist() for part in costs.edges()), strict=True))
    bounds = sorted((instance.index(label), int(bound)) for label, bound in instance.max_degree.items())
    required = sorted(map(instance.index, instance.required))
    head = {"kind": type(costs).__name__.lower(), "n": instance.n, "max_degree": bounds, "required": required}
    return json.dumps(head | numbers) + "\n"


def restore(name: str, text: str) -> Instance:
    copy = json.loads(text)
    costs: Costs
    if copy["kind"] == "points":
        costs = Points(np.array(copy["points"], dtype=float), copy["metric"])
    else:
        u, v = (np.array(copy[end], dtype=np.int64) for end in "uv")
        links = Links(copy["n"], u, v, np.array(copy["cost"], dtype=float))
        costs = Matrix(links.matrix()) if copy["kind"] == "matrix" else links
    bounds, required = dict(copy["max_degree"]), tuple(copy["required"])
    return Instance(name, range(copy["n"]), costs, max_degree=bounds, required=required)
