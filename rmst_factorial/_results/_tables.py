"""The tables of a whole fit."""

from collections.abc import Mapping
from typing import Any

from .. import reporting
from .._common.warnings import emit
from ..analysis import FamilyResult, Fit


class TablesMixin(reporting.Displayable):
    _fit: Fit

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
            Print it, or use ``as_text``, ``as_markdown``, ``as_html``, ``as_latex`` or
            ``as_csv``.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> "groupwise bootstrap, B = 1999, seed = 1" in res.summary().as_text()
        True
        """
        cells, tests = self._overview(alpha)
        emit((tests[0] if tests else cells).warnings)
        return reporting.fit_summary(cells, tests, title)

    def report(
        self,
        *,
        title: str | None = None,
        digits: int | None = None,
        labels: Mapping[Any, Any] | None = None,
    ) -> reporting.Report:
        """Return the table of the groups for a manuscript, with pointwise 95% intervals.

        Parameters
        ----------
        title : str, optional
            A title instead of the default one.
        digits : int, optional
            The decimals of the estimates and limits. By default they suit the scale.
        labels : dict, optional
            The text to print for factors, levels, causes and covariates, such as
            ``{"male": "Men"}``.

        Returns
        -------
        Report
            Print it, or use ``to_docx``, ``as_latex``, ``as_markdown`` and others.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> res.report().to_frame().iloc[0, :2].tolist()
        ['Lev, female', '57/133']
        """
        cells = self._fit.cell_intervals(0.05)
        emit(cells.warnings)
        return reporting.fit_report(cells, title, digits, labels)

    def _overview(self, alpha: float) -> tuple[FamilyResult, tuple[FamilyResult, ...]]:
        """The cells' intervals and, if there are factors, the terms and the global test."""
        fit = self._fit
        if not fit.layout.factors:
            return fit.cell_intervals(alpha), ()
        terms = fit.test(fit.request("terms", alpha=alpha))
        return fit.cell_intervals(alpha), (terms, fit.test_one(None, alpha=alpha))

    def _display(self) -> reporting.Summary:
        return reporting.fit_summary(*self._overview(0.05), None)
