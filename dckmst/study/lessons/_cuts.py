"""Worked examples of branch-and-cut: its fractional solutions, a violated row, and the edges it rules out."""

from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke

from ...core._errors import InputError
from ...output._layout import positions
from ...output._plot import draw
from ...output._style import BLUE, GREY, INK, VERMILION
from ...output._text import counted
from ...readers._load import load
from ...solver.exact._inspect import cutting_rounds
from ..report._exhibits import Figure, drawing
from ..report._table_cells import number
from ._relaxations import draw_fractional, fractional_legend
from ._shared import case, optimum, spaced, versus

_TOLERANCE = 1e-7


def cut_rounds(instance: Any, k: int, d: int | None) -> Figure:
    """The relaxation's solution at the start of the cutting loop, on the way, and at its end."""
    instance = load(instance)
    best, rounds = optimum(instance, k, d), cutting_rounds(instance, k, d)
    shown = spaced(rounds, 3)
    with drawing(columns=len(shown), size=(3 * len(shown), 3.7)) as (figure, axes):
        for ax, at in zip(axes, shown, strict=True):
            draw_fractional(instance, rounds[at].edges, rounds[at].x, ax)
            ax.set_title(f"Round {at + 1}: bound {number(rounds[at].bound)}")
        fractional_legend(figure)
    rows = counted(sum(each.cuts for each in rounds), "row", "rows")
    caption = (
        f"The cutting loop on {case(instance, k, d)}. "
        f"The first bound is {versus(rounds[0].bound, best.cost)}. "
        f"With {rows} added, that of round {len(rounds)} is {versus(rounds[-1].bound, best.cost)}."
    )
    return Figure(caption, "The LP's solutions on the same points, from loose clusters to one piece.", figure)


def violated_cut(instance: Any, k: int, d: int | None, *, round: int = 1) -> Figure:
    """A set of vertices on which one round's solution breaks the subtour row, and the next solution."""
    instance = load(instance)
    rounds = cutting_rounds(instance, k, d)
    cut = rounds[round - 1].subtour if 1 <= round < len(rounds) else None
    if cut is None:
        raise InputError(f"No subtour row is violated in round {round} of {case(instance, k, d)}.")
    at = positions(instance)
    with drawing(columns=2, size=(8.5, 4.8)) as (figure, axes):
        for ax, index in zip(axes, (round - 1, round), strict=True):
            this = rounds[index]
            draw_fractional(instance, this.edges, this.x, ax)
            ax.scatter(*at[cut.vertices].T, s=150, facecolors="none", edgecolors=VERMILION, linewidths=1.5)
            halo = [withStroke(linewidth=2, foreground="white")]
            ax.annotate("$v$", at[cut.witness], (7, -12), textcoords="offset points", path_effects=halo)
            inside = this.x[np.isin(this.edges, cut.vertices).all(axis=1)].sum()
            allowed = this.y[cut.vertices].sum() - this.y[cut.witness]
            ax.set_title(f"Round {index + 1}: $x(S)$ = {inside:.2f}, $y(S) - y_v$ = {allowed:.2f}")
        fractional_legend(figure)
    caption = (
        f"A violated row on {case(instance, k, d)}. The ringed set S has {len(cut.vertices)} vertices. "
        f"Round {round} puts {cut.inside:.2f} edges inside it, where a tree could have {cut.allowed:.2f}. "
        f"That round's rows take the bound from {number(rounds[round - 1].bound)} to "
        f"{number(rounds[round].bound)}."
    )
    return Figure(caption, "Two fractional solutions, with the same set of vertices ringed in both.", figure)


def elimination(instance: Any, k: int, d: int | None) -> Figure:
    """The edges that the reduced costs cannot rule out, given the optimal tree, as the bound rises."""
    instance = load(instance)
    best, rounds = optimum(instance, k, d), cutting_rounds(instance, k, d)
    shown, total = spaced(rounds, 3), len(instance.edges()[2])
    limit = best.cost + _TOLERANCE * abs(best.cost)
    left = [np.argwhere(np.triu(rounds[at].least_with <= limit)) for at in shown]
    with drawing(columns=len(shown), size=(3 * len(shown), 3.7)) as (figure, axes):
        for ax, at, edges in zip(axes, shown, left, strict=True):
            draw(instance, edges, ax, colour=INK, names=False)
            others = ax.collections[0]
            others.set(color=GREY, linewidth=0.6)
            tree = ax.plot(*positions(instance)[best.edges].T, color=BLUE, linewidth=2)
            ax.set_title(f"Round {at + 1}: {counted(len(edges), 'edge', 'edges')} left")
        names = ["the best tree", "another edge not ruled out"]
        figure.legend([tree[0], others], names, loc="outside lower center", ncols=2)
    caption = (
        f"Elimination on {case(instance, k, d)}, given a tree of cost {number(best.cost)}. "
        f"Of {total:,} edges, {len(left[0]):,} survive the first round and {len(left[-1]):,} the last."
    )
    return Figure(caption, "A web of edges around the optimal tree, thinner in each panel.", figure)
