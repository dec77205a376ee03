"""The one look of every plot. Colours are Okabe and Ito's and Paul Tol's, safe for colour-blind readers."""

import io
import zlib
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INDIGO, WINE = "#CC79A7", "#56B4E9", "#332288", "#882255"
INK, GREY = "#222222", "#9A9A9A"
PALETTE = [BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INDIGO, WINE]
MARKERS = "os^Dv<P>"

_METHOD_COLOURS = {
    "auto": INK,
    "branch-and-cut": INK,
    "local-search": INDIGO,
    "penalty-kruskal": GREY,
    "vns": BLUE,
    "vns-ql": SKY,
    "aco": ORANGE,
    "ant-q": VERMILION,
    "q-learning": GREEN,
    "mtz": BLUE,
    "mtz-handshake": SKY,
    "flow": VERMILION,
    "flow-handshake": ORANGE,
    "sec": WINE,
    "sec-handshake": PURPLE,
}

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#555555",
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "figure.figsize": (7, 4.4),
    "font.size": 10,
    "grid.color": "#E6E6E6",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "dckmst",
    "text.usetex": False,
}

_WIDE_FONTS = [
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Nirmala UI",
]
_UNDATED: dict[str, dict] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def styled() -> AbstractContextManager[None]:
    """Figures made and saved inside this context have the style. The user's own settings come back after."""
    settings: dict[Any, Any] = {**_SETTINGS, "font.family": _fonts()}
    return style.context(settings, after_reset=True)


def new_axes(size: tuple[float, float] | None = None) -> Axes:
    """Axes that pyplot will show. Call it outside `styled()`: a first figure sets up a notebook's display,
    which the end of the context would undo."""
    import matplotlib.pyplot as plt

    figure = plt.figure(figsize=size or _SETTINGS["figure.figsize"], layout="constrained", facecolor="white")
    with styled():
        return figure.add_subplot()


def method_colour(name: str) -> str:
    """A method has the same colour in every figure."""
    return _METHOD_COLOURS.get(name) or PALETTE[zlib.crc32(name.encode()) % len(PALETTE)]


def render(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """The figure as a "png", "svg" or "pdf" file. One figure always gives the same bytes."""
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_UNDATED[kind], bbox_inches="tight")
    return buffer.getvalue()


@cache
def _fonts() -> list[str]:
    """matplotlib's own font, then whichever installed ones cover the scripts that it lacks."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed), "sans-serif"]
