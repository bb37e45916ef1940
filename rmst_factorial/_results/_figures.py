"""The figures of a whole fit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .. import reporting
from .._common.checks import known_options
from .._common.warnings import emit
from ..analysis import SELECTION, Fit, vary_tau

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class FiguresMixin:
    _fit: Fit

    def plot_interaction(
        self, ax: Axes | None = None, *, x: str | None = None, alpha: float = 0.05
    ) -> Figure:
        """Plot the RMSTs against one factor, with the intervals of `conf_int`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure.
        x : str, optional
            The factor on the horizontal axis. By default the first.
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> res.plot_interaction(x="sex").axes[0].get_xlabel()
        'sex'
        """
        return reporting.plot_interaction(self._fit.cell_intervals(alpha), x, ax)

    def plot_tau_sensitivity(
        self,
        contrast: Any = "dunnett",
        *,
        taus: Iterable[Any] | None = None,
        alpha: float = 0.05,
        ax: Axes | None = None,
        **options: Any,
    ) -> Figure:
        """Plot contrasts and their pointwise asymptotic intervals as tau varies.

        The plot is exploratory: a tau picked from it invalidates the tests.

        Parameters
        ----------
        contrast : default "dunnett"
            As for `multiple_comparisons`; each hypothesis must have rank one.
        taus : list of float or Timedelta, optional
            The horizons. By default 40, up to the largest that all cells support.
        alpha : float, default 0.05
            One minus the confidence level.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure.
        **options
            ``factor``, ``by``, ``control`` and ``scale``, as for `multiple_comparisons`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> figure = res.plot_tau_sensitivity(factor="rx", control="Obs")
        """
        known_options("plot_tau_sensitivity", options, (*SELECTION, "scale"))
        request = self._fit.request(contrast, alpha=alpha, adjust="none", **options)
        by_tau, warnings = vary_tau(self._fit, request, taus)
        emit(warnings)
        return reporting.plot_tau_sensitivity(
            self._fit.without_replicates().test(request), by_tau, ax
        )


class SurvivalFiguresMixin:
    _fit: Fit

    def plot_survival(
        self, ax: Axes | None = None, *, at_risk: bool = True, shade: bool = True
    ) -> Figure:
        """Plot the Kaplan-Meier curves, with tau and marks for censoring.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure.
        at_risk : bool, default True
            Whether to list the numbers at risk below the axis.
        shade : bool, default True
            Whether to shade the areas that the RMSTs measure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> res.plot_survival().axes[0].get_ylabel()
        'Survival probability'
        """
        return reporting.plot_survival(self._fit, ax, at_risk, shade)

    def plot_cumulative_hazard(
        self, ax: Axes | None = None, *, at_risk: bool = True
    ) -> Figure:
        """Plot the Nelson-Aalen curves, with tau and marks for censoring.

        Parameters
        ----------
        ax, at_risk
            As for `plot_survival`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> figure = res.plot_cumulative_hazard(at_risk=False)
        """
        return reporting.plot_cumulative_hazard(self._fit, ax, at_risk)


class IncidenceFiguresMixin:
    _fit: Fit
