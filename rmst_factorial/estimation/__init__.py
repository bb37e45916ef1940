"""Internal: from arrays to Kaplan-Meier curves, RMSTs, variances and replicates."""

from ._diagnostics import diagnose
from ._integral import cumulative_integral
from ._kaplan_meier import RiskTable
from ._resampling import METHODS, Replicates, resample
from ._sample import Cell, Estimates, Sample
from ._wild import Multiplier, choose_multiplier
from ._window import Window

__all__ = [
    "METHODS",
    "Cell",
    "Estimates",
    "Multiplier",
    "Replicates",
    "RiskTable",
    "Sample",
    "Window",
    "choose_multiplier",
    "cumulative_integral",
    "diagnose",
    "resample",
]
