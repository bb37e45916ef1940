"""A family at other horizons than tau."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .._common.warnings import RMSTWarning
from ..estimation import Sample, diagnose
from ..inference import FamilyStatistics
from ._fit import Fit
from ._request import Request

_SENSITIVITY_POINTS = 40


def vary_tau(
    fit: Fit, request: Request, taus: Iterable[Any] | None
) -> tuple[dict[float, FamilyStatistics], list[RMSTWarning]]:
    """Estimate a family at other horizons, with the warnings for the largest."""
    dataset = fit.dataset
    request.procedure("asymptotic", fit.sample.estimates, None).require_rank_one(
        "plot_tau_sensitivity"
    )
    grid = dataset.read_taus(
        fit.sample.tau_grid(_SENSITIVITY_POINTS) if taus is None else taus
    )
    if len(grid) < 2:
        raise ValueError(f"taus must be a list of at least two times, not {taus!r}.")
    found = {}
    for tau in grid:
        subjects = dataset.with_tau(tau).subjects
        windows = [replace(c.window, tau=tau) for c in fit.sample.cells]
        sample = Sample.split(subjects.time, subjects.event, subjects.cell, windows)
        found[tau] = request.procedure("asymptotic", sample.estimates, None).test(
            request.values
        )
    if grid[-1] <= dataset.tau:  # The fit has warned already.
        return found, []
    return found, diagnose(sample, fit.layout.labels, dataset.unit)
