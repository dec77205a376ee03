"""Drawing a tree, or any set of edges, on its instance."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from numpy.typing import ArrayLike

from ..core._details import Lines
from ..core._instance import Instance
from ._captions import write_names
from ._layout import positions, surroundings, tree_positions
from ._style import BLUE, GREY, VERMILION, new_axes, styled
from ._summary import title
from ._text import shortened
from ._tree import numbered_edges, numbered_vertices, routes

if TYPE_CHECKING:
    from ..core._result import Result

_NETWORK = "#C8C8C8"
_NAMED_UP_TO = 60
_VECTORS_UP_TO = 20_000
"""Beyond this many vertices an SVG or PDF holds the drawing as an image, which viewers can still open."""


def plot_result(result: "Result", ax: Axes | None = None, names: bool | None = None) -> Axes:
    instance, edges, vertices = result.instance, numbered_edges(result), numbered_vertices(result)
    if instance.coordinates is None and len(vertices):
        at, shown = tree_positions(instance.n, vertices, edges), None
    else:
        at = positions(instance)
        shown = surroundings(at, vertices)
    required = [instance.index(label) for label in (*instance.required, *result.required)]
    ax = ax or new_axes(_size(instance))
    with styled():
        paths = None
        if (details := instance._details.links) is not None and details.backdrop is not None:
            middle = (at[:, 0].min() + at[:, 0].max()) / 2
            paths = [_beside(middle, path, instance) for path in routes(result)]
            _draw_network(
                replace(details.backdrop, points=_beside(middle, details.backdrop.points, instance)), ax
            )
        draw(
            instance,
            edges,
            ax,
            at=at,
            shown=shown,
            vertices=vertices,
            marked=required,
            names=names,
            paths=paths,
        )
        ax.set_title(title(result), parse_math=False)
        _legend(ax, None if shown is None else f"a detail: {shown.sum():,} of {instance.n:,} vertices")
    return ax


def _beside(middle: float, points: np.ndarray, instance: Instance) -> np.ndarray:
    """On a map, on the same side of the date line as this longitude."""
    if not instance.geographic:
        return points
    return points + np.outer(np.round((middle - points[:, 0]) / 360), (360, 0))


def _draw_network(lines: Lines, ax: Axes) -> None:
    """One broken line, which is far quicker to draw than one for each street."""
    row = lines.segments()[1]
    x, y = (
        np.stack([lines.points[row], lines.points[row + 1], np.full((len(row), 2), np.nan)], axis=1)
        .reshape(-1, 2)
        .T
    )
    many = len(row) > _VECTORS_UP_TO
    ax.grid(False)  # Its lines would pass for streets.
    ax.plot(
        x,
        y,
        color=_NETWORK,
        linewidth=0.3 if many else 0.9,
        solid_capstyle="round",
        zorder=0.8,
        rasterized=many,
    )


def _legend(ax: Axes, remark: str | None) -> None:
    if remark or len(ax.get_legend_handles_labels()[0]) > 1:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.06 if ax.axison else 0)}
        legend = ax.legend(ncols=3, handletextpad=0.1, title=remark, title_fontsize=9, **place)
        for handle in legend.legend_handles:
            if isinstance(handle, PathCollection):
                handle.set_sizes([28])


def result_figure(result: "Result") -> Figure:
    """The picture, on a figure that pyplot knows nothing of: it needs no display and is never left open."""
    with styled():
        figure = Figure(figsize=_size(result.instance))
        plot_result(result, figure.add_subplot())
    return figure


def draw(
    instance: Instance,
    edges: ArrayLike,
    ax: Axes,
    *,
    weights: ArrayLike | None = None,
    colour: str = BLUE,
    vertices: ArrayLike | None = None,
    marked: Iterable[int] = (),
    names: bool | None = None,
    at: np.ndarray | None = None,
    shown: np.ndarray | None = None,
    paths: list[np.ndarray] | None = None,
) -> Axes:
    """Draw all vertices, and the edges given as pairs of numbers 0..n-1.

    Args:
        weights: One for each edge. Widths are in proportion to them.
        vertices: Those to colour; by default the ends of the edges. The others are grey.
        marked: The required vertices.
        names: Whether to write the vertices' names. By default, where there is room.
        at: Positions other than `positions(instance)`.
        shown: True at each vertex to draw; by default all.
        paths: The points that each edge runs through; by default it is straight.
    """
    at = positions(instance) if at is None else at
    shown = np.ones(instance.n, dtype=bool) if shown is None else shown
    pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
    inside, needed = np.zeros((2, instance.n), dtype=bool)
    inside[pairs if vertices is None else np.asarray(vertices, dtype=np.int64)] = True
    needed[list(marked)] = True
    scale = min(1.0, (60 / shown.sum()) ** 0.5)
    widths: Any = max(1.8 * scale**0.6, 0.3)
    if weights is not None:
        heavy = np.asarray(weights, dtype=float)
        widths = 2 * widths * heavy / (heavy.max(initial=0) or 1)
    shared: dict[str, Any] = {"rasterized": shown.sum() > _VECTORS_UP_TO}
    lines: Any = paths or at[pairs]
    ax.add_collection(LineCollection(lines, linewidths=widths, colors=colour, capstyle="round", **shared))
    dot = 30 * scale**1.5
    for chosen, label, look in [
        (inside & ~needed, "in the tree", {"s": dot, "c": colour, "zorder": 3}),
        (needed, "required", {"s": max(1.3 * dot, 12), "c": VERMILION, "marker": "s", "zorder": 4}),
        (shown & ~inside & ~needed, "left out", {"s": max(0.55 * dot, 0.3), "c": GREY, "zorder": 1}),
    ]:
        if chosen.any():
            ax.scatter(at[chosen, 0], at[chosen, 1], label=label, linewidths=0, **(shared | look))
    _frame(instance, np.vstack([at[shown], *(paths or [])]), ax)
    named = _named(shown, inside, needed, names)
    stretches = np.concatenate([np.stack([p[:-1], p[1:]], axis=1) for p in paths]) if paths else at[pairs]
    write_names(
        ax,
        at,
        stretches if named else stretches[:0],
        {v: shortened(instance.labels[v], 24) for v in named},
        inside,
    )
    return ax


def _named(shown: np.ndarray, inside: np.ndarray, needed: np.ndarray, wanted: bool | None) -> list[int]:
    """All vertices if they are few, else the tree's, else the required ones; the most important first."""
    order = [v for v in np.lexsort((~inside, ~needed)).tolist() if shown[v]]
    if wanted is not None:
        return order if wanted else []
    counts = [len(order), (inside | needed).sum(), needed.sum(), 0]
    return order[: next(count for count in counts if count <= _NAMED_UP_TO)]


