"""The short notes that let a figure be read on its own."""

from dataclasses import replace

from ...analysis import Fit
from ...design import Hypothesis
from .. import _wording
from .._labels import Labels


def estimand(fit: Fit) -> str:
    """The name of what is estimated in each cell."""
    return _wording.estimand(fit).replace("RMST", fit.layout.quantity)


def comparison(words: Labels, hypothesis: Hypothesis) -> str:
    """The name of an estimate. That of a term also says which way it is taken."""
    name = words.comparison(hypothesis)
    if hypothesis.term is None or len(hypothesis.rows) > 1:
        return name
    row = words.comparison(replace(hypothesis, label=hypothesis.rows[0]))
    return row if row.startswith(f"{name}: ") else f"{name}: {row}"


def population(fit: Fit) -> list[str]:
    """What sets the estimates apart from those of the subjects as they are."""
    dataset, notes = fit.dataset, []
    if dataset.landmark:
        time = f"{dataset.landmark:.10g} {dataset.unit or ''}".rstrip()
        notes.append(f"Among subjects with no event up to {time}.")
    if dataset.subjects.covariates is not None:
        notes.append("Adjusted for covariates.")
    if dataset.subjects.weights is not None:
        notes.append("Weighted.")
    return notes


def direction(fit: Fit, scale: str = "difference") -> str:
    """Which way is better, where that is not the usual one."""
    return "Less time lost is better." if fit.sample.lost or scale == "loss-ratio" else ""
