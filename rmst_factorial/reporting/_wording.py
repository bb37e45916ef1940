"""The sentences that let a table be read on its own."""

from collections.abc import Iterable

import numpy as np

from .._common.arrays import Floats
from .._common.checks import counted, listing
from ..analysis import Analysis
from ..design import Hypothesis
from ..inference import SIMULTANEOUS
from . import _numbers

_ADJUSTMENTS = {
    "single-step": "single-step",
    "step-down": "step-down (closed test)",
    "bonferroni": "Bonferroni",
    "holm": "Holm",
}
_NULL_SIGNS = {"two-sided": "=", "greater": "<=", "less": ">="}


def quantity(analysis: Analysis) -> str:
    """What an estimate is, as for an axis."""
    estimand, scale = analysis.facts.estimand, analysis.outcome.scale
    if scale == "loss-ratio":
        return "Ratio of " + estimand.replace("RMST", "time lost")
    if scale == "ratio":
        return f"Ratio of {estimand}s"
    matrices = np.concatenate(analysis.family.matrices)
    if np.allclose(matrices.sum(axis=1), 0):
        return analysis.facts.with_unit(f"Difference in {estimand}")
    return analysis.facts.with_unit(estimand[0].upper() + estimand[1:])


def null_statement(analysis: Analysis, hypothesis: Hypothesis, value: Floats) -> str:
    """One null hypothesis, in words or equations."""
    two_sided = analysis.outcome.alternative == "two-sided"
    sign = _NULL_SIGNS[analysis.outcome.alternative]
    rows = (f"{r} {sign} {c:.10g}" for r, c in zip(hypothesis.rows, value, strict=True))
    equations = listing(rows, 12, quote=False)
    if hypothesis.meaning and two_sided and (value == analysis.ratio).all():
        return hypothesis.meaning + (f" ({equations})" if len(value) == 1 else "")
    return equations


def common_null(analysis: Analysis) -> str | None:
    """The null hypothesis of all rows at once, if their labels say the rest."""
    values = np.unique(np.concatenate(analysis.values))
    if len(values) > 1 or any(h.rows != (h.label,) for h in analysis.family.hypotheses):
        return None
    return f"each true value {_NULL_SIGNS[analysis.outcome.alternative]} {values[0]:.10g}"


def averaging(analysis: Analysis) -> list[tuple[str, str]]:
    """A header line on the factors that were averaged over, if there are any."""
    layout, hypotheses = analysis.facts.design.layout, analysis.family.hypotheses
    sets = {hypothesis.averaged for hypothesis in hypotheses}
    if sets == {()}:
        return []
    what = "the factors that a row does not name"
    if len(sets) == 1:
        what = layout.name(hypotheses[0].averaged, ", ")
    mean = " (geometric mean)" if analysis.ratio else ""
    return [("Averaged over", f"{what}, with equal weights{mean}")]


def scale(analysis: Analysis) -> list[tuple[str, str]]:
    """A header line on a ratio scale."""
    if not analysis.ratio:
        return []
    return [("Scale", f"{quantity(analysis)}, tested on the log scale")]


def adjustment(analysis: Analysis) -> str:
    """How the p-values are adjusted, and at which level they are judged."""
    outcome, tests = analysis.outcome, len(analysis.values)
    if outcome.adjust == "none" or tests == 1:
        return f"none, alpha = {outcome.alpha:g}"
    name = _ADJUSTMENTS[outcome.adjust]
    text = f"{name} for {tests} hypotheses, alpha = {outcome.alpha:g}"
    if outcome.adjust in SIMULTANEOUS:
        text += f", local level {outcome.local_level:.3g}"
    return text


def intervals(analysis: Analysis) -> str:
    """Which intervals are shown."""
    outcome = analysis.outcome
    if outcome.adjust not in SIMULTANEOUS:
        return f"none exist after {_ADJUSTMENTS[outcome.adjust]}"
    if (outcome.ranks > 1).all():
        return "none, as no hypothesis has one degree of freedom"
    alone = outcome.adjust == "none" or len(analysis.values) == 1
    sides = "" if outcome.alternative == "two-sided" else ", one-sided"
    kind = "pointwise" if alone else "simultaneous"
    return f"{_numbers.percent(outcome.confidence)} {kind}{sides}"


def pvalues(analysis: Analysis, values: Floats) -> list[str]:
    """A column of p-values."""
    outcome = analysis.outcome
    pairs = zip(values, outcome.at_floor, strict=True)
    return [_numbers.pvalue(value, bound, outcome.alpha) for value, bound in pairs]


def notes(*analyses: Analysis) -> list[str]:
    """Warnings and cautions, for the foot of a summary."""
    warnings = [*analyses[0].facts.warnings, *(w for a in analyses for w in a.warnings)]
    return [
        *(f"{type(warning).__name__}: {warning}" for warning in warnings),
        *(note for analysis in analyses for note in _cautions(analysis)),
    ]


def _cautions(analysis: Analysis) -> Iterable[str]:
    outcome, labels = analysis.outcome, np.array(analysis.family.labels, dtype=object)
    if (tests := analysis.interactions) and tests.outcome.reject.any():
        shown = pvalues(tests, tests.outcome.pvalues)
        significant = [
            f"{label} (unadjusted p = {p})".replace("= <", "< ")
            for label, p, reject in zip(
                tests.family.labels, shown, tests.outcome.reject, strict=True
            )
            if reject
        ]
        yield (
            "A main effect or other average is read in the presence of a significant "
            f"interaction: {listing(significant, quote=False)}. It may hold at no single "
            "level; compare within levels with by=."
        )
    if _averages_differ(analysis):
        yield (
            "Not every combination of levels occurs, so the groups are averages over "
            "different levels of the other factors."
        )
    if outcome.borderline.any():
        yield (
            "Monte Carlo error could flip the decision for "
            f"{listing(labels[outcome.borderline], quote=False)}. Fit again with a "
            f"larger B, such as {10 * analysis.facts.B + 9}."
        )
    if np.isinf(outcome.scores[outcome.errors == 0]).any():
        yield "A statistic is infinite where there is a deviation but no variance."
    if np.isinf(outcome.critical_scores).any():
        yield (
            f"With these {counted(analysis.facts.B, 'replicate')} a critical value is "
            "infinite: its hypothesis cannot be rejected, and its interval is the whole "
            "range. B is too small, or too many replicates have no variance."
        )


def _averages_differ(analysis: Analysis) -> bool:
    layout = analysis.facts.design.layout
    for compared, averaged in {
        (h.compared, h.averaged) for h in analysis.family.hypotheses
    }:
        for unit in {layout.units[factor] for factor in compared}:
            inside = tuple(factor for factor in unit if factor in averaged)
            outside = tuple(factor for factor in unit if factor not in averaged)
            sizes = [len(set(layout.project(f))) for f in (inside, outside, unit)]
            if sizes[0] * sizes[1] > sizes[2]:
                return True
    return False
