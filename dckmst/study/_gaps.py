"""Comparing costs, and saying how sure a mean of them is."""

import math

import numpy as np
from scipy import stats

_CONFIDENCE = 0.95


def same(cost: float, other: float) -> bool:
    """Equal, but for the rounding in a sum. A missing cost (NaN) equals nothing."""
    return math.isclose(cost, other, rel_tol=1e-9, abs_tol=1e-12)


def excess(cost: float, reference: float) -> float:
    """By how many percent of the reference the cost is above it; NaN where that has no meaning."""
    if same(cost, reference):
        return 0.0
    if reference == 0 or cost * reference < 0:
        return math.nan
    return 100 * (cost - reference) / abs(reference)


def half_width(values: np.ndarray) -> float:
    """Half of Student's 95% interval for the mean of independent values; NaN for fewer than two."""
    if len(values) < 2:
        return math.nan
    return float(
        stats.t.ppf((1 + _CONFIDENCE) / 2, len(values) - 1) * values.std(ddof=1) / len(values) ** 0.5
    )
