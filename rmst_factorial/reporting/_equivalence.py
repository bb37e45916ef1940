"""The result of ``equivalence_test``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common.arrays import Floats
from ..analysis import FamilyResult, Margins
from . import _wording
from .plots._forest import plot_forest
from .tables import _columns
from .tables._summary import Displayable, Summary, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMES = {
    "equivalence": "Equivalence",
    "noninferiority": "Non-inferiority",
    "nonsuperiority": "Non-superiority",
}


@dataclass(frozen=True, repr=False, eq=False)
class EquivalenceTest(Displayable):
    """Tests against margins, as ``RMSTANOVAResults.equivalence_test`` returns them.

    Examples
    --------
    >>> from rmst_factorial import RMSTANOVA, datasets
    >>> d = datasets.load_colon()
    >>> res = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825).fit(rng=1)
    >>> test = res.equivalence_test(120, factor="rx", control="Obs")
    >>> test.summary_frame()["reject"].to_dict()
    {'rx[Lev] - rx[Obs]': True, 'rx[Lev+5FU] - rx[Obs]': False}
    """

    _result: FamilyResult

    @property
    def _margins(self) -> Margins:
        assert self._result.margins is not None
        return self._result.margins

    @property
    def _bounds(self) -> tuple[Floats, Floats]:
        return self._margins.low, self._margins.high

    def summary_frame(self) -> pd.DataFrame:
        """Return the results by label.

        The columns are ``estimate``, ``ci_lower``, ``ci_upper``, ``margin``,
        ``pvalue_adj`` and ``reject``, which is True where the claim is shown.
        """
        statistics = self._result.statistics
        return self._result.frame(
            {
                "estimate": statistics.estimates,
                "ci_lower": statistics.lower,
                "ci_upper": statistics.upper,
                "margin": self._margins.widths,
                "pvalue_adj": statistics.adjusted,
                "reject": statistics.reject,
            }
        )

    def summary(self, title: str | None = None) -> Summary:
        """Return the results and the hypothesis in words, under an optional `title`."""
        result, name = self._result, _NAMES[self._margins.kind]
        null, claim = self._statements()
        header = [
            *_wording.header(result.fit),
            *_wording.scale(result),
            ("Family", _wording.family_title(result.family)),
            ("Null hypothesis", f"the true value is {null}"),
            ("If rejected", f"{name.lower()} is shown: the true value is {claim}"),
            *_wording.averaging(result),
            ("Adjustment", _wording.adjustment(result)),
            ("Intervals", _wording.intervals(result)),
        ]
        columns = {
            **_columns.columns(result, ("estimate", *_columns.INTERVALS)),
            "low bound": _written(self._bounds[0]),
            "high bound": _written(self._bounds[1]),
            **_columns.columns(result, _columns.DECISION),
        }
        tables = [Table(header), Table.of_columns(result.family.labels, columns)]
        hypotheses = result.family.hypotheses
        if named := [
            (h.label, ", ".join(h.rows)) for h in hypotheses if h.rows != (h.label,)
        ]:
            tables.append(Table(named, caption="What is estimated"))
        notes = _wording.notes(result)
        if np.isinf(result.statistics.scores[result.statistics.errors > 0]).any():
            notes.append(
                "A margin is wider than any difference that the RMSTs can have, so the "
                "claim holds whatever the data. Check the unit of the margin."
            )
        return Summary(f"{name} tests" if title is None else title, tables, notes)

    def plot(
        self, ax: Axes | None = None, *, labels: Mapping[Any, Any] | None = None
    ) -> Figure:
        """Draw a forest plot with the margins, on `ax` if given; return the figure."""
        return plot_forest(self._result, ax, labels)

    def _statements(self) -> tuple[str, str]:
        """The null hypothesis and the claim."""
        low, high = (
            texts[0] if len(set(texts)) == 1 else f"its {side} bound"
            for side, texts in zip(
                ("low", "high"), map(_written, self._bounds), strict=True
            )
        )
        if low and high:
            return f"at most {low} or at least {high}", f"between {low} and {high}"
        if low:
            return f"at most {low}", f"above {low}"
        return f"at least {high}", f"below {high}"


def _written(bounds: Floats) -> list[str]:
    return ["" if np.isnan(bound) else f"{bound:z.6g}" for bound in bounds]
