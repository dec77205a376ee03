"""TeX formulas as inline SVG, so that a page needs neither a script nor a font to show them."""

import html
import xml.etree.ElementTree as ElementTree

import ziamath

_EM = 20
"""Drawing units in one em of the surrounding text."""


class Formulas:
    """Draws the formulas of one page, which share one outline of each glyph."""

    def __init__(self) -> None:
        self._glyphs: dict[str, ElementTree.Element] = {}

    def draw(self, tex: str, *, inline: bool) -> str:
        """The formula as an `<svg>` that scales with the text and sits on its baseline."""
        tex = " ".join(tex.split())
        try:
            svg = ziamath.Latex(tex, size=_EM * 1.04, inline=inline, color="currentColor").svgxml()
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
        drawing = _markup(svg)
        return drawing if inline else f'<span class="display-formula">{drawing}</span>'

    def glyphs(self) -> str:
        """The outlines that the formulas drawn so far refer to. A page includes them once."""
        outlines = "".join(map(_markup, self._glyphs.values()))
        return f'<svg class="glyphs" aria-hidden="true">{outlines}</svg>' if outlines else ""


def _markup(element: ElementTree.Element) -> str:
    return ElementTree.tostring(element, encoding="unicode")
