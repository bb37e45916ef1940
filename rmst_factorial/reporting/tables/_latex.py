"""Write tables as LaTeX, with all text escaped. They need only booktabs."""

import re
import unicodedata
from collections.abc import Sequence

from ._grid import NUMBER, Grid

_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r'\texttt{"}',
    "≤": r"\ensuremath{\leq}",
    "≥": r"\ensuremath{\geq}",
    "≠": r"\ensuremath{\neq}",
    "−": r"\ensuremath{-}",
}
_GREEK = re.compile(
    r"GREEK (?:SMALL LETTER (?!OMICRON)(\w+)"
    r"|CAPITAL LETTER (GAMMA|DELTA|THETA|LAMDA|XI|PI|SIGMA|PHI|PSI|OMEGA))"
)

#: A tabular cannot break across pages, so a long one is written in pieces.
_ROWS_PER_PIECE = 18

#: The text width of the article class, in ems of the tables' font.
_PAGE_EMS = 41
_NARROWEST_LABEL_EMS = 13


def write(title: str, grids: Sequence[Grid], notes: Sequence[str]) -> str:
    """Write a whole summary."""
    parts = [r"\begin{flushleft}"]
    if title:
        parts.append(rf"\textbf{{{_breakable(title)}}}\par\nopagebreak\smallskip")
    parts.append(r"\footnotesize\setlength{\tabcolsep}{0.5em}")
    for grid in grids:
        if grid.caption:
            parts.append(rf"{_breakable(grid.caption)}\par\nopagebreak\smallskip")
        for start in range(0, len(grid.rows), _ROWS_PER_PIECE):
            piece = _tabular(grid, grid.rows[start : start + _ROWS_PER_PIECE])
            parts.append(
                piece + (r"\par" if grid.headers else r"\par\nopagebreak") + r"\medskip"
            )
    parts += [rf"{{[{n}]}} {_breakable(note)}\par" for n, note in enumerate(notes, 1)]
    return "\n".join([*parts, r"\end{flushleft}"])


def _tabular(grid: Grid, rows: Sequence[Sequence[str]]) -> str:
    columns = zip(*grid.rows, *filter(None, [grid.headers]), strict=True)
    first, *others = (0.5 * max(map(len, column)) + 1 for column in columns)  # In ems.
    layout, body = "l" + "r" * len(others), [list(map(_cell, row)) for row in rows]
    room = _PAGE_EMS - sum(others)
    if not grid.headers:
        first = min(first, 14)
        layout = f"p{{{first:.1f}em}}{_rest_of_line(first + 1.1)}"
        body = [list(map(_paragraph, row)) for row in rows]
    elif first > room >= _NARROWEST_LABEL_EMS:
        layout = _rest_of_line(sum(others) + 0.5) + layout[1:]
        body = [[_paragraph(label), *map(_cell, figures)] for label, *figures in rows]
    elif first > room:  # Each label gets a line of its own, above its figures.
        layout = _rest_of_line(min(sum(others), _PAGE_EMS - 1)) + layout[1:]
        span = rf"\multicolumn{{{len(others) + 1}}}{{@{{}}{_rest_of_line(0)}@{{}}}}"
        body = []
        for label, *figures in rows:
            body += [[f"{span}{{{_paragraph(label)}}}"], ["", *map(_cell, figures)]]
    head = [_line(list(map(_cell, grid.headers))), r"\midrule"] if grid.headers else []
    lines = [r"\toprule", *head, *map(_line, body), r"\bottomrule"]
    return "\n".join(
        [rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}", *lines, r"\end{tabular}"]
    )


def _rest_of_line(ems: float) -> str:
    return rf"p{{\dimexpr\linewidth-{ems:.1f}em\relax}}"


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \tabularnewline"


def _paragraph(text: str) -> str:
    return rf"\raggedright {_breakable(text)}"


def _cell(text: str) -> str:
    if NUMBER.fullmatch(text):
        return text.replace("-", "$-$")
    # A row must not start with [ or *, which LaTeX would read as an argument.
    return ("{}" if text.startswith(("[", "*")) else "") + _escape(text)


def _breakable(text: str) -> str:
    """Escape text, and let a line break inside a long label."""
    pieces = re.split(r"(?<=\]:)|(?<=\S{24}[_.,/])", text)
    return r"\allowbreak{}".join(map(_escape, pieces))


def _escape(text: str) -> str:
    escaped = re.sub("-(?=-)", "-{}", "".join(map(_character, text)))
    return escaped.replace(rf") {_SPECIAL['~']} ", r") \ensuremath{\sim} ")  # A formula's.


def _character(character: str) -> str:
    greek = _GREEK.fullmatch(unicodedata.name(character, ""))
    if not greek:
        return _SPECIAL.get(character, character)
    name = greek[1].lower() if greek[1] else greek[2].capitalize()
    return rf"\ensuremath{{\{name.replace('amda', 'ambda')}}}"
