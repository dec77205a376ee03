"""What `solve` returns."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..output import _summary, _tree
from ._instance import Instance

if TYPE_CHECKING:
    import networkx as nx
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """(cost - bound) over the larger of their magnitudes, which is the cost unless some are negative."""
    if cost is None or bound is None:
        return None
    return 0.0 if bound >= cost else (cost - bound) / max(abs(cost), abs(bound))


@dataclass(frozen=True, repr=False)
class Result:
    """A checked tree, or the reason why there is none."""

    status: Status
    cost: float | None
    bound: float | None
    edges: list[tuple[Hashable, Hashable]]
    vertices: list[Hashable]
    seconds: float
    method: str
    k: int
    d: int | None
    """The degree bound if one number was given, else None."""
    instance: Instance = field(compare=False)
    note: str = ""
    """Why there is no tree, or why the search stopped short."""
    interrupted: bool = False
    stats: dict[str, Any] = field(default_factory=dict)
    required: tuple[Hashable, ...] = ()
    """The vertices that had to be in the tree."""
    d_by_vertex: Mapping[Hashable, int] = field(default_factory=dict)
    """The degree bounds if `d` was given as a mapping."""

    @property
    def gap(self) -> float | None:
        """How far the cost may be above the optimum, as a fraction."""
        return relative_gap(self.cost, self.bound)

    def to_networkx(self) -> "nx.Graph":
        """The tree, with each edge's cost as `weight`, and `pos` where the vertices have coordinates.

        Nodes and edges also have the attributes that they had in the input.
        """
        return _tree.to_networkx(self)

    def to_geopandas(self) -> tuple["GeoDataFrame", "GeoDataFrame"]:
        """All the sites and the tree's links, as two frames in the input's CRS and with its attributes."""
        from ..output._layers import to_geopandas

        return to_geopandas(self)

    def plot(self, ax: "Axes | None" = None, *, names: bool | None = None) -> "Axes":
        """Draw the tree, on `ax` or on a new figure. By default names are written where there is room."""
        from ..output._plot import plot_result

        return plot_result(self, ax, names)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write .csv, .tsv, .xlsx, .graphml, .geojson, .gpkg, .json, .png, .svg or .pdf, never the input."""
        from ..output._save import save_result

        return save_result(self, path)

    def __str__(self) -> str:
        return _summary.summary(self)

    def __repr__(self) -> str:
        return f"<Result {_summary.question(self)}; {_summary.answer(self)}>"

    def _repr_html_(self) -> str:
        return _summary.summary_html(self)
