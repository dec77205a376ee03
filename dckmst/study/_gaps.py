"""Comparing costs."""

import math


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
