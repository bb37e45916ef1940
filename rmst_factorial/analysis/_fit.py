"""What a report is made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from .._common.arrays import Floats
from .._common.checks import counted
from .._common.warnings import RMSTWarning
from ..design import Family
from ..estimation import Sample
from ..inference import Outcome
from ..inputs import Dataset

_METHODS = {
    "groupwise": "groupwise bootstrap",
    "permutation": "studentized permutation",
    "wild": "wild bootstrap",
}


@dataclass(frozen=True)
class Facts:
    """What was fitted, and how."""

    design: Dataset
    sample: Sample
    method: str
    multiplier: str
    B: int
    seed: int
    warnings: Sequence[RMSTWarning]

    @property
    def estimand(self) -> str:
        """The name of what is estimated in each cell."""
        weighted = self.sample.cells[0].window.weight is not None
        return "weighted RMST" if weighted else "RMST"

    @property
    def window(self) -> str:
        """The range of time, in words."""
        design = self.design
        start = f"from {design.start:.10g}" if design.start else "up"
        return f"{start} to tau = {design.tau:.10g} {design.unit or ''}".rstrip()

    def with_unit(self, text: str) -> str:
        """Add the unit of time, if it is known."""
        return f"{text} ({self.design.unit})" if self.design.unit else text

    def header(self) -> list[tuple[str, str]]:
        """The lines that open every summary."""
        method = "asymptotic (no resampling)"
        if self.method in _METHODS:
            kind = f", {self.multiplier} multipliers" if self.method == "wild" else ""
            method = f"{_METHODS[self.method]}{kind}, B = {self.B}, seed = {self.seed}"
        events = sum(cell.events for cell in self.sample.cells)
        unit = "; all times are in days" if self.design.unit else ""
        return [
            ("Model", self.design.formula),
            ("Estimand", f"{self.estimand} {self.window}{unit}"),
            ("Method", method),
            (
                "Data",
                f"{counted(len(self.design.subjects.time), 'subject')}, "
                f"{counted(events, 'event')} up to tau, "
                f"{counted(self.design.dropped, 'incomplete row')} dropped",
            ),
        ]


@dataclass(frozen=True)
class Analysis:
    """A family with its null values and results.

    `interactions` are the separate tests of the interactions that it averages over.
    """

    facts: Facts
    family: Family
    values: Sequence[Floats]
    outcome: Outcome
    warnings: Sequence[RMSTWarning] = ()
    interactions: Self | None = None

    @property
    def ratio(self) -> bool:
        """Whether the estimates are ratios."""
        return self.outcome.scale != "difference"

    def series(self, values: Any) -> pd.Series:
        """Label one value for each hypothesis."""
        return pd.Series(values, index=self.family.labels, copy=True)

    def frame(self, columns: dict[Any, Any]) -> pd.DataFrame:
        """Label columns with one value for each hypothesis."""
        return pd.DataFrame(columns, index=self.family.labels, copy=True)

    def intervals(self) -> pd.DataFrame:
        """The confidence limits, as statsmodels returns them."""
        return self.frame({0: self.outcome.lower, 1: self.outcome.upper})
