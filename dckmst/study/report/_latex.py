"""Tables as LaTeX: a file that compiles alone, and that a paper can also \\input."""

import unicodedata
from collections.abc import Mapping, Sequence
from itertools import groupby

from ._table_cells import MARKS, Cell, Column

_OPENING = r"""% Compile this file alone, or \input it in a document that loads booktabs and graphicx.
\expandafter\ifx\csname @nodocument\endcsname\relax \def\dckmstend{}\else
  \documentclass{article}
  \usepackage[landscape,margin=15mm]{geometry}
  \usepackage{booktabs,graphicx}
  \pagestyle{empty}
  \def\dckmstend{\end{document}}
  \begin{document}\setcounter{table}{TABLES_BEFORE}
\fi
"""
_LINES_PER_PAGE = 32
_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "≥": r"$\ge$",
    "≤": r"$\le$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "†": r"$^\dagger$",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "’": "'",
    **{letter: letter for letter in "ßøØæÆœŒłŁ"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030c\u0327", "`'^~.\"rvc", strict=True))


def escape(text: str) -> str:
    """Text that pdflatex sets as it stands. A character that its base fonts lack becomes U+XXXX."""
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if " " <= character <= "~":
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"


def document(
    name: str,
    caption: str,
    columns: Sequence[Column],
    rows: Sequence[Sequence[Cell]],
    legend: Mapping[str, str],
    notes: Sequence[str],
) -> str:
    """One float, or several where the rows would overrun a page."""
    keys = [
        f"{_cell(Cell(MARKS[mark], ('best',) * (mark == 'best')))}: {escape(meaning)}."
        for mark, meaning in legend.items()
    ]
    foot = " ".join([*keys, *map(escape, notes)])
    per_page = _LINES_PER_PAGE // (2 if any(cell.detail for row in rows for cell in row) else 1)
    floats = []
    for first in range(0, max(len(rows), 1), per_page):
        lines = [r"\begin{table}[htbp]", r"\centering\footnotesize"]
        if first:
            lines.append(r"\addtocounter{table}{-1}\caption[]{Continued.}")
        else:
            lines.append(rf"\caption{{{escape(caption)}}}\label{{tab:{name}}}\smallskip")
        if rows:
            lines += _tabular(columns, rows[first : first + per_page])
        lines += [rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {foot}}}", r"\end{table}"]
        floats.append("\n".join(lines))
    number = name.removeprefix("table-")
    opening = _OPENING.replace("TABLES_BEFORE", str(int(number) - 1 if number.isdigit() else 0))
    return opening + "\n\\clearpage\n".join(floats) + "\n\\dckmstend\n"


def _tabular(columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> list[str]:
    layout = "".join(_alignment(column, [row[i] for row in rows]) for i, column in enumerate(columns))
    lines = [
        r"\setlength{\tabcolsep}{4pt}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{layout}}}",
        r"\toprule",
        *_groups(columns),
        _line([escape(column.heading) for column in columns]),
        r"\midrule",
    ]
    for row in rows:
        lines.append(_line([_cell(cell) for cell in row]))
        if any(cell.detail for cell in row):
            details = [rf"{{\tiny {escape(cell.detail)}}}" if cell.detail else "" for cell in row]
            lines[-1] += "[-2pt]"
            lines.append(_line(details) + "[2pt]")
    return [*lines, r"\bottomrule", r"\end{tabular}}"]


def _alignment(column: Column, cells: Sequence[Cell]) -> str:
    if max(len(cell.text) for cell in cells) > 45:
        return "p{7cm}"
    return "l" if column.left else "r"


def _groups(columns: Sequence[Column]) -> list[str]:
    headings, rules, first = [], [], 1
    for group, members in groupby(columns, lambda column: column.group):
        width = len(list(members))
        headings.append(rf"\multicolumn{{{width}}}{{c}}{{{escape(group)}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{first}-{first + width - 1}}}")
        first += width
    return [_line(headings), "".join(rules)] if rules else []


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Cell) -> str:
    text = escape(cell.text)
    if "best" in cell.marks:
        text = rf"\textbf{{{text}}}"
    if "bound" in cell.marks:
        text = rf"\textit{{{text}}}"
    return text + escape("†") * ("timeout" in cell.marks)
