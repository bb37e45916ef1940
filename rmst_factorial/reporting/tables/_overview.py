"""The summary of a whole fit."""

import pandas as pd

from ...analysis import Analysis, Facts
from .. import _numbers, _wording
from . import _columns
from ._summary import Summary, Table


def cell_frame(facts: Facts) -> pd.DataFrame:
    """Counts and estimates by cell."""
    cells, estimates = facts.sample.cells, facts.sample.estimates
    return pd.DataFrame(
        {
            "n": [cell.size for cell in cells],
            "events": [cell.events for cell in cells],
            "at_risk": [cell.at_risk(facts.design.tau) for cell in cells],
            "last_time": [cell.last_time for cell in cells],
            "rmst": estimates.values,
            "std_err": estimates.errors,
        },
        index=list(facts.design.layout.labels),
        copy=True,
    )


def fit_summary(
    cells: Analysis, terms: Analysis, overall: Analysis, title: str | None
) -> Summary:
    """Header, cells, terms, global test and notes."""
    facts = cells.facts
    frame = cell_frame(facts)
    figures = _columns.columns(cells, _columns.ESTIMATES + _columns.INTERVALS)
    by_cell = {
        "n": list(map(str, frame["n"])),
        "events": list(map(str, frame["events"])),
        "at risk": list(map(str, frame["at_risk"])),
        "RMST": figures.pop("estimate"),
        **figures,
    }
    level = _numbers.percent(cells.outcome.confidence)
    null = "Null hypothesis: a term has no effect"
    if _wording.averaging(terms):
        null += ", averaged over the other factors with equal weights"
    tables = [
        Table(facts.header()),
        Table.of_columns(
            frame.index, by_cell, f"Cells (at risk at tau; {level} pointwise intervals)"
        ),
        _columns.results(
            terms,
            _columns.TEST + _columns.DECISION,
            f"Terms. {null}. Adjustment: {_wording.adjustment(terms)}.",
        ),
        _columns.results(
            overall,
            _columns.TEST,
            f"Global test. Null hypothesis: {overall.family.hypotheses[0].meaning}.",
        ),
    ]
    notes = _wording.notes(terms, overall)
    if facts.method == "permutation":
        notes.append(
            "The cells' intervals use the normal quantile, as permutation is valid "
            "only for contrasts."
        )
    return Summary("RMST analysis of variance" if title is None else title, tables, notes)
