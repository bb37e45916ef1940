"""Internal: tables, plots and the objects that tests return. No statistic is computed."""

from ._comparisons import MultipleComparisons
from ._curves import plot_cumulative_hazard, plot_survival
from ._equivalence import EquivalenceTest
from ._facts import Analysis, Facts
from ._fit import cell_frame, fit_summary
from ._interaction import plot_interaction
from ._region import ConfidenceRegion
from ._sensitivity import plot_tau_sensitivity
from ._summary import Displayable, Summary
from ._wald import TermTests, WaldTest

__all__ = [
    "Analysis",
    "ConfidenceRegion",
    "Displayable",
    "EquivalenceTest",
    "Facts",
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
