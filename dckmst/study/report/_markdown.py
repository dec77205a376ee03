"""Markdown and Python as HTML."""

import mistune
import pygments
from nbconvert.filters.markdown_mistune import MarkdownWithMath
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ._formulas import Formulas

_CODE = HtmlFormatter(cssclass="python", style="xcode")


class _Renderer(mistune.HTMLRenderer):
    """Draws the formulas that nbconvert's parser finds."""

    def __init__(self, formulas: Formulas) -> None:
        super().__init__(escape=False)
        self._formulas = formulas

    def inline_math(self, body: str) -> str:
        return self._formulas.draw(body, inline=True)

    def block_math(self, body: str) -> str:
        return self._formulas.draw(body, inline=False)

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")


def markdown_html(text: str, formulas: Formulas) -> str:
    """Markdown, read as Jupyter reads it."""
    return MarkdownWithMath(renderer=_Renderer(formulas)).render(text)


def python_html(source: str) -> str:
    return pygments.highlight(source, PythonLexer(), _CODE)


def python_css() -> str:
    return "\n".join(_CODE.get_token_style_defs(".python"))
