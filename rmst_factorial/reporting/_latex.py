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
_ROWS_PER_PIECE = 24

#: The text width of the article class, in ems of the tables' font.
_PAGE_EMS = 40


def write(title: str, grids: Sequence[Grid], notes: Sequence[str]) -> str:
    """Write a whole summary."""
    parts = [r"\begin{flushleft}"]
    if title:
        parts.append(rf"\textbf{{{_breakable(title)}}}\par\smallskip")
    parts.append(r"\footnotesize\setlength{\tabcolsep}{0.35em}")
    for grid in grids:
        if grid.caption:
            parts.append(rf"{_breakable(grid.caption)}\par\nopagebreak\smallskip")
        for start in range(0, len(grid.rows), _ROWS_PER_PIECE):
            parts.append(_tabular(grid, grid.rows[start : start + _ROWS_PER_PIECE]))
    parts += [rf"{{[{n}]}} {_breakable(note)}\par" for n, note in enumerate(notes, 1)]
    return "\n".join([*parts, r"\end{flushleft}"])


def _tabular(grid: Grid, rows: Sequence[Sequence[str]]) -> str:
    columns = zip(*grid.rows, *filter(None, [grid.headers]), strict=True)
    ems = [0.5 * max(map(len, column)) + 0.7 for column in columns]
    if grid.headers:
        wraps = [sum(ems) > _PAGE_EMS] + [False] * (len(ems) - 1)
        rest = rf"p{{\dimexpr\linewidth-{min(sum(ems[1:]), 32):.1f}em\relax}}"
        layout = (rest if wraps[0] else "l") + "r" * (len(ems) - 1)
    else:
        wraps, first = [True, True], min(ems[0], 14)
        layout = rf"p{{{first:.1f}em}}p{{\dimexpr\linewidth-{first + 0.8:.1f}em\relax}}"

    def line(row: Sequence[str]) -> str:
        cells = map(_cell, row, wraps)
        return " & ".join(cells) + r" \tabularnewline"

    head = [line(grid.headers), r"\midrule"] if grid.headers else []
    return "\n".join(
        [
            rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}",
            r"\toprule",
            *head,
            *map(line, rows),
            r"\bottomrule",
            r"\end{tabular}\par\medskip",
        ]
    )


def _cell(text: str, wraps: bool) -> str:
    if wraps:
        return rf"\raggedright {_breakable(text)}"
    if NUMBER.fullmatch(text):
        return text.replace("-", "$-$")
    # A row must not start with [ or *, which LaTeX would read as an argument.
    return ("{}" if text.startswith(("[", "*")) else "") + _escape(text)


def _breakable(text: str) -> str:
    """Escape text, and let a line break inside a long label."""
    pieces = re.split(r"(?<=\]:)|(?<=\S{24}[_.,/])", text)
    return r"\allowbreak{}".join(map(_escape, pieces))


def _escape(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(map(_character, text)))


def _character(character: str) -> str:
    greek = _GREEK.fullmatch(unicodedata.name(character, ""))
    if not greek:
        return _SPECIAL.get(character, character)
    name = greek[1].lower() if greek[1] else greek[2].capitalize()
    return rf"\ensuremath{{\{name.replace('amda', 'ambda')}}}"
