"""`load`: one door for names, files and Python objects."""

from typing import Any

import numpy as np

from .._costs import Matrix, Points
from .._instance import Instance


def load(source: Any) -> Instance:
    """Read an instance."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, str):
        kind, size, seed = source.split("-")
        n, rng = int(size), np.random.default_rng(int(seed))
        if kind == "euclid":
            points = rng.random((n, 2))
            return Instance(source, range(n), Points(points), points)
        values = np.zeros((n, n))
        values[np.triu_indices(n, 1)] = 1 - rng.random(n * (n - 1) // 2)
        name, values = source, values + values.T
    else:
        name, values = "matrix", np.array(source, dtype=float)
    np.fill_diagonal(values, np.inf)
    return Instance(name, range(len(values)), Matrix(values))
