"""Tables whose header names their columns: sites and links."""

import difflib
import re
import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import _metrics
from ..core._costs import Links, Points
from ..core._errors import InputError, did_you_mean
from ..core._instance import Instance
from . import _headers, _limits
from ._cells import degree_bound, is_required
from ._matrices import conflict
from ._numbers import Notation, angles, is_number
from ._options import Options, listed, option, quoted
from ._table import Table, Unreadable, likeness, trimmed


@dataclass(frozen=True)
class Columns:
    """A header and the rows below it."""

    headings: list[Any]
    body: Table
    options: Options

    @property
    def roles(self) -> dict[str, list[int]]:
        return _headers.candidates(self.headings)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.body.where}: {cause}.")

    def position(self, role: str) -> int:
        first, *others = self.roles[role]
        if others:
            cure = f"choose one with {option('weight')}" if role == "cost" else "rename or remove all but one"
            rivals = [self.headings[at] for at in (first, *others)]
            raise self.error(f"the columns {listed(rivals)} could each be {role}; {cure}")
        return first

    def numbers(self, positions: list[int]) -> np.ndarray:
        """Some columns, which share one decimal mark, as floats."""
        self.check_widths(positions)
        columns = [self.body.column(position) for position in positions]
        cells = (pair for column in columns for pair in enumerate(column))
        notation = Notation.of(self.body, cells, self.options.decimal)
        headings = [quoted(self.headings[position]) for position in positions]
        return np.column_stack([_read(notation, *pair) for pair in zip(columns, headings, strict=True)])

    def check_widths(self, numeric: list[int]) -> None:
        """A delimiter in an unquoted cell, as in 1,234, pushes the rest of its row to the right."""
        body, width = self.body, len(self.headings)
        if not body.delimiter or max(map(len, body.rows)) <= width:
            return
        ragged, last = len(set(map(len, body.rows))) > 1, max(numeric)
        for at, row in enumerate(body.rows):
            split = ragged and len(row) > width and re.fullmatch(r"[\d.]+", row[last + 1])
            if split or len(trimmed(row)) > width:
                raise body.error(
                    at,
                    f"there are {len(row)} cells under {width} headings; "
                    f"put quotes around a name or number that contains {body.delimiter!r}",
                )


def _read(notation: Notation, column: list[Any], what: str) -> np.ndarray:
    return notation.read(column, lambda row: (row, what))


def read_sites(columns: Columns, name: str) -> Instance:
    _limits.vertex_count(len(columns.body.rows), columns.body.where)
    if columns.options.weight is not None:
        raise columns.error(f"{option('weight')} does not apply to sites, whose costs are their distances")
    _check_spelling(columns)
    roles = columns.roles
    geographic = {"lat", "lon"} <= set(roles)
    if geographic and {"x", "y"} <= set(roles):
        raise columns.error(
            "there are both x, y and latitude, longitude; rename or remove the pair not to use"
        )
    if geographic:
        points = _degrees(columns)
        costs, drawn = Points(points, _metrics.GREAT_CIRCLE), points[:, ::-1].copy()
        drawn[:, 0] -= 360 * (drawn[:, 0] > 180)
    else:
        points = columns.numbers([columns.position(axis) for axis in "xyz" if axis in roles])
        costs, drawn = Points(points), points[:, :2]
    labels = _site_names(columns)
    _check_total(columns.body, labels[-1], points)
    bounds = _settings(columns, "max_degree", degree_bound, labels)
    required = _settings(columns, "required", is_required, labels)
    return Instance(name, labels, costs, drawn, geographic, bounds, tuple(required))


def _check_spelling(columns: Columns) -> None:
    """A misspelt optional column would pass for an extra one, and its conditions would be lost."""
    for role in ("max_degree", "required"):
        unknown = {
            _headers.plain(heading): heading for heading in columns.headings if not _headers.role(heading)
        }
        near = difflib.get_close_matches(_headers.plain(role), unknown, n=1, cutoff=0.85)
        if near and role not in columns.roles:
            raise columns.error(
                f"the column {quoted(unknown[near[0]])} is nearly {role!r}; correct or rename it"
            )


def _check_total(body: Table, last_name: Hashable, points: np.ndarray) -> None:
    """A spreadsheet's closing row of sums or means would pass for a site."""
    if len(points) > 2 and re.search(r"\b(total|sum|gesamt|average|mean)", likeness(last_name)):
        summaries = [points[:-1].sum(axis=0), points[:-1].mean(axis=0)]
        if np.isclose(points[-1], summaries, rtol=1e-3).all(axis=1).any():
            raise body.error(len(points) - 1, f"{quoted(last_name)} sums up the rows above; remove it")


