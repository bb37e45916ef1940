"""Write tables as plain text. Prose is wrapped, and a label is never cut."""

import textwrap
import unicodedata
from collections.abc import Sequence

from ._grid import Grid

_MIN_WIDTH = 78


def write(title: str, grids: Sequence[Grid], notes: Sequence[str]) -> str:
    """Write a whole summary."""
    width = max([_MIN_WIDTH, *(sum(_columns(g)) for g in grids if g.headers)])
    lines = [title.center(width).rstrip()] if title else []
    for index, grid in enumerate(grids):
        lines.append("=" * width if index == 0 else "")
        lines += _wrap(grid.caption, width)
        lines += _figures(grid, width) if grid.headers else _prose(grid, width)
    lines.append("=" * width)
    for number, note in enumerate(notes, 1):
        lines += _wrap(note, width, f"[{number}] ")
    return "\n".join(lines)


def _figures(grid: Grid, width: int) -> list[str]:
    columns = _columns(grid)
    spare, figures = width - sum(columns), len(columns) - 1
    extra = min(spare // figures, 4)
    columns = [columns[0] + spare - extra * figures, *(c + extra for c in columns[1:])]

    def line(row: Sequence[str]) -> str:
        pads = [
            " " * (size - _length(cell)) for size, cell in zip(columns, row, strict=True)
        ]
        return (row[0] + pads[0] + "".join(map(str.__add__, pads[1:], row[1:]))).rstrip()

    return [line(grid.headers), "-" * width, *map(line, grid.rows)]


def _prose(grid: Grid, width: int) -> list[str]:
    indent = min(max(len(row[0]) for row in grid.rows) + 2, width // 2)
    lines = []
    for key, *values in grid.rows:
        first = f"{key}: ".ljust(indent)
        if len(first) > indent:
            lines.append(first.rstrip())
            first = " " * indent
        lines += _wrap(" ".join(values), width, first)
    return lines


def _columns(grid: Grid) -> list[int]:
    columns = zip(grid.headers, *grid.rows, strict=True)
    sizes = [max(map(_length, column)) for column in columns]
    return [sizes[0], *(size + 2 for size in sizes[1:])]


def _length(text: str) -> int:
    """The width in a terminal, where East Asian characters take two places."""
    return len(text) + sum(unicodedata.east_asian_width(c) in "WF" for c in text)


def _wrap(text: str, width: int, first: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )
