"""Internal: tables, plots and the objects that tests return. No statistic is computed."""

from ._comparisons import MultipleComparisons
from ._equivalence import EquivalenceTest
from ._region import ConfidenceRegion
from ._wald import TermTests, WaldTest
from .plots._curves import plot_cumulative_hazard, plot_survival
from .plots._interaction import plot_interaction
from .plots._sensitivity import plot_tau_sensitivity
from .tables._overview import cell_frame, fit_summary
from .tables._summary import Displayable, Summary

__all__ = [
    "ConfidenceRegion",
    "Displayable",
    "EquivalenceTest",
    "MultipleComparisons",
    "Summary",
    "TermTests",
    "WaldTest",
    "cell_frame",
    "fit_summary",
    "plot_cumulative_hazard",
    "plot_interaction",
    "plot_survival",
    "plot_tau_sensitivity",
]
