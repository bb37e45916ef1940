"""The sentences that let a table be read on its own."""

from collections.abc import Iterable

import numpy as np

from .._common.arrays import Floats
from .._common.checks import counted, listing
from ..analysis import FamilyResult, Fit
from ..design import Family, Hypothesis
from ..inference import SIMULTANEOUS
from . import _numbers

_ADJUSTMENTS = {
    "single-step": "single-step",
    "step-down": "step-down (closed test)",
    "bonferroni": "Bonferroni",
    "holm": "Holm",
}
_NULL_SIGNS = {"two-sided": "=", "greater": "<=", "less": ">="}
_METHODS = {
    "groupwise": "groupwise bootstrap",
    "permutation": "studentized permutation",
    "wild": "wild bootstrap",
}
_FAMILIES = {
    "tukey": "All pairs (Tukey)",
    "dunnett": "Each against a control (Dunnett)",
    "grand-mean": "Each against the mean of all",
    "sequential": "Each against the one before",
    "terms": "The terms of the formula",
    "cells": "Each RMST on its own",
    None: "Custom hypotheses",
}


def family_title(family: Family) -> str:
    """What a family compares."""
    return _FAMILIES[family.name]


def estimand(fit: Fit) -> str:
    """The name of what is estimated in each cell."""
    return "RMST" if fit.sample.cells[0].window.weight is None else "weighted RMST"


def window(fit: Fit) -> str:
    """The range of time, in words."""
    dataset = fit.dataset
    start = f"from {dataset.start:.10g}" if dataset.start else "up"
    return f"{start} to tau = {dataset.tau:.10g} {dataset.unit or ''}".rstrip()


def with_unit(fit: Fit, text: str) -> str:
    """Add the unit of time, if it is known."""
    return f"{text} ({fit.dataset.unit})" if fit.dataset.unit else text


def header(fit: Fit) -> list[tuple[str, str]]:
    """The lines that open every summary."""
    method, dataset = "asymptotic (no resampling)", fit.dataset
    if fit.method in _METHODS:
        kind = f", {fit.multiplier} multipliers" if fit.method == "wild" else ""
        method = f"{_METHODS[fit.method]}{kind}, B = {fit.B}, seed = {fit.seed}"
    events = sum(cell.events for cell in fit.sample.cells)
    unit = f"; all times are in {dataset.unit}" if dataset.unit else ""
    return [
        ("Model", dataset.formula),
        ("Estimand", f"{estimand(fit)} {window(fit)}{unit}"),
        ("Method", method),
        (
            "Data",
            f"{counted(dataset.subjects.size, 'subject')}, "
            f"{counted(events, 'event')} up to tau, "
            f"{counted(dataset.dropped, 'incomplete row')} dropped",
        ),
    ]


def quantity(result: FamilyResult) -> str:
    """What an estimate is, as for an axis."""
    name, scale = estimand(result.fit), result.statistics.scale
    if scale == "loss-ratio":
        return "Ratio of " + name.replace("RMST", "time lost")
    if scale == "ratio":
        return f"Ratio of {name}s"
    matrices = np.concatenate(result.family.matrices)
    if np.allclose(matrices.sum(axis=1), 0):
        return with_unit(result.fit, f"Difference in {name}")
    return with_unit(result.fit, name[0].upper() + name[1:])


def null_statement(result: FamilyResult, hypothesis: Hypothesis, value: Floats) -> str:
    """One null hypothesis, in words or equations."""
    two_sided = result.statistics.alternative == "two-sided"
    sign = _NULL_SIGNS[result.statistics.alternative]
    rows = (f"{r} {sign} {c:.10g}" for r, c in zip(hypothesis.rows, value, strict=True))
    equations = listing(rows, 12, quote=False)
    if hypothesis.meaning and two_sided and (value == result.ratio).all():
        return hypothesis.meaning + (f" ({equations})" if len(value) == 1 else "")
    return equations


def common_null(result: FamilyResult) -> str | None:
    """The null hypothesis of all rows at once, if their labels say the rest."""
    values = np.unique(np.concatenate(result.values))
    if len(values) > 1 or any(h.rows != (h.label,) for h in result.family.hypotheses):
        return None
    return f"each true value {_NULL_SIGNS[result.statistics.alternative]} {values[0]:.10g}"


