"""What every cost matrix and list of links must satisfy, wherever it came from."""

import warnings
from collections.abc import Hashable, Sequence

import numpy as np

from ..core._costs import Links, Matrix
from ..core._errors import InputError
from . import _limits
from ._options import option, quoted

ROUNDING = 1e-9
"""Two costs that differ by less than this part of their size are one cost, computed twice."""


def same(a: np.ndarray, b: np.ndarray, tolerance: float = ROUNDING) -> np.ndarray:
    return np.isclose(a, b, rtol=tolerance, atol=0)


def unusable(costs: np.ndarray) -> np.ndarray:
    """True at NaN, -inf and what is too large; +inf means no link."""
    return ~(np.abs(costs) <= _limits.MAGNITUDE) & (costs != np.inf)


def why_unusable(cost: float) -> str:
    if np.isnan(cost):
        return "is NaN; give a number, or inf for no link"
    return f"is {cost:g}, beyond the limit of ±{_limits.MAGNITUDE:g}"


def symmetric_matrix(
    values: np.ndarray,
    labels: Sequence[Hashable],
    where: str,
    *,
    rows: Sequence[object] | None = None,
    tolerance: float = ROUNDING,
    advice: str = "make the two equal",
) -> Matrix:
    """Check a square float array and take it over. The diagonal is ignored; `rows` are the file's own."""
    np.fill_diagonal(values, np.inf)
    for u, row in enumerate(values):
        place = where if rows is None else f"{where}, row {rows[u]}"
        column = values[:, u]
        for v in np.flatnonzero(unusable(row))[:1]:
            pair = f"{quoted(labels[u])} to {quoted(labels[v])}"
            raise InputError(f"{place}: the cost from {pair} {why_unusable(row[v])}.")
        if (row[:u] == column[:u]).all():
            continue
        for v in np.flatnonzero(~same(row[:u], column[:u], tolerance))[:1]:
            raise InputError(
                f"{place}: the matrix is not symmetric, as {quoted(labels[u])} to {quoted(labels[v])} "
                f"{_costs(row[v])} but the way back {_costs(column[v])}; {advice}."
            )
        row[:u] = column[:u]
    return Matrix(values)


def warn_of_zeros(costs: Matrix, where: str, cure: str) -> None:
    """Adjacency matrices write 0 for no link. Sites that coincide give zeros too, but have equal rows."""
    zero = costs.values == 0
    if 10 * zero.sum() < costs.n**2 or costs.has_negative:
        return
    np.fill_diagonal(zero, True)
    if (zero != zero[zero.argmax(axis=1)]).any():
        warnings.warn(
            f"{where} has many zeros, which were read as free links; for no link {cure}, "
            f"or give {option('kind', 'matrix')} to confirm them.",
            stacklevel=2,
        )


def _costs(cost: float) -> str:
    return "has no link" if cost == np.inf else f"costs {cost:.15g}"


def conflict(n: int, u: np.ndarray, v: np.ndarray, cost: np.ndarray) -> tuple[int, int] | None:
    """The positions of two entries that give one link different costs, if there are any."""
    keys = np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v)
    order = np.argsort(keys, kind="stable")
    earlier, later = order[:-1], order[1:]
    clash = (keys[earlier] == keys[later]) & (u != v)[later] & ~same(cost[earlier], cost[later])
    if not clash.any():
        return None
    first = np.argmin(later[clash])
    return int(earlier[clash][first]), int(later[clash][first])


def finite_links(n: int, u: np.ndarray, v: np.ndarray, cost: np.ndarray) -> Links:
    there = cost != np.inf
    return Links.tidy(n, u[there], v[there], cost[there])
