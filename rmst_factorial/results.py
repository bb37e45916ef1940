"""The results of a fit, and every test that can be asked of them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import reporting
from ._common.checks import known_options
from ._common.warnings import emit
from .analysis import OPTIONS, SELECTION, FamilyResult, Fit, vary_tau

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .model import RMSTANOVA

__all__ = ["RMSTANOVAResults"]


class RMSTANOVAResults(reporting.Displayable):
    """The estimates and replicates that `RMSTANOVA.fit` returns.

    The object is immutable and all its methods use the same replicates, so asking twice
    gives the same answer. It can be pickled to reach a worker process, but a pickle is
    no storage format: to repeat an analysis, keep the data and `seed`.

    Examples
    --------
    >>> from rmst_factorial import RMSTANOVA, datasets
    >>> data = datasets.load_colon()
    >>> model = RMSTANOVA.from_formula("Surv(time, event) ~ rx * sex", data, tau=1825)
    >>> res = model.fit(method="groupwise", B=1999, rng=1)
    >>> res.cells[["n", "rmst", "std_err"]].head(2).round(1)
                           n    rmst  std_err
    rx[Lev]:sex[female]  133  1385.3     49.6
    rx[Lev]:sex[male]    177  1275.2     46.5
    """

    _model: RMSTANOVA
    _fit: Fit

    def __init__(self, model: RMSTANOVA, fit: Fit) -> None:
        vars(self).update(_model=model, _fit=fit)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(
            f"Results are immutable, so {name!r} cannot be set. Fit again."
        )

    @property
    def model(self) -> RMSTANOVA:
        """The model that was fitted."""
        return self._model

    @property
    def nobs(self) -> int:
        """The number of subjects."""
        return self._model.nobs

    @property
    def tau(self) -> float:
        """The horizon; in days if the times are durations."""
        return self._model.tau

    @property
    def method(self) -> str:
        """The method of the fit."""
        return self._fit.method

    @property
    def B(self) -> int:
        """The number of replicates asked for. The asymptotic method ignores it."""
        return self._fit.B

    @property
    def seed(self) -> int:
        """An integer that repeats this fit when given as ``rng``."""
        return self._fit.seed

    @property
    def cells(self) -> pd.DataFrame:
        """Counts and estimates by cell.

        The columns are ``n``, ``events`` (up to and including tau), ``at_risk`` (at
        tau), ``last_time``, ``rmst`` and ``std_err``.
        """
        return reporting.cell_frame(self._fit)

    @property
    def params(self) -> pd.Series:
        """The RMST of each cell."""
        return pd.Series(self._fit.sample.estimates.values, self._labels, copy=True)

    @property
    def bse(self) -> pd.Series:
        """The standard error of each cell's RMST."""
        return pd.Series(self._fit.sample.estimates.errors, self._labels)

    def cov_params(self) -> pd.DataFrame:
        """Return the covariance matrix of `params`.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> res.cov_params().shape
        (6, 6)
        """
        matrix = self._fit.sample.estimates.covariance.matrix(np.eye(len(self._labels)))
        return pd.DataFrame(matrix, self._labels, self._labels)

    def summary(self, alpha: float = 0.05, title: str | None = None) -> reporting.Summary:
        """Summarize the cells, the terms and the global test.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the tests, and one minus that of the intervals.
        title : str, optional
            A title instead of the default one.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or use ``as_text``, ``as_html``, ``as_latex`` or ``as_csv``.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> "groupwise bootstrap, B = 1999, seed = 1" in res.summary().as_text()
        True
        """
        cells, terms, overall = self._overview(alpha)
        emit(terms.warnings)
        return reporting.fit_summary(cells, terms, overall, title)

    def wald_test(
        self, r_matrix: Any = None, *, scale: str = "difference"
    ) -> reporting.WaldTest:
        """Test one hypothesis H mu = c about the cells' RMSTs mu.

        Parameters
        ----------
        r_matrix : str, array_like, DataFrame or tuple, optional
            A term such as ``"a:b"``; a matrix H with one column for each cell (those
            of a DataFrame are matched by label); a tuple ``(H, c)``; or constraints on
            labels, such as ``"a[y] - a[x] = 0.5"``. A list of terms or constraints
            is tested jointly. By default all terms.
        scale : {"difference", "ratio", "loss-ratio"}
            On a ratio scale H applies to the logarithms of the RMSTs or of the times
            lost, and c holds ratios.

        Returns
        -------
        WaldTest
            With ``statistic``, ``df`` and ``pvalue``.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> res.wald_test().df
        5
        >>> test = res.wald_test("rx[Lev+5FU] - rx[Obs] = 30")
        >>> round(test.statistic, 2)
        3.53
        """
        result = self._fit.test_one(r_matrix, scale)
        emit(result.warnings)
        return reporting.WaldTest(result)

    def wald_test_terms(
        self, *, alpha: float = 0.05, adjust: str | None = None, scale: str = "difference"
    ) -> reporting.TermTests:
        """Test every term of the formula: the ANOVA table.

        Parameters
        ----------
        alpha, adjust, scale
            As for `multiple_comparisons`.

        Returns
        -------
        TermTests
            With the results in ``table``.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> res.wald_test_terms().table["statistic"].round(2).to_dict()
        {'rx': 9.16, 'sex': 0.28, 'rx:sex': 8.76}
        """
        result = self._fit.test(
            self._fit.request("terms", alpha=alpha, adjust=adjust, scale=scale)
        )
        emit(result.warnings)
        return reporting.TermTests(result)

    def multiple_comparisons(
        self,
        contrast: Any = "tukey",
        *,
        factor: Any = None,
        by: Any = None,
        control: Any = None,
        value: Any = None,
        alpha: float = 0.05,
        adjust: str | None = None,
        alternative: str = "two-sided",
        scale: str = "difference",
    ) -> reporting.MultipleComparisons:
        """Test a family of hypotheses, with simultaneous intervals.

        Parameters
        ----------
        contrast : str, array_like, DataFrame, list or dict
            ``"tukey"`` (all pairs), ``"dunnett"`` (each against a control),
            ``"grand-mean"``, ``"sequential"``, ``"terms"`` or ``"cells"``; a matrix,
            with one hypothesis in each row; or a list or dict of anything that
            `wald_test` takes, with one hypothesis of any rank in each item.
        factor : str or list of str, optional
            Compare the levels of these factors, averaged with equal weights over the
            others. A matrix then has a column for each level. By default the cells.
        by : str or list of str, optional
            Repeat the comparisons within each level of these, all in one family.
        control : optional
            Dunnett's reference: a level, a tuple of levels or a label. By default the
            first.
        value : float, list or dict, optional
            The null value, or one for each hypothesis. By default 0, or 1 for ratios.
        alpha : float, default 0.05
            The family-wise error rate.
        adjust : {"single-step", "step-down", "bonferroni", "holm", "none"}, optional
            By default single-step, or Bonferroni after a permutation fit. Step-down
            and Holm have more power but give no intervals.
        alternative : {"two-sided", "greater", "less"}
            Where the contrast lies, relative to `value`, if the null is false.
        scale : {"difference", "ratio", "loss-ratio"}
            Differences of RMSTs, their ratios, or ratios of the time lost, tau - RMST.
            An average on a ratio scale is a geometric mean.

        Returns
        -------
        MultipleComparisons
            With ``summary_frame()``, ``summary()``, ``plot()`` and more.

        Warns
        -----
        ResolutionWarning
            If `B` is too small for this many hypotheses.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> family = res.multiple_comparisons(
        ...     "dunnett", factor="rx", by="sex", control="Obs"
        ... )
        >>> family.params.round(1)
        rx[Lev] - rx[Obs] | sex[female]         49.6
        rx[Lev+5FU] - rx[Obs] | sex[female]     37.4
        rx[Lev] - rx[Obs] | sex[male]          -66.0
        rx[Lev+5FU] - rx[Obs] | sex[male]      197.6
        dtype: float64
        """
        result = self._fit.test(
            self._fit.request(
                contrast,
                factor=factor,
                by=by,
                control=control,
                value=value,
                alpha=alpha,
                adjust=adjust,
                alternative=alternative,
                scale=scale,
            )
        )
        emit(result.warnings)
        return reporting.MultipleComparisons(result, self._model)

    def conf_int(
        self, alpha: float = 0.05, contrast: Any = None, **options: Any
    ) -> pd.DataFrame:
        """Return confidence intervals for the cells, or for a family of contrasts.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.
        contrast : optional
            Without it, each cell gets a pointwise interval; after a permutation fit
            these use the normal quantile. With it, the intervals are those of
            `multiple_comparisons`.
        **options
            The other arguments of `multiple_comparisons`.

        Returns
        -------
        DataFrame
            The lower and upper limits, in columns 0 and 1.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> limits = res.conf_int(contrast="tukey", factor="sex")
        >>> bool(limits.loc["sex[male] - sex[female]", 0] < 0)
        True
        """
        known_options("conf_int", options, OPTIONS)
        if contrast is not None:
            return self.multiple_comparisons(contrast, alpha=alpha, **options).conf_int()
        if options:
            raise ValueError(
                f"{next(iter(options))}= needs a contrast. For intervals of RMSTs and "
                "of their averages, give contrast='cells'."
            )
        result = self._fit.cell_intervals(alpha)
        emit(result.warnings)
        return result.intervals()

    def equivalence_test(
        self,
        margin: Any,
        contrast: Any = "dunnett",
        *,
        kind: str = "equivalence",
        **options: Any,
    ) -> reporting.EquivalenceTest:
        """Test simultaneously whether contrasts lie within a margin.

        A claim is shown where the simultaneous interval at level 1 - 2 alpha supports it.

        Parameters
        ----------
        margin : float, Timedelta, list or dict
            A positive number, or one for each hypothesis. On a ratio scale 1.25 means
            the range from 0.8 to 1.25.
        contrast : default "dunnett"
            As for `multiple_comparisons`; each hypothesis must have rank one.
        kind : {"equivalence", "noninferiority", "nonsuperiority"}
            The claim about theta, the contrast less `value`: that it lies between
            -margin and margin, above -margin, or below margin. Less time lost is
            better, so on the loss-ratio scale the last two change sides.
        **options
            The other arguments of `multiple_comparisons`. For a one-sided claim, the
            matching ``alternative`` calibrates the signed statistics at level alpha.

        Returns
        -------
        EquivalenceTest
            With ``summary_frame()``, ``summary()`` and ``plot()``.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> test = res.equivalence_test(
        ...     60, kind="noninferiority", factor="rx", control="Obs"
        ... )
        >>> test.summary_frame()["reject"].to_dict()
        {'rx[Lev] - rx[Obs]': False, 'rx[Lev+5FU] - rx[Obs]': True}
        """
        known_options("equivalence_test", options, OPTIONS)
        result = self._fit.test_margins(
            self._fit.request(contrast, **options), margin, None, None, kind
        )
        emit(result.warnings)
        return reporting.EquivalenceTest(result)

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

    @property
    def _labels(self) -> list[str]:
        return list(self._fit.layout.labels)

    def _overview(self, alpha: float) -> tuple[FamilyResult, FamilyResult, FamilyResult]:
        fit = self._fit
        terms = fit.test(fit.request("terms", alpha=alpha))
        return fit.cell_intervals(alpha), terms, fit.test_one(None, alpha=alpha)

    def _display(self) -> reporting.Summary:
        return reporting.fit_summary(*self._overview(0.05), None)
