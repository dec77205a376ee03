"""TeX formulas as inline SVG, so that a page needs neither a script nor a font to show them."""

import html
import re
import xml.etree.ElementTree as ElementTree

import ziamath
from ziamath.tex import tex2mml

_EM = 20
"""Drawing units in one em of the surrounding text."""
_LARGE_OPERATOR = re.compile(r"<mo(?=>&#x0(?:220F|2211|222B|22C[0-3]);)")
_NAMED_OPERATOR = re.compile(r"(?<=\w) (?=\\(?:max|min)(?![a-z]))")


class Formulas:
    """Draws the formulas of one page, which share one outline of each glyph."""

    def __init__(self) -> None:
        self._glyphs: dict[str, ElementTree.Element] = {}

    def draw(self, tex: str, *, inline: bool) -> str:
        """A displayed formula may break between its statements on a narrow screen."""
        tex = " ".join(tex.split())
        if inline:
            return self._svg(tex, inline)
        statements = "".join(self._svg(statement, inline) for statement in _statements(tex))
        return f'<span class="display-formula">{statements}</span>'

    def _svg(self, tex: str, inline: bool) -> str:
        """An `<svg>` that scales with the text and sits on its baseline."""
        try:
            svg = ziamath.Math(_mathml(tex, inline), size=_EM * 1.04).svgxml()
        except Exception:  # the TeX parser's errors have no common base class
            return f'<code class="unreadable-formula">{html.escape(tex)}</code>'
        for glyph in svg.findall("symbol"):
            self._glyphs[glyph.attrib["id"]] = glyph
            svg.remove(glyph)
        _, top, width, height = map(float, svg.attrib["viewBox"].split())
        svg.attrib = {
            "class": "formula",
            "role": "img",
            "aria-label": tex,
            "viewBox": svg.attrib["viewBox"],
            "style": f"width:{width / _EM:.3f}em;height:{height / _EM:.3f}em;"
            f"vertical-align:{-(top + height) / _EM:.3f}em",
        }
        return _markup(svg)

    def glyphs(self) -> str:
        """The outlines that the formulas drawn so far refer to. A page includes them once."""
        outlines = "".join(map(_markup, self._glyphs.values()))
        return f'<svg class="glyphs" aria-hidden="true">{outlines}</svg>' if outlines else ""


def _statements(tex: str) -> list[str]:
    """The parts between wide spaces, unless one of those lies inside a group."""
    parts = [part for part in re.split(r"\\q?quad\b", tex) if part.strip()]
    depths = (
        len(re.findall(r"\{|\\(?:left|begin)\b", part)) - len(re.findall(r"\}|\\(?:right|end)\b", part))
        for part in parts
    )
    return [tex] if any(depths) else parts


def _mathml(tex: str, inline: bool) -> str:
    """Left alone, ziamath sets no space before max, and stretches brackets round a sum without end."""
    mathml = tex2mml(_NAMED_OPERATOR.sub(r" \\, ", tex), inline=inline)
    return _LARGE_OPERATOR.sub('<mo stretchy="false"', mathml)


def _markup(element: ElementTree.Element) -> str:
    return ElementTree.tostring(element, encoding="unicode")
