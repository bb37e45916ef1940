"""Write tables as HTML, with all text escaped."""

from collections.abc import Sequence
from html import escape

from ._grid import Grid

_PAD = "padding:0.15em 0.6em;vertical-align:top"
_TEXT = f'style="text-align:left;font-weight:normal;{_PAD}"'
_FIGURE = f'style="text-align:right;white-space:nowrap;{_PAD}"'


def write(title: str, grids: Sequence[Grid], notes: Sequence[str]) -> str:
    """Write a whole summary."""
    # The classes keep a notebook from reading dollar signs as mathematics.
    parts = ['<div class="tex2jax_ignore mathjax_ignore">']
    if title:
        parts.append(f"<p><strong>{_escape(title)}</strong></p>")
    parts += map(_table, grids)
    if notes:
        items = "\n".join(f"<li>{_escape(note)}</li>" for note in notes)
        parts.append(f'<ol style="font-size:90%;max-width:60em">\n{items}\n</ol>')
    return "\n".join([*parts, "</div>"])


def _table(grid: Grid) -> str:
    style = _FIGURE if grid.headers else _TEXT
    rules = "border-top:1px solid;border-bottom:1px solid;" if grid.headers else ""
    lines = [
        f'<table class="simpletable" style="{rules}border-collapse:collapse;'
        'min-width:36em;margin:0 0 1em">'
    ]
    if grid.caption:
        lines.append(
            '<caption style="caption-side:top;text-align:left;padding-bottom:0.3em">'
            f"{_escape(grid.caption)}</caption>"
        )
    if grid.headers:
        cells = "".join(f"<th {style}>{_escape(name)}</th>" for name in grid.headers)
        lines.append(f'<thead><tr style="border-bottom:1px solid">{cells}</tr></thead>')
    lines.append("<tbody>")
    for label, *values in grid.rows:
        cells = "".join(f"<td {style}>{_escape(value)}</td>" for value in values)
        lines.append(f"<tr><th {_TEXT}>{_escape(label)}</th>{cells}</tr>")
    return "\n".join([*lines, "</tbody>", "</table>"])


def _escape(text: str) -> str:
    """Escape markup, and give ASCII, which reads the same in every encoding."""
    return escape(text).encode("ascii", "xmlcharrefreplace").decode()
