"""The summary of a whole fit."""

from ...analysis import FamilyResult
from .. import _numbers, _wording
from .._frames import cell_frame
from . import _columns
from ._summary import Summary, Table


def fit_summary(
    cells: FamilyResult, terms: FamilyResult, overall: FamilyResult, title: str | None
) -> Summary:
    """Header, cells, terms, global test and notes."""
    fit = cells.fit
    frame = cell_frame(fit)
    figures = _columns.columns(cells, _columns.ESTIMATES + _columns.INTERVALS)
    by_cell = {
        "n": list(map(str, frame["n"])),
        "events": list(map(str, frame["events"])),
        "at risk": list(map(str, frame["at_risk"])),
        "RMST": figures.pop("estimate"),
        **figures,
    }
    level = _numbers.percent(cells.statistics.confidence)
    null = "Null hypothesis: a term has no effect"
    if _wording.averaging(terms):
        null += ", averaged over the other factors with equal weights"
    tables = [
        Table(_wording.header(fit)),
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
    if fit.method == "permutation":
        notes.append(
            "The cells' intervals use the normal quantile, as permutation is valid "
            "only for contrasts."
        )
    return Summary("RMST analysis of variance" if title is None else title, tables, notes)
