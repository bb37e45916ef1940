"""Simulate factorial studies: error rates, power and sample size."""

from ._distributions import AdministrativeCensoring, PiecewiseExponential
from ._paper import paper_scenario
from ._rates import rejection_rates
from ._sample_size import sample_size
from ._scenario import Scenario

__all__ = [
    "AdministrativeCensoring",
    "PiecewiseExponential",
    "Scenario",
    "paper_scenario",
    "rejection_rates",
    "sample_size",
]
