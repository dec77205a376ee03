"""Drawing a sweep: one curve for each d."""

from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..core._errors import InputError
from ._style import GREY, MARKERS, PALETTE, new_axes, styled
from ._summary import costs_line
from ._sweeps import heading, rows

if TYPE_CHECKING:
    from .._sweep import Sweep

_MEASURES = {"cost": "cost", "marginal_cost": "cost of one more vertex", "saving": "saving on the previous d"}


def plot_sweep(sweep: "Sweep", ax: Axes | None, column: str) -> Axes:
    if column not in _MEASURES:
        raise InputError(f"A sweep plots {', '.join(map(repr, _MEASURES))}, not {column!r}.")
    ax = ax or new_axes()
    with styled():
        _curves(sweep, ax, column)
        _explain(sweep, ax)
    return ax


def sweep_figure(sweep: "Sweep") -> Figure:
    """The cost, and under it each difference that the sweep has."""
    table = rows(sweep)
    columns = [name for name in _MEASURES if name == "cost" or any(row[name] is not None for row in table)]
    heights = [3.4, 2, 2][: len(columns)]
    with styled():
        figure = Figure(figsize=(7, sum(heights) + 0.8))
        axes = figure.subplots(len(columns), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for ax, column in zip(axes, columns, strict=True):
            _curves(sweep, ax, column)
            ax.label_outer()
        _explain(sweep, axes[0])
    return figure


def _curves(sweep: "Sweep", ax: Axes, column: str) -> None:
    """A hollow marker is a tree that is not proved the cheapest. Under its cost, a band reaches the bound."""
    for place, (d, group) in enumerate(groupby(rows(sweep), lambda row: row["d"])):
        table = list(group)
        k, values, bound = (
            np.array([row[name] for row in table], dtype=float) for name in ("k", column, "bound")
        )
        colour, marker = PALETTE[place % len(PALETTE)], MARKERS[place % len(MARKERS)]
        unproved = np.array([row["status"] == "feasible" for row in table])
        ax.plot(k, values, color=colour, marker=marker, linewidth=1.3, label=f"d = {d or 'none'}")
        ax.plot(k[unproved], values[unproved], marker, color=colour, markerfacecolor="white")
        if column == "cost":
            ax.fill_between(k, bound, values, color=colour, alpha=0.15, linewidth=0)
    ax.set(xlabel="k, the least number of vertices", ylabel=_MEASURES[column])
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def _explain(sweep: "Sweep", ax: Axes) -> None:
    ax.set_title(heading(sweep) + costs_line(sweep.instance), parse_math=False)
    if any(result.status == "feasible" for result in sweep.results):
        ax.plot([], [], "o", color=GREY, markerfacecolor="white", label="not proved optimal")
    if sweep.results:
        ax.legend()
