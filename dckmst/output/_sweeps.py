"""A sweep as rows, in words and in files."""

import html
import math
import os
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core._instance import Instance
from ._json import VERSION, cost_fields, json_text, tree_fields
from ._sheets import SHEETS
from ._summary import described, image, panel
from ._target import PICTURES, Target
from ._text import column, counted, percent, printable

if TYPE_CHECKING:
    from .._sweep import Sweep

SWEEP_KINDS = (*SHEETS, "json", *PICTURES)
COLUMNS = {
    "k": "int64",
    "d": "Int64",
    "status": "str",
    **dict.fromkeys(["cost", "bound", "gap", "marginal_cost", "saving", "seconds"], "float64"),
}


def rows(sweep: "Sweep") -> list[dict[str, Any]]:
    """A difference is None where either of its costs is missing."""
    cost = {(result.k, result.d): result.cost for result in sweep.results if result.cost is not None}
    smaller = {b: a for a, b in pairwise(dict.fromkeys(result.k for result in sweep.results))}
    tighter = {b: a for a, b in pairwise(dict.fromkeys(result.d for result in sweep.results))}
    table = []
    for result in sweep.results:
        row = {name: getattr(result, name, None) for name in COLUMNS}
        k, d = result.k, result.d
        if result.cost is not None and k in smaller and (smaller[k], d) in cost:
            row["marginal_cost"] = _difference(result.cost, cost[smaller[k], d]) / (k - smaller[k])
        if result.cost is not None and d in tighter and (k, tighter[d]) in cost:
            row["saving"] = _difference(cost[k, tighter[d]], result.cost)
        table.append(row)
    return table


def _difference(a: float, b: float) -> float:
    """Two trees of one cost can differ by rounding."""
    return 0.0 if math.isclose(a, b, rel_tol=1e-14) else a - b


def heading(sweep: "Sweep") -> str:
    required = sweep.results[0].required if sweep.results else ()
    return described(sweep.instance, [counted(sweep.instance.n, "vertex", "vertices")], required)


def summary(sweep: "Sweep") -> str:
    cells = _cells(sweep)
    widths = [max(map(len, texts)) for texts in zip(*cells, strict=True)]
    lines = ["  " + "  ".join(map(str.rjust, row, widths)) for row in cells]
    return "\n".join([heading(sweep), *lines, *_remarks(sweep)])


def summary_html(sweep: "Sweep") -> str:
    from ._curves import sweep_figure

    header, *body = ([html.escape(cell) for cell in row] for row in _cells(sweep))
    lines = [f"<th>{'</th><th>'.join(header)}</th>", *(f"<td>{'</td><td>'.join(row)}</td>" for row in body)]
    table = f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"
    remarks = "".join(f"<p>{html.escape(remark)}</p>" for remark in _remarks(sweep))
    return panel(heading(sweep), image(sweep_figure(sweep), "Cost against k") + table + remarks)


def _cells(sweep: "Sweep") -> list[tuple[str, ...]]:
    table = rows(sweep)
    columns = {
        "k": [str(row["k"]) for row in table],
        "d": [str(row["d"] or "none") for row in table],
        "status": [row["status"] for row in table],
        "cost": column([row["cost"] for row in table]),
        "gap": [percent(row["gap"]) for row in table],
        "marginal cost": column([row["marginal_cost"] for row in table]),
        "saving": column([row["saving"] for row in table]),
    }
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _remarks(sweep: "Sweep") -> list[str]:
    remarks = ["Marginal cost is per vertex added since the previous k; saving is against the previous d."]
    if sweep.instance.cost_source:
        remarks.insert(0, f"Costs: {printable(sweep.instance.cost_source)}.")
    if any(result.status == "feasible" for result in sweep.results):
        remarks.append("Some trees are not proved the cheapest, so differences from them are estimates.")
    causes: dict[str, str] = {}
    for result in sweep.results:
        if (result.cost is None and result.note) or result.note.startswith("Failed"):
            causes.setdefault(
                f"d = {result.d or 'none'}, {result.status}", f"first at k = {result.k}: {result.note}"
            )
    remarks += [printable(f"{case}, {cause}") for case, cause in causes.items()]
    return [*remarks, "Interrupted: these are the rows so far."] if sweep.interrupted else remarks


def sweep_json(sweep: "Sweep") -> str:
    trees = [row | tree_fields(result) for row, result in zip(rows(sweep), sweep.results, strict=True)]
    head = {"format": "dckmst-sweep", "version": VERSION, "instance": sweep.instance.name}
    return json_text({**head, **cost_fields(sweep.instance), "interrupted": sweep.interrupted, "rows": trees})


def sweep_target(path: str | os.PathLike[str], instance: Instance) -> Target:
    return Target.checked(path, SWEEP_KINDS, instance)


def save_sweep(sweep: "Sweep", path: str | os.PathLike[str]) -> Path:
    target = sweep_target(path, sweep.instance)
    if target.kind in PICTURES:
        from ._curves import sweep_figure
        from ._style import render

        return target.write(render(sweep_figure(sweep), target.kind))
    if target.kind in SHEETS:
        return target.write(
            SHEETS[target.kind]([list(COLUMNS), *(list(row.values()) for row in rows(sweep))])
        )
    return target.write(sweep_json(sweep))
