"""A forest plot of a family's estimates and intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._common.arrays import Floats
from ...analysis import FamilyResult
from ...design import Hypothesis
from .. import _numbers, _wording
from .._labels import Labels
from . import _notes
from ._canvas import Canvas, open_ends, span
from ._rows import RowsPanel
from ._style import COLOURS, GUIDE, Style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The height of a row, in inches.
_ROW = 0.26


def plot_forest(
    result: FamilyResult, ax: Axes | None, labels: Mapping[Any, Any] | None
) -> Figure:
    """Draw one row for each hypothesis, with an equivalence test's margins."""
    fit, statistics, margins = result.fit, result.statistics, result.margins
    words, hypotheses = Labels.of(fit, labels), result.family.hypotheses
    headings = [words.heading(hypothesis) for hypothesis in hypotheses]
    stub, names = _names(words, hypotheses)
    tested = result.family.name != "cells" or result.request.has_value or bool(margins)

    canvas = Canvas(ax, 1, 1.35 + _ROW * (len(names) + len(set(headings) - {""})))
    (ax,) = canvas.axes
    panel = RowsPanel(ax, _wording.quantity(result), "")
    panel.set_rows(names, headings, stub, _columns(result, tested))
    rows, estimates = panel.places, statistics.estimates
    lower, upper = open_ends(statistics.lower, statistics.upper, statistics.alternative)
    nulls = np.where(statistics.ranks == 1, result.family.row_values(result.values), np.nan)
    guides = [(nulls, {"gid": "null", **GUIDE})] if tested else []
    for bound in (margins.low, margins.high) if margins else ():
        look: Style = {
            "gid": "margin",
            "color": COLOURS[1],
            "linestyle": "dashed",
            "lw": 1.1,
        }
        guides.append((bound, look))
    for values, look in guides:
        _guide(ax, values, rows, look)

    if result.ratio:
        panel.x.as_ratios()
    shown = np.concatenate([estimates, lower, upper, *(values for values, _ in guides)])
    panel.limit("x", *span(shown, result.ratio))
    panel.intervals(lower, upper, COLOURS[0])
    filled = statistics.reject | (not tested)
    for chosen, fill in ((filled, COLOURS[0]), (~filled, ax.get_facecolor())):
        look = {"color": COLOURS[0], "mfc": fill, "markersize": 5, "gid": "estimate"}
        ax.plot(estimates[chosen], rows[chosen], "o", **look)
    return canvas.finish([panel], *_explain(result, tested))


def _guide(ax: Axes, values: Floats, rows: Floats, look: Style) -> None:
    """Draw one line if all rows share a value, and else a piece of line for each."""
    if (values == values[0]).all():
        ax.vlines(values[0], -0.5, rows.max() + 0.5, **look)
    elif (known := np.isfinite(values)).any():
        ax.vlines(values[known], rows[known] - 0.5, rows[known] + 0.5, **look)


def _names(words: Labels, hypotheses: Sequence[Hypothesis]) -> tuple[str, list[str]]:
    """A head for the names of the rows, and the names. A shared control is named once."""
    groups = [h.group for h in hypotheses if h.group]
    controls = [h.reference for h in hypotheses if h.reference and h.reference.factors]
    if (
        len(controls) == len(hypotheses)
        and len({(c.factors, c.levels) for c in controls}) == 1
    ):
        control = words.group(controls[0].factors, controls[0].levels)
        return f"vs {control}", [words.group(g.factors, g.levels) for g in groups]
    return "", [_notes.comparison(words, hypothesis) for hypothesis in hypotheses]


def _columns(result: FamilyResult, tested: bool) -> dict[str, list[str]]:
    statistics = result.statistics
    write = _numbers.formatter(statistics.estimates, statistics.errors)
    lower, upper = open_ends(statistics.lower, statistics.upper, statistics.alternative)
    if result.ratio:
        lower = np.maximum(lower, 0)

    def number(value: float) -> str:
        return write(value).replace("inf", "∞").replace("-", "−")

    figures = [
        f"{rank} df"
        if rank > 1
        else number(x)
        if np.isnan(low)
        else f"{number(x)} ({number(low)} to {number(high)})"
        for x, low, high, rank in zip(
            statistics.estimates, lower, upper, statistics.ranks, strict=True
        )
    ]
    head = "Ratio" if result.ratio else "Difference"
    if not result.family.are_contrasts(result.fit.sample.causes).all():
        head = "Estimate"
    if not np.isnan(lower).all():
        head += f" ({_numbers.percent(statistics.confidence)} CI)"
    columns = {head: figures}
    if tested:
        alone = statistics.adjust == "none" or len(figures) == 1
        columns["p" if alone else "Adjusted p"] = _wording.pvalues(result, adjusted=True)
    return columns


def _explain(result: FamilyResult, tested: bool) -> list[str]:
    statistics, margins = result.statistics, result.margins
    notes = [f"Estimates {_wording.window(result.fit)}.", *_notes.population(result.fit)]
    notes.append(f"Intervals: {_wording.intervals(result)}.")
    if tested:
        claim = f"{margins.kind.lower()} shown" if margins else "significant"
        notes.append(f"Filled: {claim} at alpha = {statistics.alpha:g}.")
    if margins:
        notes.append("Dashed: margin.")
    return [*notes, _notes.direction(result.fit, statistics.scale)]
