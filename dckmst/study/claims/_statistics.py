"""The statistics behind a verdict. Each takes one number an instance, so its inputs are independent."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

LEVEL = 0.05
"""The chance of any wrong verdict in one family of tests is at most this."""
_ROUNDING = 1e-12


def p_value(values: np.ndarray, threshold: float) -> float:
    """The two-sided t test of `mean = threshold`.

    Values that are all the same would make t infinite, however few they are. They get the sign test.
    """
    if abs(values.mean() - threshold) <= _ROUNDING:
        return 1.0
    if np.ptp(values) <= _ROUNDING:
        return float(stats.binomtest(len(values), len(values)).pvalue)
    return float(stats.ttest_1samp(values, threshold).pvalue)


def standardised(values: np.ndarray) -> float:
    """Cohen's d for paired differences: their mean in units of their standard deviation."""
    if np.ptp(values) <= _ROUNDING:
        return math.nan
    return float(values.mean() / values.std(ddof=1))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the order given. A test that could not be made (NaN) still counts."""
    p = np.array(p_values, dtype=float)
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)))
    return adjusted.tolist()
