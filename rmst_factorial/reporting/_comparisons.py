"""The result of ``multiple_comparisons``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common.checks import listing
from .._common.warnings import emit
from ..analysis import FamilyResult
from ..inference import SIMULTANEOUS
from . import _wording
from ._region import ConfidenceRegion
from .plots._forest import plot_forest
from .tables import _columns
from .tables._summary import Displayable, Summary, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class MultipleComparisons(Displayable):
    """A tested family, as ``RMSTANOVAResults.multiple_comparisons`` returns it.

    What does not exist is NaN: the estimate of a hypothesis of rank 2 or more, and
    intervals, critical values and the local level after step-down or Holm.

    Examples
    --------
    >>> from rmst_factorial import RMSTANOVA, datasets
    >>> d = datasets.load_colon()
    >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
    >>> family = res.multiple_comparisons("tukey", factor="rx")
    >>> family.summary_frame()[["estimate", "reject"]].round(1)
                           estimate  reject
    rx[Lev+5FU] - rx[Lev]     125.7    True
    rx[Obs] - rx[Lev]           8.2   False
    rx[Obs] - rx[Lev+5FU]    -117.5    True
    """

    _result: FamilyResult
    _model: Any

    @property
    def params(self) -> pd.Series:
        """The estimates."""
        return self._result.series(self._result.statistics.estimates)

    @property
    def bse(self) -> pd.Series:
        """The standard errors; of a ratio, the ratio times that of its logarithm."""
        return self._result.series(self._result.statistics.errors)

    @property
    def tvalues(self) -> pd.Series:
        """The signed square roots of the Wald statistics."""
        statistics = self._result.statistics
        return self._result.series(
            np.where(statistics.ranks == 1, statistics.scores, np.nan)
        )

    @property
    def pvalues(self) -> pd.Series:
        """The adjusted p-values."""
        return self._result.series(self._result.statistics.adjusted)

    @property
    def global_pvalue(self) -> float:
        """The smallest adjusted p-value, which tests that all null hypotheses hold.

        With ``adjust="none"`` it is not a valid global test.
        """
        return float(self._result.statistics.adjusted.min())

    @property
    def local_level(self) -> float:
        """The level at which every single hypothesis is tested (the paper's beta)."""
        return float(self._result.statistics.local_level)

    @property
    def critical_values(self) -> pd.Series:
        """The value that each Wald statistic must exceed.

        In a one-sided test the estimate must also lie on the side of the alternative.
        """
        scores = self._result.statistics.critical_scores
        return self._result.series(scores * np.abs(scores))

    @property
    def model(self) -> Any:
        """The model, with the family's labels as ``exog_names`` for ``summary_col``."""
        result = self._result
        return _ModelView(self._model, _wording.quantity(result), result.family.labels)

    def summary_frame(self) -> pd.DataFrame:
        """Return the results by label.

        The columns are ``estimate``, ``std_err``, ``statistic``, ``df``, ``pvalue``,
        ``pvalue_adj``, ``ci_lower``, ``ci_upper`` and ``reject``.
        """
        statistics = self._result.statistics
        return self._result.frame(
            {
                "estimate": statistics.estimates,
                "std_err": statistics.errors,
                "statistic": statistics.scores**2,
                "df": statistics.ranks,
                "pvalue": statistics.pvalues,
                "pvalue_adj": statistics.adjusted,
                "ci_lower": statistics.lower,
                "ci_upper": statistics.upper,
                "reject": statistics.reject,
            }
        )

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Return the limits in columns 0 and 1, by default at the family's `alpha`."""
        result = self._result.at_level(alpha)
        if result is not self._result:
            emit(result.warnings)
        return result.intervals()

    def conf_region(self, label: str) -> ConfidenceRegion:
        """Return the simultaneous confidence region of the hypothesis `label`."""
        family, statistics = self._result.family, self._result.statistics
        if label not in family.labels:
            raise ValueError(
                f"The family has no hypothesis {label!r}. "
                f"Its labels are {listing(family.labels, 12)}."
            )
        if statistics.adjust not in SIMULTANEOUS:
            raise ValueError(
                f"No confidence region goes with adjust={statistics.adjust!r}. "
                "Use adjust='single-step' or 'bonferroni'."
            )
        index = family.labels.index(label)
        return ConfidenceRegion(family.hypotheses[index], self._result.region(index))

    def summary(self, title: str | None = None) -> Summary:
        """Return the results with all that a reader needs, under an optional `title`."""
        result, statistics = self._result, self._result.statistics
        null = _wording.common_null(result)
        header = [
            *_wording.header(result.fit),
            *_wording.scale(result),
            ("Family", _wording.family_title(result.family)),
            ("Null hypothesis", null or "stated below for each row"),
            *_wording.averaging(result),
            ("Adjustment", _wording.adjustment(result)),
            ("Intervals", _wording.intervals(result)),
        ]
        names = [
            *_columns.ESTIMATES,
            *_columns.INTERVALS,
            *_columns.TEST,
            *_columns.DECISION,
        ]
        notes = _wording.notes(result)
        if (statistics.ranks == 1).all():
            names.remove("df")
        else:
            notes.append(
                "A hypothesis with several degrees of freedom has no single estimate."
            )
        if statistics.adjust == "none":
            names.remove("adj. p")
        tables = [Table(header), _columns.results(result, names)]
        if not null:
            tables.append(_columns.null_hypotheses(result))
        return Summary("Multiple comparisons" if title is None else title, tables, notes)

    def plot(
        self, ax: Axes | None = None, *, labels: Mapping[Any, Any] | None = None
    ) -> Figure:
        """Draw a forest plot, on `ax` if it is given, and return the figure."""
        return plot_forest(self._result, ax, labels)


@dataclass(frozen=True)
class _ModelView:
    """statsmodels takes the names of a result's rows and column from its model."""

    _model: Any
    endog_names: str
    exog_names: list[str]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._model, name)
