"""The tables that several summaries share."""

from collections.abc import Sequence

import numpy as np

from ...analysis import Analysis
from .. import _numbers, _wording
from ._summary import Table

ESTIMATES = ("estimate", "std err")
INTERVALS = ("lower", "upper")
TEST = ("Wald", "df", "p")
DECISION = ("adj. p", "reject")


def columns(analysis: Analysis, names: Sequence[str]) -> dict[str, Sequence[str]]:
    """Format the named columns of a family's results."""
    outcome = analysis.outcome
    write = _numbers.formatter(outcome.estimates, outcome.errors)
    available = {
        "estimate": map(write, outcome.estimates),
        "std err": map(write, outcome.errors),
        "lower": map(write, outcome.lower),
        "upper": map(write, outcome.upper),
        "Wald": map(_numbers.statistic, outcome.scores**2),
        "df": map(str, outcome.ranks),
        "p": _wording.pvalues(analysis, outcome.pvalues),
        "adj. p": _wording.pvalues(analysis, outcome.adjusted),
        "reject": np.where(outcome.reject, "yes", "no").tolist(),
    }
    return {name: list(available[name]) for name in names}


def results(analysis: Analysis, names: Sequence[str], caption: str = "") -> Table:
    """One row for each hypothesis."""
    return Table.of_columns(analysis.family.labels, columns(analysis, names), caption)


def null_hypotheses(analysis: Analysis) -> Table:
    """State each null hypothesis."""
    rows = [
        (hypothesis.label, _wording.null_statement(analysis, hypothesis, value))
        for hypothesis, value in zip(
            analysis.family.hypotheses, analysis.values, strict=True
        )
    ]
    return Table(rows, caption="Null hypotheses")
