"""The tables that several summaries share."""

from collections.abc import Sequence

import numpy as np

from ...analysis import FamilyResult
from .. import _numbers, _wording
from ._summary import Table

ESTIMATES = ("estimate", "std err")
INTERVALS = ("lower", "upper")
TEST = ("Wald", "df", "p")
DECISION = ("adj. p", "reject")


def columns(result: FamilyResult, names: Sequence[str]) -> dict[str, Sequence[str]]:
    """Format the named columns of a family's results."""
    statistics = result.statistics
    write = _numbers.formatter(statistics.estimates, statistics.errors)
    available = {
        "estimate": map(write, statistics.estimates),
        "std err": map(write, statistics.errors),
        "lower": map(write, statistics.lower),
        "upper": map(write, statistics.upper),
        "Wald": map(_numbers.statistic, statistics.scores**2),
        "df": map(str, statistics.ranks),
        "p": _wording.pvalues(result, adjusted=False),
        "adj. p": _wording.pvalues(result, adjusted=True),
        "reject": np.where(statistics.reject, "yes", "no").tolist(),
    }
    return {name: list(available[name]) for name in names}


def results(result: FamilyResult, names: Sequence[str], caption: str = "") -> Table:
    """One row for each hypothesis."""
    return Table.of_columns(result.family.labels, columns(result, names), caption)


def null_hypotheses(result: FamilyResult) -> Table:
    """State each null hypothesis."""
    rows = [
        (hypothesis.label, _wording.null_statement(result, hypothesis, value))
        for hypothesis, value in zip(result.family.hypotheses, result.values, strict=True)
    ]
    return Table(rows, caption="Null hypotheses")
