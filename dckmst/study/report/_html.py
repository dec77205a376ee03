"""Tables as HTML that reads well in JupyterLab, light or dark, and in the report."""

from collections.abc import Mapping, Sequence
from html import escape
from itertools import groupby

from ._table_cells import MARKS, Cell, Column

STYLE = """<style>
figure.dk-exhibit { margin: 1em 0; max-width: 100% }
.dk-exhibit figcaption { margin: .4em 0; text-align: left }
.dk-exhibit img { max-width: 100%; height: auto; background: white }
.dk-exhibit .dk-scroll { overflow-x: auto }
figure.dk-exhibit table.dk-table { border-collapse: collapse; table-layout: auto; width: auto; margin: 0;
  font-size: 12px; font-variant-numeric: tabular-nums; border-bottom: 1px solid #8888 }
figure.dk-exhibit .dk-table td, figure.dk-exhibit .dk-table th { padding: 3px 6px; max-width: none;
  text-align: right; vertical-align: top; line-height: 1.25 }
figure.dk-exhibit .dk-wide { font-family: Arial, "Liberation Sans", sans-serif }
figure.dk-exhibit .dk-wide td, figure.dk-exhibit .dk-wide th { padding: 3px 4px }
figure.dk-exhibit .dk-table td { white-space: nowrap }
figure.dk-exhibit .dk-table th { vertical-align: bottom }
figure.dk-exhibit .dk-table .dk-left { text-align: left }
figure.dk-exhibit .dk-table td.dk-long { white-space: normal; min-width: 14em; overflow-wrap: anywhere }
figure.dk-exhibit .dk-table th.dk-group { text-align: center; border-bottom: 1px solid #8888 }
.dk-exhibit .dk-table .dk-first { border-left: 1px solid #8888 }
.dk-exhibit .dk-detail { display: block; font-size: 10px; opacity: .8 }
.dk-exhibit .dk-best { background: #009e7330 }
.dk-exhibit .dk-timeout:not(.dk-best) { background: #e69f0030 }
.dk-exhibit .dk-bound { font-style: italic }
.dk-exhibit .dk-failed { background: #d55e0060 }
.dk-exhibit .dk-notes { margin: .4em 0; font-size: 12px }
.dk-exhibit .dk-key { padding: 0 .3em }
</style>"""
_LONG = 24
"""A cell with more characters may wrap."""
_WIDE = 14
"""A table with more columns is set closer."""


def exhibit(body: str, name: str | None) -> str:
    """The frame of a table or figure. Its classes keep MathJax away from a dollar sign in a name."""
    anchor = f' id="{escape(name)}"' if name else ""
    return f'{STYLE}<figure class="dk-exhibit tex2jax_ignore mathjax_ignore"{anchor}>{body}</figure>'


def caption(label: str, text: str, profile: str, links: Mapping[str, str]) -> str:
    parts = [f"<b>{escape(label)}.</b>"] if label else []
    parts.append(escape(text))
    if profile:
        parts.append(f'<span class="dk-profile">Profile: {escape(profile)}.</span>')
    if links:
        anchors = " · ".join(f'<a href="{escape(target)}">{kind}</a>' for kind, target in links.items())
        parts.append(f'<span class="dk-links">{anchors}</span>')
    return f"<figcaption>{' '.join(parts)}</figcaption>"


def grid(columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> str:
    edges = [i > 0 and column.group != columns[i - 1].group for i, column in enumerate(columns)]
    classes = [["left"] * column.left + ["first"] * edge for column, edge in zip(columns, edges, strict=True)]
    headings = (
        _tag("th", escape(c.heading).replace(" %", "&nbsp;%"), own)
        for c, own in zip(columns, classes, strict=True)
    )
    head = f"{_groups(columns)}<tr>{''.join(headings)}</tr>"
    body = "\n".join(f"<tr>{''.join(map(_cell, row, classes))}</tr>" for row in rows)
    wide = ["wide"] * (len(columns) > _WIDE)
    table = _tag("table", f"<thead>{head}</thead><tbody>\n{body}\n</tbody>", ["table", *wide])
    return f'<div class="dk-scroll" tabindex="0">{table}</div>'


def notes(legend: Mapping[str, str], sentences: Sequence[str]) -> str:
    keys = [f"{_key(mark)}: {escape(meaning)}." for mark, meaning in legend.items()]
    lines = [" ".join(keys), escape(" ".join(sentences))]
    return "".join(_tag("p", line, ["notes"]) for line in lines if line)


def _key(mark: str) -> str:
    return _tag("span", f"<b>{MARKS[mark]}</b>" if mark == "best" else MARKS[mark], ["key", mark])


def _groups(columns: Sequence[Column]) -> str:
    if not any(column.group for column in columns):
        return ""
    cells: list[str] = []
    for group, members in groupby(columns, lambda column: column.group):
        classes = ["group"] * bool(group) + ["first"] * bool(cells)
        cells.append(_tag("th", escape(group), classes, f' colspan="{len(list(members))}"'))
    return f"<tr>{''.join(cells)}</tr>"


def _cell(cell: Cell, classes: list[str]) -> str:
    detail = _tag("small", " " + escape(cell.detail), ["detail"]) if cell.detail else ""
    long = ["long"] * (len(cell.text) > _LONG)
    return _tag("td", _marked(cell.text, cell.marks) + detail, [*classes, *cell.marks, *long])


def _marked(text: str, marks: Sequence[str]) -> str:
    """Marks are in the text too, so they outlive the style sheet, which an untrusted notebook drops."""
    shown = f"<b>{escape(text)}</b>" if "best" in marks else escape(text)
    return shown + "†" * ("timeout" in marks)


def _tag(name: str, content: str, classes: Sequence[str], attributes: str = "") -> str:
    if classes:
        attributes += f' class="{" ".join(f"dk-{each}" for each in classes)}"'
    return f"<{name}{attributes}>{content}</{name}>"
