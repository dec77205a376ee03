"""One long run stands for many: its trace gives its cost at every shorter budget, and under every idle stop.

A trace lists `[seconds, iteration, cost]` for each improvement. It would fill the store, so a record keeps
the best cost at each of TIMES, and the pauses that decide where an idle stop ends the run.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeGuard

if TYPE_CHECKING:
    import pandas as pd

Trace = list[list[float]]

TIMES = [float(f"{step}e{power}") for power in range(-3, 5) for step in (1, 1.5, 2, 3, 5, 7)]
_FEW_POINTS = 20
_LEAST_PAUSE = 0.005


def is_trace(value: Any) -> TypeGuard[Trace]:
    """A user's method may keep anything under that name."""
    return isinstance(value, list) and bool(value) and all(map(_is_point, value))


def _is_point(point: Any) -> bool:
    return isinstance(point, list) and len(point) == 3 and all(isinstance(x, int | float) for x in point)


def thinned(trace: Trace) -> Trace:
    """The first improvement, the last, and the last before each of TIMES."""
    if len(trace) > _FEW_POINTS:
        seconds = [point[0] for point in trace]
        kept = {0, len(trace) - 1, *(max(bisect_right(seconds, time) - 1, 0) for time in TIMES)}
        trace = [trace[at] for at in sorted(kept)]
    return [[_short(seconds), iteration, float(f"{cost:.10g}")] for seconds, iteration, cost in trace]


def pauses(trace: Trace, end: float) -> list[list[float]]:
    """`[length, start, cost]` for each wait for an improvement that was longer than all before it."""
    found, longest = [], _LEAST_PAUSE
    for (start, _, cost), until in zip(trace, [*(point[0] for point in trace[1:]), end], strict=True):
        if until - start > longest:
            longest = until - start
            found.append([_short(longest), _short(start), float(f"{cost:.10g}")])
    return found


def _short(seconds: float) -> float:
    return float(f"{seconds:.4g}")


def cost_after(run: Mapping[str, Any], seconds: float) -> float:
    """The best cost of a run after so long: inf if it had no tree yet, NaN if it kept no trace to tell.

    The article's heuristics finish their first iteration however little time they have.
    """
    if run["cost"] is None or not math.isfinite(run["cost"]):
        return math.inf
    if seconds >= min(run["seconds"], run["time_limit"]):
        return run["cost"]
    if not is_trace(trace := run.get("trace")):
        return math.nan
    reached = [cost for at, iteration, cost in trace if at <= seconds or iteration == 1]
    return run["cost"] if len(reached) == len(trace) else min(reached, default=math.inf)


def stopped(runs: "pd.DataFrame", share: float = 1.0) -> "pd.DataFrame":
    """The runs' `cost`, `seconds` and `timed_out` where this share of their idle time first ends them."""
    rows = runs.to_dict("records")
    for row in (row for row in rows if isinstance(row.get("pauses"), list)):
        idle = share * row["idle_seconds"]
        if pause := next((pause for pause in row["pauses"] if pause[0] >= idle), None):
            row.update(seconds=pause[1] + idle, cost=pause[2], timed_out=False)
    changed = [name for name in ("cost", "seconds", "timed_out") if name in runs]
    return runs.assign(**{name: [row[name] for row in rows] for name in changed})
