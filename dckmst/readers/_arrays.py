"""numpy arrays, nested lists and scipy's sparse matrices."""

from typing import Any

import numpy as np

from ..core._costs import Points
from ..core._errors import InputError
from ..core._instance import Instance
from . import _limits
from ._matrices import (
    ROUNDING,
    conflict,
    finite_links,
    symmetric_matrix,
    unusable,
    warn_of_zeros,
    why_unusable,
)
from ._options import option


def read_array(source: Any, kind: str | None) -> Instance:
    """Unless `kind` says otherwise, a square array holds costs and one of 2 or 3 columns points."""
    values = _floats(source)
    n, width = values.shape
    if (kind or _evident_kind(values)) == "sites":
        return _points(values)
    if n != width:
        raise InputError(f"A cost matrix must be square, but this one is {n} x {width}.")
    advice = "make the two equal"
    if n <= 3 and not kind:
        advice += f", or give {option('kind', 'sites')} if the rows are points"
    elif not (np.triu(values, 1).any() and np.tril(values, -1).any()):
        advice = "to mirror a triangle, give matrix + matrix.T"
    tolerance = 1e-6 if getattr(source, "dtype", None) == np.float32 else ROUNDING
    costs = symmetric_matrix(values, range(n), "The array", tolerance=tolerance, advice=advice)
    if not kind:
        warn_of_zeros(costs, "The array", "write inf")
    return Instance("matrix", range(n), costs)


def _floats(source: Any) -> np.ndarray:
    """A copy as a two-dimensional float array, with inf in masked cells."""
    try:
        array = np.asarray(source)
    except ValueError:
        raise InputError("The rows of the array differ in length.") from None
    if array.size == 0:
        raise InputError("The array has no vertices.")
    if array.ndim != 2:
        raise InputError(
            f"An array must be a square matrix or rows of points, but its shape is {array.shape}."
        )
    _limits.vertex_count(len(array), "The array", dense=array.shape[1] > 3)
    try:
        if array.dtype.kind not in "iufO":
            raise TypeError
        values = np.array(array, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            "An array must hold real numbers only; for rows of (source, target, "
            f"cost) give {option('kind', 'links')}."
        ) from None
    if np.ma.isMaskedArray(source):
        values[np.ma.getmaskarray(source)] = np.inf
    return values


def _evident_kind(values: np.ndarray) -> str:
    n, width = values.shape
    if n == width == 2 and values[0, 1] == values[1, 0] and len(np.unique(values.diagonal())) == 2:
        raise InputError(
            "A 2 x 2 array could be costs or two points; "
            f"give {option('kind', 'matrix')} or {option('kind', 'sites')}."
        )
    if n == width or width not in (2, 3):
        return "matrix"
    if width == 3 and _could_be_links(values[:, :2]):
        raise InputError(
            "The rows could be points in space or (source, target, cost); "
            f"give {option('kind', 'sites')} or {option('kind', 'links')}."
        )
    return "sites"


def _could_be_links(ends: np.ndarray) -> bool:
    """Pairs of different whole numbers that run without a gap, or recur as in a connected graph."""
    if not ((ends >= 0) & (ends == np.floor(ends))).all() or (ends[:, 0] == ends[:, 1]).any():
        return False
    named = np.unique(ends)
    return len(named) <= len(ends) + 1 or named[-1] - named[0] + 1 == len(named)


def _points(values: np.ndarray) -> Instance:
    n, width = values.shape
    if width not in (2, 3):
        raise InputError(f"Points need 2 or 3 coordinates each, not {width}.")
    for row, column in np.argwhere(~(np.abs(values) <= _limits.MAGNITUDE))[:1]:
        value = "NaN" if np.isnan(values[row, column]) else values[row, column]
        raise InputError(f"The array, row {row}: {value} is not a usable coordinate.")
    return Instance("points", range(n), Points(values), values[:, :2])


def read_sparse(matrix: Any) -> Instance:
    """Each stored entry is a link, even a zero. One triangle may stand for both."""
    where, n = "The sparse matrix", matrix.shape[0]
    if matrix.shape != (n, n) or matrix.dtype.kind not in "iuf":
        raise InputError(
            f"{where} must be square and hold real numbers, not {matrix.shape} of {matrix.dtype}."
        )
    _limits.vertex_count(n, where)
    entries = matrix.astype(float).tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format in ("bsr", "dia"):  # These pad with zeros that nobody stored.
        entries.eliminate_zeros()
    keep = (entries.row != entries.col) & (entries.data != np.inf)
    u, v, cost = entries.row[keep].astype(np.int64), entries.col[keep].astype(np.int64), entries.data[keep]
    for at in np.flatnonzero(unusable(cost))[:1]:
        raise InputError(f"{where}: the cost from {u[at]} to {v[at]} {why_unusable(cost[at])}.")
    if clash := conflict(n, u, v, cost):
        one, back = clash
        raise InputError(
            f"{where} is not symmetric, as {u[one]} to {v[one]} costs {cost[one]:.15g} "
            f"but the way back costs {cost[back]:.15g}; make the two equal."
        )
    if (u < v).any() and (u > v).any():
        for at in np.flatnonzero(~np.isin(v * n + u, u * n + v))[:1]:
            raise InputError(
                f"{where} is not symmetric, as it links {u[at]} to {v[at]} but not back; "
                "store both triangles or only one."
            )
    return Instance("matrix", range(n), finite_links(n, u, v, cost))
