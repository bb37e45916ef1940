"""The cells' RMSTs against one factor."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...analysis import FamilyResult
from .. import _numbers, _wording
from ._canvas import LINE, LITERAL, MARKERS, canvas, extent, legend, line_style, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_interaction(cells: FamilyResult, x: str | None, ax: Axes | None) -> Figure:
    """Draw one trace for each combination of the factors that are not on the x-axis."""
    fit, statistics, layout = cells.fit, cells.statistics, cells.fit.layout
    along = layout.with_parents((0,) if x is None else layout.select("x", x))
    others = tuple(factor for factor in layout.factors if factor not in along)
    positions, traces = layout.project(along), layout.project(others)
    ticks, keys = sorted(set(positions)), sorted(set(traces))
    tick_labels = [wrapped(", ".join(layout.level_names(along, t)), 18) for t in ticks]
    names = [wrapped(", ".join(layout.level_names(others, k)), 30) for k in keys]
    width = max(5.2, 1 + len(ticks) * (extent(tick_labels)[0] + 0.2))
    height = max(4.2, 1.4 + 1.15 * LINE * extent(names)[1] * len(keys))
    figure, ax = canvas(ax, width + extent(names)[0] + 0.8 * bool(others), height)

    # Equal labels of a nested factor are different things, so no line joins them.
    joined = bool(others) and not any(set(layout.parents[f]) & set(along) for f in others)
    step = min(0.08, 0.5 / len(keys))
    handles = []
    for index, key in enumerate(keys):
        members = [cell for cell, trace in enumerate(traces) if trace == key]
        at = np.array([ticks.index(positions[cell]) for cell in members])
        at = at + step * (index - (len(keys) - 1) / 2)
        style = line_style(index)
        style["linestyle"] = style["linestyle"] if joined else "none"
        handles += ax.plot(
            at, statistics.estimates[members], marker=MARKERS[index % 8], **style
        )
        ax.vlines(
            at, statistics.lower[members], statistics.upper[members], style["color"], lw=1
        )
    ax.set_xticks(range(len(ticks)), tick_labels, **LITERAL)
    ax.set_xlim(-0.5, len(ticks) - 0.5)
    ax.set_xlabel(wrapped(layout.name(along, ", "), 60), **LITERAL)
    ax.set_ylabel(f"{_wording.estimand(fit)} {_wording.window(fit)}")
    level = _numbers.percent(statistics.confidence)
    ax.set_title(
        f"Estimates with {level} pointwise intervals", fontsize="medium", **LITERAL
    )
    if others:
        legend(ax, handles, names, wrapped(layout.name(others, ", "), 30))
    return figure
