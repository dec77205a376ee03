"""Worked examples of branch-and-cut: its fractional solutions, a violated row, and the edges it rules out."""

from typing import Any

import numpy as np

from ...core._errors import InputError
from ...output._text import counted
from ...readers._load import load
from ...solver.exact._inspect import cutting_rounds
from ..report._exhibits import Figure
from ..report._table_cells import number
from ._shared import LP_TOLERANCE, Panel, case, optimum, side_by_side, spaced, versus


def cut_rounds(instance: Any, k: int, d: int | None) -> Figure:
    """The relaxation's solution at the start of the cutting loop, on the way, and at its end."""
    instance = load(instance)
    best, rounds = optimum(instance, k, d), cutting_rounds(instance, k, d)
    panels = [
        Panel(f"Round {at}: bound {number(lp.bound)}", lp.edges, lp.x) for at, lp in spaced(rounds, 3).items()
    ]
    rows = counted(sum(each.cuts for each in rounds), "row", "rows")
    caption = (
        f"The cutting loop on {case(instance, k, d)}. "
        f"The first bound is {versus(rounds[0].bound, best.cost)}. "
        f"With {rows} added, that of round {len(rounds)} is {versus(rounds[-1].bound, best.cost)}."
    )
    return side_by_side(instance, panels, caption, "The LP's solutions, from loose clusters to one piece.")


def violated_cut(instance: Any, k: int, d: int | None, *, round: int = 1) -> Figure:
    """A set of vertices on which one round's solution breaks the subtour row, and the next solution."""
    instance = load(instance)
    rounds, panels = cutting_rounds(instance, k, d), []
    cut = rounds[round - 1].subtour if 1 <= round < len(rounds) else None
    if cut is None:
        raise InputError(f"No subtour row is violated in round {round} of {case(instance, k, d)}.")
    for at, lp in enumerate(rounds[round - 1 : round + 1], round):
        inside = lp.x[np.isin(lp.edges, cut.vertices).all(axis=1)].sum()
        allowed = lp.y[cut.vertices].sum() - lp.y[cut.witness]
        title = f"Round {at}: $x(S)$ = {inside:.2f}, $y(S) - y_v$ = {allowed:.2f}"
        panels.append(Panel(title, lp.edges, lp.x, cut.vertices))
    caption = (
        f"A violated row on {case(instance, k, d)}. The ringed set S has {len(cut.vertices)} vertices. "
        f"Round {round} puts {cut.inside:.2f} edges inside it, where a tree could have {cut.allowed:.2f}. "
        f"That round's rows take the bound from {number(rounds[round - 1].bound)} to "
        f"{number(rounds[round].bound)}."
    )
    return side_by_side(instance, panels, caption, "Two fractional solutions, with one set ringed in both.")


def elimination(instance: Any, k: int, d: int | None) -> Figure:
    """The edges that the reduced costs cannot rule out, given the optimal tree, as the bound rises."""
    instance = load(instance)
    best, panels = optimum(instance, k, d), []
    for at, lp in spaced(cutting_rounds(instance, k, d), 3).items():
        left = np.argwhere(np.triu(lp.least_with <= best.cost + LP_TOLERANCE * abs(best.cost)))
        panels.append(
            Panel(f"Round {at}: {counted(len(left), 'edge', 'edges')} left", best.edges, behind=left)
        )
    caption = (
        f"Elimination on {case(instance, k, d)}, given the blue tree of cost {number(best.cost)}. "
        f"Of {len(instance.edges()[2]):,} edges, {len(panels[0].behind):,} survive the first round and "
        f"{len(panels[-1].behind):,} the last."
    )
    return side_by_side(instance, panels, caption, "A web of edges round the best tree, ever thinner.")
