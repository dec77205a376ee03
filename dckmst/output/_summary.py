"""A result in words: for the terminal, for a notebook and over a picture."""

import base64
import html
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import chain
from typing import TYPE_CHECKING

from ..core._instance import Instance
from ._text import column, counted, number, percent, printable, shortened
from ._tree import links

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..core._result import Result

_LISTED_UP_TO = 30
_MEANINGS = {
    "optimal": "proved: no tree is cheaper",
    "feasible": "a checked tree, not proved the cheapest",
    "infeasible": "proved: no such tree exists",
    "unknown": "no tree was found, though one may exist",
}


def summary(result: "Result") -> str:
    lines = [question(result), *(f"  {name:<7} {text}" for name, text in _facts(result))]
    if len(result.edges) > _LISTED_UP_TO:
        lines.append("Save the links with -o tree.csv or result.save('tree.csv').")
    elif result.edges:
        costs = column([cost for *_, cost in links(result)])
        rows = [
            (shortened(u, 30), shortened(v, 30), c) for (u, v), c in zip(result.edges, costs, strict=True)
        ]
        left, right, last = (max(map(len, cells)) for cells in zip(*rows, strict=True))
        lines += ["", *(f"  {u:>{left}} - {v:<{right}}  {cost:>{last}}" for u, v, cost in rows)]
    return "\n".join(lines)


def summary_html(result: "Result") -> str:
    from ._plot import result_figure

    cell = 'style="text-align:left;vertical-align:top;padding:2px 8px;line-height:1.4"'
    rows = (
        f"<tr><th {cell}>{name}</th><td {cell}>{html.escape(text)}</td></tr>" for name, text in _facts(result)
    )
    picture = image(result_figure(result), title(result)) if result.vertices else ""
    facts = f'<table style="max-width:18em;margin:0">{"".join(rows)}</table>'
    side_by_side = "display:flex;flex-wrap:wrap;align-items:flex-start;gap:1em"
    return panel(question(result), f'<div style="{side_by_side}">{facts}{picture}</div>')


def panel(heading: str, body: str) -> str:
    """The classes keep MathJax from reading `$x$` in a name as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(heading)}</b></p>{body}</div>'


def image(figure: "Figure", description: str) -> str:
    from ._style import render

    source = "data:image/png;base64," + base64.b64encode(render(figure, "png", dpi=130)).decode()
    return f'<img alt="{html.escape(description)}" style="width:540px;max-width:100%" src="{source}">'


def question(result: "Result") -> str:
    """What was asked."""
    instance = result.instance
    parts = [f"k = {result.k:,} of {counted(instance.n, 'vertex', 'vertices')}"]
    if result.d is not None:
        parts.append(f"d = {result.d}")
    elif result.d_by_vertex:
        parts.append(f"d given for {len(result.d_by_vertex):,}")
    return described(instance, parts, result.required)


def described(instance: Instance, parts: list[str], required: Iterable[Hashable]) -> str:
    """The instance's name, the parts, and the conditions on single vertices."""
    own, needed = len(instance.max_degree), len({*instance.required, *required})
    conditions = [f"{own:,} with max_degree"] * (own > 0) + [f"{needed:,} required"] * (needed > 0)
    return f"{shortened(instance.name, 60)}: {', '.join(parts + conditions)}"


def answer(result: "Result") -> str:
    """What was found, in a few words."""
    if result.cost is None:
        return f"no tree, {result.status}"
    gap = f", gap {percent(result.gap)}" if result.gap else ""
    return f"cost {number(result.cost, 6)}, {result.status}{gap}"


def title(result: "Result") -> str:
    bound = "" if result.d is None else f", d = {result.d}"
    asked = f"{shortened(result.instance.name, 40)}, k = {result.k:,}{bound}"
    return f"{asked}\n{answer(result)}{costs_line(result.instance)}"


def costs_line(instance: Instance) -> str:
    """What the costs are, as the last line of a heading."""
    return f"\ncosts: {shortened(instance.cost_source, 85)}" if instance.cost_source else ""


def _facts(result: "Result") -> list[tuple[str, str]]:
    facts = [("status", f"{result.status} ({_MEANINGS[result.status]})")]
    if result.cost is not None:
        facts.append(("cost", number(result.cost)))
    if result.bound is not None:
        facts.append(("bound", number(result.bound)))
    if result.gap is not None:
        facts.append(("gap", percent(result.gap)))
    if result.vertices:
        degree = max(Counter(chain.from_iterable(result.edges)).values(), default=0)
        size = counted(len(result.vertices), "vertex", "vertices")
        facts.append(
            ("tree", f"{size}, {counted(len(result.edges), 'link', 'links')}, largest degree {degree}")
        )
    if result.instance.cost_source:
        facts.append(("costs", printable(result.instance.cost_source)))
    facts.append(("method", f"{printable(result.method)}, {result.seconds:.2f} s"))
    if result.note:
        facts.append(("note", printable(result.note)))
    return facts
