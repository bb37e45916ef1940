"""The result of ``tau_band``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..analysis import BandResult
from .plots._horizons import plot_band

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class TauBand:
    """Intervals and tests over contrasts and horizons, as ``tau_band`` returns them.

    Examples
    --------
    >>> from rmst_factorial import RMSTANOVA, datasets
    >>> d = datasets.load_colon()
    >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
    >>> res.tau_band(factor="rx", control="Obs").global_pvalue < 0.05
    True
    """

    _result: BandResult

    @property
    def global_pvalue(self) -> float:
        """The p-value for the null hypothesis of every contrast at every horizon."""
        return float(self._result.statistics.adjusted.min())

    def summary_frame(self) -> pd.DataFrame:
        """Return a row for each hypothesis and horizon.

        The columns are ``hypothesis``, ``tau``, ``estimate``, ``std_err``, ``ci_lower``,
        ``ci_upper``, ``pvalue_adj`` and ``reject``.
        """
        result, statistics = self._result, self._result.statistics
        labels = result.request.family.labels
        return pd.DataFrame(
            {
                "hypothesis": np.repeat(labels, len(result.taus)),
                "tau": np.tile(result.taus, len(labels)),
                "estimate": statistics.estimates.ravel(),
                "std_err": statistics.errors.ravel(),
                "ci_lower": statistics.lower.ravel(),
                "ci_upper": statistics.upper.ravel(),
                "pvalue_adj": statistics.adjusted.ravel(),
                "reject": statistics.reject.ravel(),
            }
        )

    def plot(
        self, ax: Axes | None = None, *, labels: Mapping[Any, Any] | None = None
    ) -> Figure:
        """Draw the band against tau, on `ax` if it is given, and return the figure."""
        return plot_band(self._result, ax, labels)
