"""Telling which kind a table is, and where its header stands."""

from typing import Any

from ..core._errors import InputError, did_you_mean
from ..core._instance import Instance
from . import _headers
from ._columns import Columns, read_links, read_sites
from ._numbers import is_number
from ._options import Options, listed, option
from ._square import label_row, looks_square, mirrors, read_square, without_title
from ._table import HEAD, Table, trimmed

_PAIRS = ((("x", "y"), "sites"), (("lat", "lon"), "sites"), (("source", "target"), "links"))


def header_kinds(row: list[Any], weight: str | None = None) -> set[str]:
    """The kinds of table that this row could head."""
    roles = set(_headers.candidates(row))
    kinds = {kind for pair, kind in _PAIRS if set(pair) <= roles}
    letters = all(len(str(cell)) <= 1 for cell in row)
    if "cost" not in roles and weight is None and (letters or len(kinds) > 1):
        kinds.discard("links")
    return kinds


def _header(table: Table, options: Options) -> tuple[int, set[str]] | None:
    """The first row that heads a table. One that lacks a cost, as "From: May, To: June" does, comes last."""
    costless = None
    for at, row in enumerate(table.rows[:HEAD]):
        kinds = header_kinds(row, options.weight)
        kinds = kinds & {options.kind} if options.kind else kinds
        # Sites named A and B, or x and y, in a row of data are no header.
        if kinds and 2 * sum(map(is_number, row)) < len(trimmed(row)) - 1:
            if kinds != {"links"} or options.weight or "cost" in _headers.candidates(row):
                return at, kinds
            costless = costless or (at, kinds)
    return costless


def holds_network(table: Table, options: Options) -> bool:
    header = _header(table, options)
    if options.kind in ("sites", "links"):
        return header is not None
    return _is_matrix(table, _header(table, Options())) or (header is not None and not options.kind)


def read_table(table: Table, name: str, options: Options) -> Instance:
    if not table.rows:
        raise InputError(f"{table.where} is empty.")
    header = _header(table, options)
    if options.kind == "matrix" or (not options.kind and _is_matrix(table, header)):
        return read_square(table, name, options)
    if header is None:
        columns, kind = _by_position(without_title(table), options), options.kind
    else:
        at, kinds = header
        if len(kinds) > 1:
            cure = f"give {option('kind', 'sites')} or {option('kind', 'links')}"
            raise table.error(at, f"the header fits both sites and links; {cure}")
        columns, kind = Columns(table.rows[at], table.below(at + 1), options), kinds.pop()
        if not columns.body.rows:
            raise InputError(f"{table.where} has a header but no {kind} below it.")
    return read_sites(columns, name) if kind == "sites" else read_links(columns, name)


def _is_matrix(table: Table, header: tuple[int, set[str]] | None) -> bool:
    """A matrix may have labels such as X and Y, or North and East, which read like a header."""
    labels = label_row(table)
    if header is None:
        return labels is not None or (
            looks_square(table) and (_under_labels(table) or not _half_header(table))
        )
    return (labels is not None and labels <= header[0]) or _under_labels(table.below(header[0]))


def _under_labels(table: Table) -> bool:
    return len(trimmed(table.rows[0])) == len(table.rows) - 1 > 3 and mirrors(table.rows[1:])


def _half_header(table: Table) -> str | None:
    """What the first row lacks, if it has only one of a pair of columns."""
    row = next(iter(without_title(table).rows), [])
    roles = {} if any(map(is_number, row)) else _headers.candidates(row)
    for pair, _ in _PAIRS:
        for have, lack in (pair, pair[::-1]):
            heading = row[roles[have][0]] if have in roles else ""
            if lack not in roles and (len(heading) > 1 or (heading and have in "xy")):
                spelt = [cell for cell in row if not _headers.role(cell)]
                longest = max(_headers.SYNONYMS[lack][0].split()[:2], key=len)
                hint = did_you_mean(lack, spelt) or did_you_mean(longest, spelt)
                return f"there is a column {heading!r} but none for {lack}" + hint.replace(
                    "did you mean", "is it"
                )
    return None


def _by_position(table: Table, options: Options) -> Columns:
    """Columns without a known header, which only `kind` can vouch for."""
    first = trimmed(table.rows[0]) if table.rows else []
    if options.kind == "links" and len(first) == 3 and (body := table.below(not is_number(first[2]))).rows:
        return Columns(["source", "target", "cost"], body, options)
    if lack := _half_header(table):
        raise table.error(0, f"{lack}; add or rename one")
    if options.kind == "sites" and first and is_number(first[-1]):
        headings = ["x", "y"] if is_number(first[0]) else ["name", "x", "y"]
        if len(first) == len(headings):
            return Columns(headings, table, options)
    found = f" (row {table.places[0]} has {listed(first)})" if first else ""
    raise InputError(
        f"{table.where} is not a square matrix and has no header that says what it holds{found}; "
        "head the columns x, y or lat, lon for sites, or source, target, cost for links."
    )
