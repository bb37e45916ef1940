"""Internal: tables, plots and the objects that tests return. No statistic is computed."""

from ._band import TauBand
from ._comparisons import MultipleComparisons
from ._equivalence import EquivalenceTest
from ._frames import balance_frame, cell_frame, curve_frame, describe_frame
from ._region import ConfidenceRegion
from ._wald import TermTests, WaldTest
from .plots._curves import plot_cumulative_hazard, plot_survival
from .plots._interaction import plot_interaction
from .plots._sensitivity import plot_tau_sensitivity
from .tables._overview import fit_summary
from .tables._report import Report
from .tables._summary import Displayable, Summary

__all__ = [
    "ConfidenceRegion",
    "Displayable",
    "EquivalenceTest",
    "MultipleComparisons",
    "Report",
    "Summary",
    "TauBand",
    "TermTests",
    "WaldTest",
    "balance_frame",
    "cell_frame",
    "curve_frame",
    "describe_frame",
    "fit_summary",
    "plot_cumulative_hazard",
    "plot_interaction",
    "plot_survival",
    "plot_tau_sensitivity",
]