def _degrees(columns: Columns) -> np.ndarray:
    body, positions = columns.body, [columns.position("lat"), columns.position("lon")]
    columns.check_widths(positions)
    lat = angles(body, body.column(positions[0]), "the latitude", "NS")
    lon = angles(body, body.column(positions[1]), "the longitude", "EW")
    for row in np.flatnonzero(np.abs(lat) > 90)[:1]:
        swapped = np.abs(lon).max() <= 90 and np.abs(lat).max() <= 180
        cure = "correct it, or exchange the two headings if they are swapped" if swapped else "correct it"
        raise body.error(row, f"the latitude {lat[row]:.15g} is not between -90 and 90; {cure}")
    for row in np.flatnonzero((lon < -180) | (lon > 360))[:1]:
        raise body.error(row, f"the longitude {lon[row]:.15g} is not between -180 and 360; correct it")
    return np.column_stack([lat, lon])


def _site_names(columns: Columns) -> list[Hashable] | range:
    """From the name column; else from a first column that is evidently names; else 0..n-1."""
    body, heading = columns.body, columns.headings[0]
    if "name" in columns.roles:
        return body.distinct_names(body.column(columns.roles["name"][0]))
    first = body.column(0)
    if not _headers.role(heading) and "" not in first:
        words = all(isinstance(cell, str) for cell in first) and not all(map(is_number, first))
        if heading == "" or (words and len(set(first)) == len(first)):
            return body.distinct_names(first)
    return range(len(first))


def _settings(columns: Columns, role: str, meaning: Callable[[Any], Any], labels: list | range) -> dict:
    """The sites for which an optional column sets something."""
    found: dict = {}
    if role not in columns.roles:
        return found
    for row, cell in enumerate(columns.body.column(columns.position(role))):
        if isinstance(cell, Unreadable):
            raise columns.body.error(row, f"{role} {cell.cause}")
        try:
            if cell != "" and (meant := meaning(cell)):
                found[labels[row]] = meant
        except ValueError as error:
            raise columns.body.error(row, str(error)) from None
    return found


def read_links(columns: Columns, name: str) -> Instance:
    body = columns.body
    for heading in columns.headings:
        if _headers.role(heading) in (("max_degree", 0), ("required", 0)):
            raise columns.error(
                f"the column {quoted(heading)} applies to sites, not links; "
                "remove it, and give d= (-d) or required= (--require)"
            )
    cost = columns.numbers([_cost_position(columns)])[:, 0]
    labels, u, v = _ends(columns)
    _limits.vertex_count(len(labels), body.where)
    if clash := conflict(len(labels), u, v, cost):
        first, again = clash
        raise body.error(
            again,
            f"the link between {quoted(labels[u[again]])} and {quoted(labels[v[again]])} costs "
            f"{cost[again]:.15g} "
            f"here but {cost[first]:.15g} in row {body.places[first]}; keep one of the two",
        )
    return Instance(name, labels, Links.tidy(len(labels), u, v, cost))


def _ends(columns: Columns) -> tuple[list[Hashable], np.ndarray, np.ndarray]:
    """The labels in order of appearance, and each link's two positions among them."""
    body = columns.body
    sources, targets = (body.column(columns.position(end)) for end in ("source", "target"))
    positions: dict[Hashable, int] = {}
    ends = [
        positions.setdefault(body.name(cell, row, what), len(positions))
        for row, (source, target) in enumerate(zip(sources, targets, strict=True))
        for cell, what in ((source, "the source"), (target, "the target"))
    ]
    spelt: dict[str, Hashable] = {}
    for label, position in positions.items():
        if (other := spelt.setdefault(likeness(label), label)) != label:
            warnings.warn(
                f"{body.where}, row {body.places[ends.index(position) // 2]}: {quoted(label)} and "
                f"{quoted(other)} were read as two sites; spell them alike if they are one.",
                stacklevel=2,
            )
            break
    return list(positions), np.array(ends[::2]), np.array(ends[1::2])


def _cost_position(columns: Columns) -> int:
    headings, weight = columns.headings, columns.options.weight
    if weight is None and "cost" in columns.roles:
        return columns.position("cost")
    if weight is None:
        raise columns.error(
            f"none of the columns {listed(trimmed(headings))} is a cost; add one, "
            f"or name it with {option('weight')}"
        )
    named = [at for at, heading in enumerate(headings) if heading == weight] or [
        at for at, heading in enumerate(headings) if _headers.plain(heading) == _headers.plain(weight)
    ]
    if not named:
        raise columns.error(f"there is no column {quoted(weight)}{did_you_mean(weight, headings)}")
    if len(named) > 1:
        raise columns.error(f"{len(named)} columns are headed {quoted(weight)}; rename or remove all but one")
    return named[0]
