"""Contrasts as tau varies."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...analysis import FamilyResult
from ...inference import FamilyStatistics
from .. import _numbers, _wording
from ._canvas import (
    GUIDE,
    LINE,
    LITERAL,
    canvas,
    extent,
    legend,
    line_style,
    ratio_axis,
    wrapped,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_tau_sensitivity(
    result: FamilyResult, by_tau: Mapping[float, FamilyStatistics], ax: Axes | None
) -> Figure:
    """Draw each contrast with its band. `result` is the family at the chosen tau."""
    fit, taus = result.fit, list(by_tau)
    labels = [wrapped(label, 34) for label in result.family.labels]
    width, lines = extent(labels)
    figure, ax = canvas(ax, 6.6 + width, max(4.2, 1.4 + 1.15 * LINE * lines * len(labels)))
    estimates, lower, upper = np.transpose(
        [(o.estimates, o.lower, o.upper) for o in by_tau.values()], (1, 2, 0)
    )
    handles = []
    for index in range(len(labels)):
        style = line_style(index)
        handles += ax.plot(taus, estimates[index], **style)
        ax.fill_between(
            taus,
            lower[index],
            upper[index],
            color=style["color"],
            alpha=0.3 / (1 + len(labels)) ** 0.7,
            linewidth=0,
        )
    if result.family.name != "cells":
        ax.axhline(float(result.ratio), **GUIDE)
    handles.append(ax.axvline(fit.dataset.tau, linestyle=":", **GUIDE))
    if result.ratio:
        ax.set_yscale("log")
        ratio_axis(ax.yaxis, *ax.get_ylim())
    ax.set(xlabel=_wording.with_unit(fit, "tau"), ylabel=_wording.quantity(result))
    ax.margins(x=0.01)
    level = _numbers.percent(result.statistics.confidence)
    ax.set_title(
        f"Exploratory: tau must be chosen in advance\n{level} pointwise asymptotic "
        "intervals, not adjusted",
        fontsize="medium",
        **LITERAL,
    )
    legend(ax, handles, [*labels, f"tau of the analysis, {fit.dataset.tau:.6g}"])
    return figure