def _frame(instance: Instance, at: np.ndarray, ax: Axes) -> None:
    """True proportions with a margin. A map keeps its axes, in degrees."""
    centre, span = (at.min(axis=0) + at.max(axis=0)) / 2, _span(instance, at)
    low, high = centre - 0.57 * span, centre + 0.57 * span
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=_aspect(instance, at))
    if not instance.geographic:
        ax.set_axis_off()
        return
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW")))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "NS") if abs(y) <= 90 else ""))
    ax.locator_params(nbins=6)
    ax.tick_params(labelsize=8, colors="#555555")


def _degrees(angle: float, sides: str) -> str:
    angle = round(angle, 7)
    return f"{abs(angle):.9g}°{sides[int(angle < 0)] if angle % 180 else ''}"


def _aspect(instance: Instance, at: np.ndarray) -> float:
    """On a map a kilometre north is as long as a kilometre east, at the middle latitude."""
    if not instance.geographic:
        return 1.0
    return 1 / max(np.cos(np.radians((at[:, 1].min() + at[:, 1].max()) / 2)), 0.01)


def _span(instance: Instance, at: np.ndarray) -> np.ndarray:
    """The width and height to show, widened so that sites in a line do not make a sliver."""
    stretch = np.array([1, _aspect(instance, at)])
    span = np.ptp(at, axis=0) * stretch
    return np.maximum(span, span.max() / 4 or 1) / stretch


def _size(instance: Instance) -> tuple[float, float]:
    """Inches: the shape of the sites, and larger for thousands of them."""
    side = 7.5 if instance.n <= 3000 else 11
    if instance.coordinates is None:
        return side, 0.9 * side
    at = positions(instance)
    width, height = _span(instance, at) * [1, _aspect(instance, at)]
    return side, side * min(height / width, 0.95) + 1
