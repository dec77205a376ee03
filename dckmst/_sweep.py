"""`sweep`: the answer against k, a quota or a budget, for one or several d."""

import math
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._answer import recorded
from ._methods import find_method
from ._question import listed_links, resolved
from ._solve import KEYWORDS, UNSET, divided, solve
from .core._errors import InputError, SolverError
from .core._instance import Instance
from .core._problem import Degrees, Problem, Size, pose, whole_number
from .core._progress import watched
from .core._result import Result
from .output import _sweeps
from .readers._load import load

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_EVERY_K_UP_TO = 40
_SPACED_KS = 20


@dataclass(frozen=True, repr=False)
class Sweep:
    """The results of `sweep`. Printing it gives their table, and a notebook shows their curves too."""

    instance: Instance
    """The instance that was solved."""
    results: list[Result]
    """One for each case, in order of d (no limit last) and then of what the sweep runs `over`."""
    interrupted: bool = False
    """Whether Ctrl-C ended the sweep, which then has only the rows so far."""
    over: str = "k"
    """What varies besides d: "k", "quota" or "budget"."""

    @property
    def table(self) -> "pd.DataFrame":
        """One row for each result.

        `marginal_cost` is the rise in cost for each unit added since the previous k or quota, and `saving` is
        how much cheaper the tree is than with the previous d. Under a budget, `marginal_value` and `gain` say
        the same of the value.
        """
        import pandas as pd

        columns = _sweeps.columns(self)
        return pd.DataFrame(_sweeps.rows(self), columns=list(columns)).astype(columns)

    def plot(self, ax: "Axes | None" = None, *, column: str | None = None) -> "Axes":
        """Draw a column of the table, on `ax` or on a new figure.

        It is "cost" (the default), "marginal_cost" or "saving"; under a budget, "value" (the default),
        "marginal_value" or "gain".
        """
        from .output._curves import plot_sweep

        return plot_sweep(self, ax, column)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the table (.csv, .tsv, .xlsx), the table and trees (.json) or the plot (.png, .svg, .pdf)."""
        from .output._save import save_sweep

        return save_sweep(self, path)

    def __repr__(self) -> str:
        return _sweeps.summary(self)

    def _repr_html_(self) -> str:
        from .output._display import sweep_html

        return sweep_html(self)


def sweep(
    instance: Any,
    k: Size | Iterable[Size] = None,
    d: Degrees | Iterable[int | None] = None,
    required: Iterable[Hashable] = (),
    *,
    quota: float | str | Iterable[float | str] | None = UNSET,
    budget: float | Iterable[float] | None = UNSET,
    method: str | Callable[..., Any] = "auto",
    progress: bool | None = None,
    **options: Any,
) -> Sweep:
    """Solve a range of questions: what does one more site cost, or a further sum buy?

    Give several values for one of `k`, `quota` and `budget`, and if you like for `d` too. Ctrl-C ends the
    sweep and returns the rows so far.

    Args:
        instance: An Instance, or anything that `load` takes.
        k: The values of k, among which may be "required". If it, the quota and the budget are all left
            out: each k from 2 to n, or 20 evenly spaced ones beyond 40 sites.
        d: The degree bounds, with None for no limit; or one mapping from vertex to bound.
        required: Vertices that must be in every tree.
        quota: The quotas, each a number or a share such as "50%".
        budget: The budgets.
        method: As for `solve`.
        progress: Show a progress bar. By default, on a terminal or in a notebook.
        options: As for `solve`: `value`, `keep`, `exclude`, `forbid`, `initial`, `time_limit` (for each
            solve), `seed`, `threads` and the method's parameters.
    """
    instance, chosen = load(instance), find_method(method)
    if isinstance(d, Mapping):
        instance, d = replace(instance, max_degree={**d, **instance.max_degree}), None
    given = {"quota": quota, "budget": budget} | {key: options.pop(key) for key in KEYWORDS if key in options}
    asked, own = divided(chosen, given)
    options |= own | ({"threads": asked.pop("threads")} if "threads" in asked else {})
    limits = {name: _listed(asked.pop(name)) for name in ("quota", "budget") if asked.get(name) is not None}
    asked = {name: _reusable(instance, name, value) for name, value in asked.items() if value is not None}
    required, fixed = _listed(required), resolved(instance, **asked)

    def posed(case: dict[str, Any]) -> Problem:
        return pose(instance, required=required, **case, **fixed)

    over, cases = _cases(posed, k, d, limits)
    for case in cases:
        if refusal := chosen.refusal(posed(case)):
            raise InputError(refusal)
    results: list[Result] = []
    try:
        for case in _shown(cases, progress):
            try:
                result = solve(
                    instance, required=required, method=method, progress=False, **case, **asked, **options
                )
            except SolverError as error:  # A crash spoils its own row and no other.
                question = recorded(posed(case), case["d"], required, asked | case)
                result = Result(
                    "unknown", None, None, [], [], 0.0, chosen.name, note=f"Failed: {error}", **question
                )
            results.append(result)
            if result.interrupted:
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        return Sweep(instance, _pooled(results, over), True, over)
    return Sweep(instance, _pooled(results, over), over=over)


def _listed(values: Any) -> list:
    single = isinstance(values, str) or not isinstance(values, Iterable)
    return [values] if single else list(values)


def _reusable(instance: Instance, name: str, value: Any) -> Any:
    """A file is read once, and a generator is not used up by the first case."""
    if name == "value":
        return value
    return _listed(value) if name == "exclude" else listed_links(instance, value, name)


def _cases(
    posed: Callable[[dict[str, Any]], Problem], k: Any, d: Any, limits: dict[str, list]
) -> tuple[str, list[dict[str, Any]]]:
    """What the sweep runs over, and each case as keywords of `solve`."""
    bounds = sorted({b if b is None else whole_number("d", b, least=1) for b in _listed(d)}, key=_looseness)
    whole, axes = posed({}), dict[str, list]()
    if k is not None or not limits:
        sizes = _default_sizes(int(whole.counts.sum())) if k is None else _listed(k)
        # With what exists, "required" can mean no site at all, which no number asks for.
        axes["k"] = [size or "required" for size in sorted({posed({"k": size}).k for size in sizes})]
    if "quota" in limits:
        axes["quota"] = sorted(set(map(whole._amount, limits["quota"])))
    if "budget" in limits:
        axes["budget"] = sorted({posed({"budget": budget}).budget or 0.0 for budget in limits["budget"]})
    for name in [name for name, values in {**axes, "d": bounds}.items() if not values]:
        raise InputError(f"A sweep needs at least one value of {'k' if name == 'd' else name} and one of d.")
    varied = [name for name, values in axes.items() if len(values) > 1] or list(axes)[-1:]
    if len(varied) > 1:
        raise InputError(
            f"A sweep varies one of k, quota and budget, but {' and '.join(varied)} have several values."
        )
    cases = product(bounds, *axes.values())
    return varied[0], [dict(zip(("d", *axes), case, strict=True)) for case in cases]


def _default_sizes(n: int) -> list[int]:
    if n <= _EVERY_K_UP_TO:
        return list(range(min(2, n), n + 1))
    return np.linspace(0, n, _SPACED_KS + 1)[1:].round().astype(int).tolist()


def _looseness(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _shown(cases: list[dict[str, Any]], progress: bool | None) -> Iterator[dict[str, Any]]:
    from tqdm import tqdm

    shown = watched() if progress is None else progress
    yield from tqdm(cases, "sweep", unit="solve", delay=1, disable=not shown)


def _pooled(results: list[Result], over: str) -> list[Result]:
    """Rows without a proof take what the other rows know, so that an easier question never fares worse."""
    return [
        _bounded(_improved(result, results, over), results)
        if result.status in ("feasible", "unknown")
        else result
        for result in results
    ]


def _implies(strict: Result, loose: Result) -> bool:
    """Whether every tree that is valid for `strict` is valid for `loose`."""
    return (
        strict.k >= loose.k
        and (strict.quota or 0) >= (loose.quota or 0)
        and _looseness(strict.d) <= _looseness(loose.d)
        and _looseness(strict.budget) <= _looseness(loose.budget)
    )


def _rank(result: Result) -> tuple[float, float]:
    return 0 if result.budget is None else -(result.value or 0), _looseness(result.cost)


def _improved(result: Result, others: list[Result], over: str) -> Result:
    best = min(
        (other for other in others if other.vertices and _implies(other, result)), key=_rank, default=result
    )
    if _rank(best) == _rank(result):
        return result
    note = f"{result.note} The tree is that of {over} = {getattr(best, over):.12g}, d = {best.d or 'none'}."
    return replace(
        result, status="feasible", cost=best.cost, edges=best.edges, vertices=best.vertices,
        note=note.strip(), bound=result.bound if result.budget is None else None,
    )  # fmt: skip


def _bounded(result: Result, others: list[Result]) -> Result:
    looser = [other for other in others if _implies(result, other)]
    if result.budget is None:
        bound = max((other.bound for other in looser if other.bound is not None), default=None)
        proved = bound is not None and result.cost is not None and bound >= result.cost
        result = replace(result, bound=bound)
    else:
        proved = any(other.status == "optimal" and _rank(other) == _rank(result) for other in looser)
        most = min((other.value_bound for other in looser if other.value_bound is not None), default=None)
        result = replace(result, value_bound=most)
    if proved:
        return replace(result, status="optimal", bound=result.cost, note="Proved by another row's bound.")
    return result
