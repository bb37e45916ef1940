"""What all plots share. No global matplotlib setting is touched."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..tables._grid import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Okabe and Ito's palette, with grey for its yellow, which is too faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "k", "#888888")
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1.2, 1)))
MARKERS = "osD^vP<X"
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 0.9}

#: Keeps a user's text from being read as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_JOINTS = (r"(?= [-/|] )", r"(?<=\]:)")

#: The average width of a character and the height of a line, in inches.
CHARACTER, LINE = 0.075, 0.17


def canvas(ax: Axes | None, width: float, height: float) -> tuple[Figure, Axes]:
    """Return the user's axes, or new ones of the given size in inches."""
    try:
        from matplotlib import pyplot
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install it with 'pip install matplotlib', or "
            "install rmst_factorial with its 'plot' extra."
        ) from error
    if ax is None:
        _, ax = pyplot.subplots(figsize=(width, min(height, 200)), layout="constrained")
        ax.spines[["top", "right"]].set_visible(False)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return ax.figure.figure, ax


def line_style(index: int) -> dict[str, Any]:
    """A colour and a dash, so that lines differ in print too."""
    dash = (index + index // len(COLOURS)) % len(_DASHES)
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[dash]}


def wrapped(text: str, width: int) -> str:
    """Break a label into lines, at the strongest of its joints that will do."""
    return "\n".join(filter(None, map(str.strip, _lines(one_line(text), width, _JOINTS))))


def _lines(text: str, width: int, joints: Sequence[str]) -> list[str]:
    if not joints:
        return textwrap.wrap(text, width, drop_whitespace=False)
    lines = [""]
    for part in re.split(joints[0], text):
        if len((lines[-1] + part).strip()) <= width:
            lines[-1] += part
        else:
            lines += _lines(part, width, joints[1:])
    return lines


def extent(labels: Sequence[str]) -> tuple[float, int]:
    """The width in inches of the widest of some labels, and the most lines in one."""
    lines = [label.split("\n") for label in labels]
    return CHARACTER * max(len(x) for label in lines for x in label), max(map(len, lines))


def legend(
    ax: Axes, handles: Sequence[Any], labels: Sequence[str], title: str = ""
) -> None:
    """Put a legend beside the axes, where it hides nothing."""
    box = ax.legend(
        handles,
        ["-"] * len(labels),  # matplotlib would drop a label that starts with "_".
        title=title or None,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        alignment="left",
        fontsize="small",
        title_fontsize="small",
        handlelength=2.6,
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=label, **LITERAL)
    box.get_title().set(**LITERAL)


def ratio_axis(axis: Any, low: float, high: float) -> None:
    """Label a logarithmic axis from `low` to `high` with plain numbers."""
    from matplotlib import ticker

    if high / low < 8:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    else:
        axis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5) if high / low < 500 else (1,))
        )
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(ticker.NullLocator())
