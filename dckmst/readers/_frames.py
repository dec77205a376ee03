"""pandas frames, and rows or mappings given in plain Python."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core._errors import InputError
from ..core._instance import Instance
from . import _headers, _limits
from ._arrays import read_array
from ._columns import Columns, read_links
from ._options import Options
from ._square import read_square
from ._table import Table
from ._tables import header_kinds, read_table


def read_frame(frame: Any, options: Options) -> Instance:
    """A frame is a table whose missing values are blank cells. Its labels keep their types."""
    where, headings, index = "The frame", list(frame.columns), list(frame.index)
    if frame.empty:
        raise InputError(f"{where} is empty.")
    _limits.at_most(_limits.TABLE_CELLS, frame.size, "cells", where)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    mirrored = len(index) == len(headings) and set(map(str, index)) == set(map(str, headings))
    if mirrored and options.kind in (None, "matrix"):
        rows = [["name", *headings], *([label, *row] for label, row in zip(index, cells, strict=True))]
        return read_square(_table(where, ["of headings", *index], rows), "matrix", options)
    if headings == list(range(len(headings))) and options.kind == "links":
        return read_link_rows(cells, options)
    if headings == list(range(len(headings))):
        options.allow("a frame without headings", "kind")
        return _relabelled(read_array(frame.to_numpy(), options.kind), index, where)
    names = list(frame.index.names)
    if any(map(_headers.role, names)) and not set(names) & set(headings):
        return read_frame(frame.reset_index(), options)
    # The index names the sites, also those left after filtering, unless a column does.
    own_index = index != list(range(len(index))) and (frame.index.is_unique or frame.index.dtype.kind != "i")
    if own_index and (header_kinds(headings, options.weight) or frame.index.dtype.kind != "i"):
        headings, cells = ["", *headings], [[label, *row] for label, row in zip(index, cells, strict=True)]
    return read_table(_table(where, ["of headings", *index], [headings, *cells]), "frame", options)


def read_link_rows(rows: Iterable, options: Options) -> Instance:
    """Rows of (source, target, cost)."""
    where = "The list of links"
    try:
        cells = [list(row) for row in (rows.tolist() if isinstance(rows, np.ndarray) else rows)]
    except TypeError:
        cells = []
    table = _table(where, range(len(cells)), cells)
    if not table.rows or any(len(row) != 3 for row in table.rows):
        raise InputError(f"{where} must have rows of (source, target, cost).")
    return read_links(Columns(["source", "target", "cost"], table, options), "links")


def read_mapping(points: Mapping) -> Instance:
    """A mapping from label to point."""
    if not all(
        isinstance(point, tuple | list | np.ndarray) and len(point) in (2, 3) for point in points.values()
    ):
        raise InputError(
            "A mapping must give each name a point (x, y); for anything else use a frame or a graph."
        )
    if set(_headers.candidates(list(points))) & {"x", "lat", "source"} and header_kinds(list(points)):
        raise InputError("This mapping looks like the columns of a table; give pandas.DataFrame(mapping).")
    return _relabelled(read_array(list(points.values()), "sites"), list(points), "The mapping")


def _relabelled(instance: Instance, labels: list, where: str) -> Instance:
    table = Table(where, [], list(range(len(labels))), from_python=True)
    return replace(instance, labels=table.distinct_names(labels))


def _table(where: str, places: Iterable, rows: list[list]) -> Table:
    """Blank rows stay: in Python they are missing data and no matter of layout."""
    return Table(where, [list(map(_plain, row)) for row in rows], list(places), from_python=True)


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.ndarray | np.number | np.bool_ | np.str_):
        cell = cell.tolist()
    return "" if cell is None or (isinstance(cell, float) and cell != cell) else cell
