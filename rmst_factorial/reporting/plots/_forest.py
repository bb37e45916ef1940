"""A forest plot of a family's estimates and intervals."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._common.arrays import Floats
from ...analysis import FamilyResult
from .. import _wording
from ..tables import _columns
from ._canvas import COLOURS, GUIDE, LINE, LITERAL, canvas, extent, ratio_axis, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_forest(
    result: FamilyResult, ax: Axes | None, names: Mapping[Any, Any] | None
) -> Figure:
    """Draw one row for each hypothesis, with an equivalence test's margins."""
    margins = result.margins
    bounds, claim = margins and (margins.low, margins.high), margins and margins.kind
    statistics = result.statistics
    labels = [wrapped(label, 50) for label in result.family.labels]
    figures = _figures(result)
    label_width, lines = extent(labels)
    figure, ax = canvas(
        ax,
        5.2 + label_width + extent(figures)[0],
        1.5 + len(labels) * (LINE * lines + 0.14),
    )
    rows = np.arange(len(labels))
    nulls = np.where(statistics.ranks == 1, [value[0] for value in result.values], np.nan)
    # The open end of a one-sided interval would squeeze the rest; it becomes an arrow.
    lower = np.where(
        statistics.alternative == "less", statistics.lower - np.inf, statistics.lower
    )
    upper = np.where(
        statistics.alternative == "greater", statistics.upper + np.inf, statistics.upper
    )
    shown = [statistics.estimates, lower, upper, *(bounds or ())]
    if result.family.name != "cells":
        shown.append(nulls)
        ax.vlines(nulls, rows - 0.5, rows + 0.5, **GUIDE)
    left, right = _limits(np.concatenate(shown), result.ratio)

    colour = COLOURS[0]
    for bound in bounds or ():
        ax.vlines(bound, rows - 0.5, rows + 0.5, COLOURS[1], "dashed", linewidth=1.2)
    ax.hlines(rows, np.maximum(lower, left), np.minimum(upper, right), colour)
    for beyond, edge, arrow in ((lower < left, left, "<"), (upper > right, right, ">")):
        for row in rows[beyond]:
            ax.plot(edge, row, arrow, color=colour, clip_on=False)
    for chosen, fill in ((statistics.reject, colour), (~statistics.reject, "white")):
        ax.plot(statistics.estimates[chosen], rows[chosen], "o", color=colour, mfc=fill)

    if result.ratio:
        ax.set_xscale("log")
        ratio_axis(ax.xaxis, left, right)
    ax.set(xlim=(left, right), ylim=(len(rows) - 0.5, -0.5))
    ax.set_yticks(rows, labels, **LITERAL)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    for row, text in enumerate(figures):
        ax.text(
            1.03, row, text, transform=ax.get_yaxis_transform(), va="center", size="small"
        )
    ax.set_xlabel(f"{_wording.quantity(result)} {_wording.window(result.fit)}")
    key = f"Dashed: margin. Filled: {claim.lower()} shown" if claim else "Filled: rejected"
    ax.set_title(
        f"Intervals: {_wording.intervals(result)}\n{key} at alpha = {statistics.alpha:g}",
        fontsize="medium",
        **LITERAL,
    )
    return figure


def _figures(result: FamilyResult) -> list[str]:
    columns = _columns.columns(result, ("estimate", *_columns.INTERVALS, "df"))
    return [
        f"{estimate} [{lower}, {upper}]" if lower else estimate or f"no estimate ({df} df)"
        for estimate, lower, upper, df in zip(*columns.values(), strict=True)
    ]


def _limits(values: Floats, ratio: bool) -> tuple[float, float]:
    """A range that shows all finite values, with some room."""
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.log(values) if ratio else values
    values = values[np.isfinite(values) & (np.abs(values) < (25 if ratio else np.inf))]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
    room = 0.07 * (high - low) or 1.0
    ends = np.array([low - room, high + room])
    left, right = np.exp(ends) if ratio else ends
    return left, right
