"""Contrasts as tau varies."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...analysis import BandResult
from ._canvas import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_band(
    result: BandResult, ax: Axes | None, labels: Mapping[Any, Any] | None
) -> Figure:
    """Draw each contrast with its simultaneous band."""
    figure, ax = canvas(ax, 7.2, 4.2)
    band = result.statistics
    for estimates, lower, upper in zip(band.estimates, band.lower, band.upper, strict=True):
        ax.plot(result.taus, estimates)
        ax.fill_between(result.taus, lower, upper, alpha=0.2)
    return figure
