"""`sweep`: the cost against k, for one or several d."""

import math
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._methods import find_method
from ._solve import solve
from .core._errors import InputError, SolverError
from .core._instance import Instance
from .core._problem import Degrees, Size, pose, whole_number
from .core._progress import watched
from .core._result import Result
from .output import _sweeps
from .readers._load import load

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_EVERY_K_UP_TO = 40
_SPACED_KS = 20

_Case = tuple[int, int | None]


@dataclass(frozen=True, repr=False)
class Sweep:
    """One result for each k and d, in order of d (no limit last) and then k."""

    instance: Instance
    results: list[Result]
    interrupted: bool = False

    @property
    def table(self) -> "pd.DataFrame":
        """One row a result. `marginal_cost` is the cost per vertex added since the previous k, and
        `saving` is how much cheaper the tree is than with the previous d."""
        import pandas as pd

        return pd.DataFrame(_sweeps.rows(self), columns=list(_sweeps.COLUMNS)).astype(_sweeps.COLUMNS)

    def plot(self, ax: "Axes | None" = None, *, column: str = "cost") -> "Axes":
        """Draw "cost", "marginal_cost" or "saving" against k, on `ax` or on a new figure."""
        from .output._curves import plot_sweep

        return plot_sweep(self, ax, column)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the table (.csv, .tsv, .xlsx), the table and trees (.json) or the plot (.png, .svg, .pdf)."""
        return _sweeps.save_sweep(self, path)

    def __repr__(self) -> str:
        return _sweeps.summary(self)

    def _repr_html_(self) -> str:
        return _sweeps.summary_html(self)


def sweep(
    instance: Any,
    k: Size | Iterable[Size] = None,
    d: Degrees | Iterable[int | None] = None,
    required: Iterable[Hashable] = (),
    *,
    method: str | Callable[..., Any] = "auto",
    progress: bool | None = None,
    **options: Any,
) -> Sweep:
    """Solve for every k and d: what does one more site cost, and what does one more port save?

    Ctrl-C ends the sweep and returns the rows so far.

    Args:
        instance: An Instance, or anything that `load` takes.
        k: The values of k, among which may be "required". If left out, each from 2 to n, or 20
            evenly spaced ones beyond 40 vertices.
        d: The degree bounds, with None for no limit; or one mapping from vertex to bound.
        required: Vertices that must be in every tree.
        method: As for `solve`.
        progress: Show a progress bar. By default, on a terminal or in a notebook.
        options: As for `solve`: `time_limit` (for each solve), `seed` and the method's parameters.
    """
    instance = load(instance)
    if isinstance(d, Mapping):
        instance, d = replace(instance, max_degree={**d, **instance.max_degree}), None
    required = _listed(required)
    cases = _cases(instance, k, d, required, method)
    results: list[Result] = []
    try:
        for size, bound in _shown(cases, progress):
            results.append(_attempt(instance, size, bound, required, method, options))
            if results[-1].interrupted:
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        return Sweep(instance, _pooled(results), interrupted=True)
    return Sweep(instance, _pooled(results))


def _listed(values: Any) -> list:
    single = isinstance(values, str) or not isinstance(values, Iterable)
    return [values] if single else list(values)


def _cases(instance: Instance, k: Any, d: Any, required: list, method: Any) -> list[_Case]:
    """Every (k, d), all checked before the first is solved."""
    bounds = sorted({b if b is None else whole_number("d", b, least=1) for b in _listed(d)}, key=_looseness)
    sizes = _default_sizes(instance.n) if k is None else _listed(k)
    sizes = sorted({pose(instance, size, None, required).k for size in sizes})
    if not sizes or not bounds:
        raise InputError("A sweep needs at least one value of k and one of d.")
    cases = [(size, bound) for bound in bounds for size in sizes]
    for size, bound in cases:
        if refusal := find_method(method).refusal(pose(instance, size, bound, required)):
            raise InputError(refusal)
    return cases


def _default_sizes(n: int) -> list[int]:
    if n <= _EVERY_K_UP_TO:
        return list(range(min(2, n), n + 1))
    return np.linspace(0, n, _SPACED_KS + 1)[1:].round().astype(int).tolist()


def _looseness(d: int | None) -> float:
    return math.inf if d is None else d


def _shown(cases: list[_Case], progress: bool | None) -> Iterator[_Case]:
    from tqdm import tqdm

    shown = watched() if progress is None else progress
    yield from tqdm(cases, "sweep", unit="solve", delay=1, disable=not shown)


def _attempt(instance: Instance, k: int, d: int | None, required: list, method: Any, options: dict) -> Result:
    """A solver's crash spoils its own row and no other."""
    try:
        return solve(instance, k, d, required, method=method, progress=False, **options)
    except SolverError as error:
        name = find_method(method).name
        return Result("unknown", None, None, [], [], 0.0, name, k, d, instance, f"Failed: {error}")


def _pooled(results: list[Result]) -> list[Result]:
    """Rows without a proof take what the other rows know, so that cost never falls with k or rises with d."""
    return [
        _improved(result, results) if result.status in ("feasible", "unknown") else result
        for result in results
    ]


def _implies(strict: Result, loose: Result) -> bool:
    """Whether every tree that is valid for `strict` is valid for `loose`."""
    return strict.k >= loose.k and _looseness(strict.d) <= _looseness(loose.d)


def _improved(result: Result, others: list[Result]) -> Result:
    trees = [other for other in others if other.cost is not None and _implies(other, result)]
    best = min(trees, key=lambda other: other.cost or 0, default=result)
    if best.cost != result.cost:
        note = f"{result.note} The tree is that of k = {best.k}, d = {best.d or 'none'}.".strip()
        result = replace(
            result, status="feasible", cost=best.cost, edges=best.edges, vertices=best.vertices, note=note
        )
    bound = max((o.bound for o in others if o.bound is not None and _implies(result, o)), default=None)
    if bound is not None and result.cost is not None and bound >= result.cost:
        return replace(result, status="optimal", bound=result.cost, note="Proved by another row's bound.")
    return replace(result, bound=bound)
