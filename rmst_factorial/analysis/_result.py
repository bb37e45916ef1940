"""A tested family: what every table and plot of a test is made from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common.arrays import Floats
from .._common.warnings import RMSTWarning
from ..design import Family, interactions_under
from ..inference import Ellipsoid, FamilyStatistics, UndefinedRatioError
from ._request import Request

if TYPE_CHECKING:
    from ._fit import Fit


@dataclass(frozen=True)
class Margins:
    """The claim of an equivalence test: each row lies between `low` and `high`.

    A bound that the claim lacks is NaN. So is a width if the limits were given apart.
    """

    kind: str
    widths: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class FamilyResult:
    """A request with its answer on one fit. Only an equivalence test has `margins`."""

    fit: Fit
    request: Request
    statistics: FamilyStatistics
    warnings: Sequence[RMSTWarning] = ()
    margins: Margins | None = None

    @property
    def family(self) -> Family:
        """The hypotheses."""
        return self.request.family

    @property
    def values(self) -> Sequence[Floats]:
        """The null values of each hypothesis."""
        return self.request.values

    @property
    def ratio(self) -> bool:
        """Whether the estimates are ratios."""
        return self.request.ratio

    @cached_property
    def interactions(self) -> FamilyResult | None:
        """Separate tests of the interactions that the family averages over."""
        request = self.request
        terms = interactions_under(request.layout, self.family, self.ratio)
        if not terms:
            return None
        values = [np.full(len(term.matrix), float(self.ratio)) for term in terms]
        request = Request(
            request.layout, Family(terms), values, request.scale, request.alpha, "none"
        )
        try:
            return self.fit.test(request)
        except UndefinedRatioError:  # These tests only prompt a note.
            return None

    def at_level(self, alpha: float | None) -> FamilyResult:
        """The same test at another level."""
        if alpha is None or alpha == self.request.alpha:
            return self
        return self.fit.test(replace(self.request, alpha=alpha), self.margins)

    def region(self, index: int) -> Ellipsoid:
        """The simultaneous confidence region of one hypothesis."""
        return Ellipsoid(
            self.request.scaled(self.fit.method, self.fit.sample.estimates, None),
            self.family.hypotheses[index],
            self.request.alternative,
            float(self.statistics.critical_scores[index]),
        )

    def series(self, values: Any) -> pd.Series:
        """Label one value for each hypothesis."""
        return pd.Series(values, index=self.family.labels, copy=True)

    def frame(self, columns: dict[Any, Any]) -> pd.DataFrame:
        """Label columns with one value for each hypothesis."""
        return pd.DataFrame(columns, index=self.family.labels, copy=True)

    def intervals(self) -> pd.DataFrame:
        """The confidence limits, as statsmodels returns them."""
        return self.frame({0: self.statistics.lower, 1: self.statistics.upper})
