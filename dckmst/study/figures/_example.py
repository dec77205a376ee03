"""Figure 1: one small graph, its cheapest tree and its cheapest path."""

import numpy as np

from ..._solve import solve
from ...output._plot import draw
from ...output._style import GREY
from ...output._tree import numbered_edges
from ...readers._load import load
from ..report._exhibits import Figure, drawing
from ..report._table_cells import number

_INSTANCE, _K = "euclid-10-10", 7


def example() -> Figure:
    instance = load(_INSTANCE)
    u, v, _ = instance.edges()
    with drawing(columns=3, size=(9, 3.3)) as (figure, (whole, *panels)):
        draw(instance, np.column_stack([u, v]), whole, colour=GREY)
        whole.collections[0].set_linewidth(0.6)
        whole.set_title(f"The complete graph: {len(u)} edges")
        for ax, d, shape in zip(panels, (3, 2), ("tree", "path"), strict=True):
            result = solve(instance, _K, d, method="branch-and-cut", progress=False)
            draw(instance, numbered_edges(result), ax)
            ax.set_title(f"d = {d}: a {shape} of cost {number(result.cost or 0)}")
    caption = (
        f"A graph of {instance.n} random points ({_INSTANCE}), and the cheapest ways to join k = {_K} "
        "of them with no degree above 3 and above 2. Points with no edge are left out."
    )
    alt = (
        f"Three drawings of the same {instance.n} points: with every pair linked, "
        f"with a tree on {_K} of them, and with a path through {_K} of them."
    )
    return Figure(caption, alt, figure)
