"""Internal: from arrays to Kaplan-Meier curves, RMSTs, variances and replicates."""

from ._covariance import Covariance, DiagonalCovariance, FullCovariance
from ._diagnostics import diagnose
from ._estimates import Estimates, Replicates
from ._integral import cumulative_integral
from ._kaplan_meier import RiskTable
from ._resampling import METHODS, resample
from ._sample import Cell, Sample
from ._wild import Multiplier, choose_multiplier
from ._window import Window

__all__ = [
    "METHODS",
    "Cell",
    "Covariance",
    "DiagonalCovariance",
    "Estimates",
    "FullCovariance",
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
