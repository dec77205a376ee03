"""Worked examples of the LP relaxations: their fractional solutions, and the lifted row."""

from collections.abc import Sequence
from typing import Any

import matplotlib.figure
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from ...article.models import _inspect
from ...core._instance import Instance
from ...output._layout import positions
from ...output._plot import draw
from ...output._style import BLUE, INK, ORANGE
from ...output._text import counted
from ...readers._load import load
from .._gaps import excess
from ..report._exhibits import Figure, Table, drawing
from ..report._table_cells import Column, number, percent
from ._shared import case, optimum, versus

_LP_TOLERANCE = 1e-6
_LABEL_SIZE = np.array([0.09, 0.045])
"""As shares of a panel's width and height."""


def relaxation(instance: Any, k: int, d: int) -> Figure:
    """The fractional solutions of two LP relaxations, beside the optimal tree."""
    instance = load(instance)
    best = optimum(instance, k, d)
    values = []
    with drawing(columns=3, size=(9, 3.7)) as (figure, axes):
        for ax, model in zip(axes, ("mtz", "flow"), strict=False):
            lp = _inspect.relaxation(instance, k, d, model)
            draw_fractional(instance, lp.edges, lp.weights, ax)
            ax.set_title(f"LP of {model}: {number(lp.value)}")
            pieces = counted(nx.number_connected_components(nx.Graph(lp.edges.tolist())), "piece", "pieces")
            values.append(f"The LP of {model} gives {versus(lp.value, best.cost)}, in {pieces}.")
        draw(instance, best.edges, axes[2], names=False)
        axes[2].set_title(f"Optimal tree: {number(best.cost)}")
        fractional_legend(figure)
    caption = f"Two relaxations of {case(instance, k, d)}. {' '.join(values)}"
    return Figure(caption, "Two fractional solutions and the optimal tree, drawn on the same points.", figure)


def fractional_legend(figure: matplotlib.figure.Figure) -> None:
    keys = [Line2D([], [], color=BLUE, linewidth=2), Line2D([], [], color=ORANGE, linewidth=2)]
    figure.legend(keys, ["a whole edge", "part of an edge"], loc="outside lower center", ncols=2)


def draw_fractional(instance: Instance, edges: np.ndarray, weights: np.ndarray, ax: Axes) -> None:
    """Each edge that the LP takes only in part is thinner, and labelled with its share if there is room."""
    whole = weights > 1 - _LP_TOLERANCE
    draw(instance, edges, ax, names=False)
    lines = ax.collections[0]
    lines.set(color=[BLUE if each else ORANGE for each in whole], linewidth=0.6 + 1.4 * weights)
    middles = positions(instance)[edges].mean(axis=1)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
    room = _LABEL_SIZE * [np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())]
    taken: list[np.ndarray] = []
    for middle, weight in zip(middles[~whole], weights[~whole], strict=True):
        if all((abs(middle - other) > room).any() for other in taken):
            taken.append(middle)
            ax.text(middle[0], middle[1], f"{weight:.2f}", size=7, ha="center", va="center", bbox=box)


def lifted_row(n: int) -> Figure:
    """What the two rows of an edge allow of its ends' depths, when its two arcs share one unit."""
    x = np.array([0.0, 1.0])

    def least_step(forward: np.ndarray, lift: int) -> np.ndarray:
        return n * forward + lift * (1 - forward) - (n - 1)

    with drawing(size=(6.5, 3.6)) as (figure, (ax,)):
        for lift, colour, name in [(0, ORANGE, "plain"), (n - 2, BLUE, "lifted")]:
            low, high = least_step(x, lift), -least_step(1 - x, lift)
            fill = to_rgba(colour, 0.3)
            ax.fill_between(x, low, high, color=fill, edgecolor=colour, linewidth=2, label=f"{name} rows")
        ax.plot(0.5, 0, "o", color=INK, label="half each way, equal depths")
        ax.set(xlabel="$x_{ij}$, with $x_{ji} = 1 - x_{ij}$", ylabel="step in depth, $u_j - u_i$")
        figure.legend(loc="outside upper center", ncols=3)
    caption = f"The steps in depth that the rows of one whole edge allow, with n = {n}."
    return Figure(caption, "A wide slanted band for the plain rows; a line inside it for the lifted.", figure)


def lifting(instances: Sequence[Any], k: int, d: int) -> Table:
    """The LP bound of `mtz` with the plain row and with the lifted one."""
    rows = []
    for instance in map(load, instances):
        plain, lifted = (_inspect.relaxation(instance, k, d, lifted=each).value for each in (False, True))
        rows.append((instance.name, plain, lifted, optimum(instance, k, d).cost))
    data = pd.DataFrame(rows, columns=["instance", "plain", "lifted", "optimum"])
    gain = (data["lifted"] - data["plain"]) / data["optimum"].abs()
    tighter, weaker = (gain > _LP_TOLERANCE).sum(), (gain < -_LP_TOLERANCE).sum()
    columns = [Column("instance", "instance", left=True), Column("optimum", "optimum")]
    for row in ("plain", "lifted"):
        data[f"{row}_gap"] = [-excess(*pair) for pair in zip(data[row], data["optimum"], strict=True)]
        columns += [Column("LP", row, f"{row} row"), Column("% below", f"{row}_gap", f"{row} row", percent)]
    caption = (
        f"LP bounds with k = {k} and d = {d}. Lifting makes the bound tighter on {tighter} of {len(data)} "
        f"instances, leaves it the same on {len(data) - tighter - weaker}, and weakens it on {weaker}."
    )
    return Table(caption, data, columns)
