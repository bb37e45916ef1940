"""What was fitted, and the estimates."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import reporting
from .._common.habits import missing_attribute
from .._common.warnings import emit
from ..analysis import Fit


class EstimatesMixin:
    _model: Any
    _fit: Fit

    def __init__(self, model: Any, fit: Fit) -> None:
        vars(self).update(_model=model, _fit=fit)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(
            f"Results are immutable, so {name!r} cannot be set. Fit again."
        )

    @property
    def model(self) -> Any:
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
        """An integer that repeats this fit when given as ``rng``, on the same NumPy."""
        return self._fit.seed

    @property
    def cells(self) -> pd.DataFrame:
        """Counts and estimates by cell.

        The columns are ``n``, ``events`` (up to and including tau), ``at_risk`` (at
        tau), ``last_time``, ``rmst`` and ``std_err``. With weights or covariates there is
        also ``effective_n``, and with clusters their number, ``clusters``. Competing risks
        have a row for each cell and cause, and ``rmtl`` in place of ``rmst``.
        """
        return reporting.cell_frame(self._fit)

    @property
    def params(self) -> pd.Series:
        """The RMST of each cell, or the time lost to each cause in each cell."""
        return pd.Series(self._fit.sample.estimates.values, self._labels, copy=True)

    @property
    def bse(self) -> pd.Series:
        """The standard error of each of `params`."""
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

    def describe(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the numbers that usually stand beside an RMST, with pointwise intervals.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            A row for each cell, with a column for each factor and then ``n``, ``events``
            (up to tau), ``median``, ``survival`` (at tau), ``rmst`` and ``time_lost``. The
            last four have limits, such as ``rmst_lower`` and ``rmst_upper``. A median or
            limit that the curve does not reach is NaN, and prints as "not reached".
            Competing risks have a row for each cell and ``cause``, with ``n``, ``events``,
            ``incidence`` (at tau) and ``time_lost``.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
        >>> res.describe()[["rx", "sex", "survival", "rmst"]].head(2).round(2)
                              rx     sex  survival     rmst
        rx[Lev]:sex[female]  Lev  female      0.57  1385.28
        rx[Lev]:sex[male]    Lev    male      0.51  1275.17
        """
        cells = self._fit.cell_intervals(alpha)
        emit(cells.warnings)
        return reporting.describe_frame(cells)

    def balance(self) -> pd.DataFrame:
        """Return how far each cell's covariates lie from those of the whole sample.

        Returns
        -------
        DataFrame
            The ``cell``, the ``covariate``, and the difference of their means in standard
            deviations of the whole sample, ``before`` and ``after`` the adjustment.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon(covariates=True)
        >>> model = RMSTANOVA(d.time, d.event, d.sex, tau=1825, covariates=d[["age"]])
        >>> model.fit("asymptotic").balance()["after"].abs().max().round(9).item()
        0.0
        """
        return reporting.balance_frame(self._fit)

    @property
    def _labels(self) -> list[str]:
        return self._fit.layout.parameters

    if not TYPE_CHECKING:  # A type checker should still find misspelt attributes.

        def __getattr__(self, name: str) -> Any:
            lost = "_fit" in vars(self) and self._fit.sample.lost
            raise missing_attribute(
                self, name, "cumulative_incidence" if lost else "survival_function"
            )
