"""Kaplan-Meier and Nelson-Aalen curves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._common.arrays import Floats
from ...analysis import Fit
from ...estimation import Cell
from .. import _numbers, _wording
from ._canvas import GUIDE, LINE, LITERAL, canvas, extent, legend, line_style, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Censoring marks closer than this share of the time axis cannot be told apart.
_MARK_SPACING = 1 / 500


def plot_survival(fit: Fit, ax: Axes | None, at_risk: bool, shade: bool) -> Figure:
    """Draw the survival curves, with the areas that are the RMSTs."""
    dataset, estimates = fit.dataset, fit.sample.estimates
    write = _numbers.formatter(estimates.values, estimates.errors)
    figure, ax = _plot_curves(
        fit,
        ax,
        _survival,
        at_risk,
        f" ({_wording.estimand(fit)})",
        [f" ({write(value)})" for value in estimates.values],
    )
    for index, cell in enumerate(fit.sample.cells if shade else ()):
        times = np.union1d([dataset.start, dataset.tau], cell.table.times)
        times = times[times >= dataset.start]
        ax.fill_between(
            times,
            _at(cell, _survival(cell), times),
            step="post",
            color=line_style(index)["color"],
            alpha=0.2 / len(fit.sample.cells),
            linewidth=0,
        )
    ax.set(ylim=(0, 1.02), ylabel="Survival probability")
    return figure


def plot_cumulative_hazard(fit: Fit, ax: Axes | None, at_risk: bool) -> Figure:
    """Draw the cumulative hazards."""
    blanks = [""] * len(fit.sample.cells)
    figure, ax = _plot_curves(fit, ax, _hazard, at_risk, "", blanks)
    ax.set_ylim(bottom=0)
    ax.set_ylabel("Cumulative hazard")
    return figure


def _survival(cell: Cell) -> Floats:
    return np.append(1, cell.curve.survival())


def _hazard(cell: Cell) -> Floats:
    return np.append(0, cell.curve.cumulative_hazard())


def _at(cell: Cell, steps: Floats, times: Floats) -> Floats:
    return steps[np.searchsorted(cell.curve.times, times, side="right")]


def _plot_curves(
    fit: Fit,
    ax: Axes | None,
    curve: Callable[[Cell], Floats],
    at_risk: bool,
    title_suffix: str,
    suffixes: Sequence[str],
) -> tuple[Figure, Axes]:
    dataset, cells, layout = fit.dataset, fit.sample.cells, fit.layout
    names = [", ".join(layout.level_names(layout.factors, c)) for c in layout.cells]
    entries = [wrapped(n, 30) + suffix for n, suffix in zip(names, suffixes, strict=True)]
    stubs = [wrapped(name, 30) for name in names]
    stub_width, _ = extent(stubs)
    height = max(4.0, 1 + 1.15 * LINE * sum(e.count("\n") + 1 for e in entries))
    if at_risk:
        height += LINE * (sum(stub.count("\n") + 1 for stub in stubs) + 2)
    figure, ax = canvas(ax, 6.4 + extent(entries)[0] + at_risk * stub_width, height)

    # A long tail beyond tau would squeeze the part that the analysis is about.
    end = np.clip(max(cell.last_time for cell in cells), dataset.tau, 2 * dataset.tau)
    handles = []
    for index, cell in enumerate(cells):
        style, steps = line_style(index), curve(cell)
        times = np.concatenate([[0], cell.curve.times, [cell.last_time]])
        handles += ax.step(times, np.append(steps, steps[-1]), where="post", **style)
        censored = cell.time[~cell.event]
        spots = np.unique(np.floor(censored / end / _MARK_SPACING), return_index=True)[1]
        marks = censored[spots]
        ax.plot(marks, _at(cell, steps, marks), "|", color=style["color"], ms=5, mew=0.7)
    for name, time in (("start", dataset.start), ("tau", dataset.tau)):
        if time:
            ax.axvline(time, linestyle=":", **GUIDE)
            ax.annotate(
                f"{name} = {time:.6g}",
                (time, 1),
                xycoords=("data", "axes fraction"),
                xytext=(0, 3),
                textcoords="offset points",
                ha="center",
                fontsize="small",
            )
    ax.set(xlim=(0, 1.03 * end), xlabel=_wording.with_unit(fit, "Time"))
    legend(
        ax, handles, entries, wrapped(layout.name(layout.factors, ", ") + title_suffix, 34)
    )
    if at_risk:
        _numbers_at_risk(ax, cells, stubs)
    return figure, ax


def _numbers_at_risk(ax: Axes, cells: Sequence[Cell], stubs: Sequence[str]) -> None:
    def put(text: str, time: float, left: float, down: float, **style: Any) -> None:
        ax.annotate(
            text,
            (time, 0),
            xycoords=("data", "axes fraction"),
            xytext=(-left, -down),
            textcoords="offset points",
            va="center",
            fontsize="small",
            annotation_clip=False,
            **LITERAL | style,
        )

    # A tick at 0.30000000000000004 would miss the subjects who leave at 0.3.
    ticks = [float(f"{t:.12g}") for t in ax.get_xticks() if 0 <= t <= ax.get_xlim()[1]]
    ax.set_xticks(ticks)
    gap = 6 + 3 * len(str(max(cell.size for cell in cells)))
    put("At risk", 0, gap + 14, 40, ha="right", fontweight="bold")
    heights = np.array([10.5 * stub.count("\n") + 13 for stub in stubs])  # In points.
    middles = 47 + np.cumsum(heights) - heights / 2
    for index, (cell, stub, down) in enumerate(zip(cells, stubs, middles, strict=True)):
        put(stub, 0, gap + 14, down, ha="right")
        put("\N{BLACK SQUARE}", 0, gap, down, ha="right", color=line_style(index)["color"])
        for tick in ticks:
            put(str(cell.at_risk(np.array([tick]))[0]), tick, 0, down, ha="center")
