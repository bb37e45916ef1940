"""The short notes that let a figure be read on its own."""

from ...analysis import Fit
from .. import _wording


def estimand(fit: Fit) -> str:
    """The name of what is estimated in each cell."""
    return _wording.estimand(fit).replace("RMST", fit.layout.quantity)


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
