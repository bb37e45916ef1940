"""Colours, dashes and markers that tell groups apart, in print too."""

from collections.abc import Hashable, Sequence
from typing import Any

from ...design import Layout, Positions

Style = dict[str, Any]

#: Okabe and Ito's palette, with grey for its yellow, which is too faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "k", "#888888")
MARKERS = "osD^vP<X"
GUIDE: Style = {"color": "0.35", "linewidth": 0.9}

_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (4, 1, 1, 1)), (0, (4, 1, 1, 1, 1, 1)))


def line_style(index: int) -> Style:
    """A colour and a dash that both change from one line to the next."""
    return _style(index, index)  # 8 colours and 5 dashes make 40 different pairs.


def crossed_styles(first: Sequence[Hashable], second: Sequence[Hashable]) -> list[Style]:
    """Let colour follow `first` and the dashes `second`, if there are enough of both."""
    colours, dashes = _ranks(first), _ranks(second)
    if 0 < max(colours) < len(COLOURS) and 0 < max(dashes) < len(_DASHES):
        return list(map(_style, colours, dashes))
    return list(map(line_style, _ranks(list(zip(first, second, strict=True)))))


def cell_styles(layout: Layout, factors: Positions) -> list[Style]:
    """A style for each cell: colour for the first of `factors`, dashes for the others."""
    return crossed_styles(layout.project(factors[:1]), layout.project(factors[1:]))


def cell_markers(layout: Layout) -> list[Style]:
    """A marker for each cell, whose shape stands for the dashes of its curve."""
    styles = cell_styles(layout, layout.factors)
    shapes = [MARKERS[_DASHES.index(style["linestyle"])] for style in styles]
    return [
        style | {"linestyle": "none", "marker": shape, "markersize": 4.5}
        for style, shape in zip(styles, shapes, strict=True)
    ]


def _style(colour: int, dash: int) -> Style:
    return {
        "color": COLOURS[colour % len(COLOURS)],
        "linestyle": _DASHES[dash % len(_DASHES)],
    }


def _ranks(keys: Sequence[Hashable]) -> list[int]:
    order = {key: rank for rank, key in enumerate(dict.fromkeys(keys))}
    return [order[key] for key in keys]