def averaging(result: FamilyResult) -> list[tuple[str, str]]:
    """A header line on the factors that were averaged over, if there are any."""
    layout, hypotheses = result.fit.layout, result.family.hypotheses
    sets = {hypothesis.averaged for hypothesis in hypotheses}
    if sets == {()}:
        return []
    what = "the factors that a row does not name"
    if len(sets) == 1:
        what = layout.name(hypotheses[0].averaged, ", ")
    mean = " (geometric mean)" if result.ratio else ""
    return [("Averaged over", f"{what}, with equal weights{mean}")]


def scale(result: FamilyResult) -> list[tuple[str, str]]:
    """A header line on a ratio scale."""
    if not result.ratio:
        return []
    return [("Scale", f"{quantity(result)}, tested on the log scale")]


def adjustment(result: FamilyResult) -> str:
    """How the p-values are adjusted, and at which level they are judged."""
    statistics, tests = result.statistics, len(result.values)
    if statistics.adjust == "none" or tests == 1:
        return f"none, alpha = {statistics.alpha:g}"
    name = _ADJUSTMENTS[statistics.adjust]
    text = f"{name} for {tests} hypotheses, alpha = {statistics.alpha:g}"
    if statistics.adjust in SIMULTANEOUS:
        text += f", local level {statistics.local_level:.3g}"
    return text


def intervals(result: FamilyResult) -> str:
    """Which intervals are shown."""
    statistics = result.statistics
    if statistics.adjust not in SIMULTANEOUS:
        return f"none exist after {_ADJUSTMENTS[statistics.adjust]}"
    if (statistics.ranks > 1).all():
        return "none, as no hypothesis has one degree of freedom"
    alone = statistics.adjust == "none" or len(result.values) == 1
    sides = "" if statistics.alternative == "two-sided" else ", one-sided"
    kind = "pointwise" if alone else "simultaneous"
    return f"{_numbers.percent(statistics.confidence)} {kind}{sides}"


def pvalues(result: FamilyResult, adjusted: bool) -> list[str]:
    """A column of p-values."""
    statistics = result.statistics
    pairs = zip(statistics.pvalues, statistics.at_floor, strict=True)
    if adjusted:
        pairs = zip(statistics.adjusted, statistics.adjusted_at_floor, strict=True)
    return [_numbers.pvalue(value, bound, statistics.alpha) for value, bound in pairs]


def notes(*results: FamilyResult) -> list[str]:
    """Warnings and cautions, for the foot of a summary."""
    warnings = [*results[0].fit.warnings, *(w for a in results for w in a.warnings)]
    return [
        *(f"{type(warning).__name__}: {warning}" for warning in warnings),
        *(note for result in results for note in _cautions(result)),
    ]


def _cautions(result: FamilyResult) -> Iterable[str]:
    statistics, labels = result.statistics, np.array(result.family.labels, dtype=object)
    if (tests := result.interactions) and tests.statistics.reject.any():
        shown = pvalues(tests, adjusted=False)
        significant = [
            f"{label} (unadjusted p = {p})".replace("= <", "< ")
            for label, p, reject in zip(
                tests.family.labels, shown, tests.statistics.reject, strict=True
            )
            if reject
        ]
        yield (
            "A main effect or other average is read in the presence of a significant "
            f"interaction: {listing(significant, quote=False)}. It may hold at no single "
            "level; compare within levels with by=."
        )
    if _averages_differ(result):
        yield (
            "Not every combination of levels occurs, so the groups are averages over "
            "different levels of the other factors."
        )
    if statistics.borderline.any():
        yield (
            "Monte Carlo error could flip the decision for "
            f"{listing(labels[statistics.borderline], quote=False)}. Fit again with a "
            f"larger B, such as {10 * result.fit.B + 9}."
        )
    if np.isinf(statistics.scores[statistics.errors == 0]).any():
        yield "A statistic is infinite where there is a deviation but no variance."
    if np.isinf(statistics.critical_scores).any():
        yield (
            f"With these {counted(result.fit.B, 'replicate')} a critical value is "
            "infinite: its hypothesis cannot be rejected, and its interval is the whole "
            "range. B is too small, or too many replicates have no variance."
        )


def _averages_differ(result: FamilyResult) -> bool:
    layout = result.fit.layout
    for compared, averaged in {(h.compared, h.averaged) for h in result.family.hypotheses}:
        for unit in {layout.units[factor] for factor in compared}:
            inside = tuple(factor for factor in unit if factor in averaged)
            outside = tuple(factor for factor in unit if factor not in averaged)
            sizes = [len(set(layout.project(f))) for f in (inside, outside, unit)]
            if sizes[0] * sizes[1] > sizes[2]:
                return True
    return False
