"""The tables of a whole fit."""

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

    def _overview(self, alpha: float) -> tuple[FamilyResult, FamilyResult, FamilyResult]:
        fit = self._fit
        terms = fit.test(fit.request("terms", alpha=alpha))
        return fit.cell_intervals(alpha), terms, fit.test_one(None, alpha=alpha)

    def _display(self) -> reporting.Summary:
        return reporting.fit_summary(*self._overview(0.05), None)
