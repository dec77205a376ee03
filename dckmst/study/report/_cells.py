"""The cells of an executed notebook as HTML."""

import html
from collections.abc import Iterable, Iterator

from nbformat import NotebookNode

from ._formulas import Formulas
from ._markdown import markdown_html, python_html


def cells_html(cells: Iterable[NotebookNode], formulas: Formulas) -> str:
    """Prose and results in the notebook's order. The code behind each result is folded away above it."""
    return "\n".join(_blocks(cells, formulas))


def outputs_html(cell: NotebookNode, formulas: Formulas) -> str:
    return "\n".join(filter(None, (_output(output, formulas) for output in cell.outputs)))


def _blocks(cells: Iterable[NotebookNode], formulas: Formulas) -> Iterator[str]:
    """Code cells that follow each other without a result between them share one fold."""
    code: list[str] = []
    for cell in cells:
        shown = ""
        if cell.cell_type == "markdown":
            shown = markdown_html(cell.source, formulas)
        elif cell.cell_type == "code":
            code.append(cell.source)
            shown = outputs_html(cell, formulas)
        if shown:
            yield _fold(code) + shown
            code = []
    yield _fold(code)


def _fold(code: list[str]) -> str:
    source = "\n\n".join(code).strip()
    return f'<details class="code"><summary>Code</summary>{python_html(source)}</details>' if source else ""


def _output(output: NotebookNode, formulas: Formulas) -> str:
    """The richest form of an output that needs no script. Warnings and progress bars are left out."""
    if output.output_type == "error":
        return _plain(f"{output.ename}: {output.evalue}")
    if output.output_type == "stream":
        return _plain(output.text) if output.name == "stdout" else ""
    data = output.data
    if "text/html" in data:
        return data["text/html"]
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return markdown_html(data[kind], formulas)
    if "image/png" in data:
        return f'<figure><img src="data:image/png;base64,{data["image/png"]}"></figure>'
    return _plain(data.get("text/plain", ""))


def _plain(text: str) -> str:
    return f'<pre class="output">{html.escape(text)}</pre>' if text.strip() else ""
