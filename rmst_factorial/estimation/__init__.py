"""Internal: from arrays to curves, estimates, covariances and replicates."""

from ._cell import Cell
from ._covariance import Covariance, DiagonalCovariance, FullCovariance
from ._diagnostics import diagnose
from ._entry import require_unbroken_curves, selected_entrants, thin_risk_sets
from ._estimates import Estimates, Replicates
from ._integral import cumulative_integral
from ._kaplan_meier import RiskTable
from ._resampling import METHODS, resample, resample_horizons
from ._sample import Curve, Sample
from ._small_samples import METHOD_NAMES, Information, events_needed, small_samples
from ._split import members, split
from ._weighted_sample import WeightedSample
from ._wild import Multiplier, choose_multiplier
from ._window import Window

__all__ = [
    "METHODS",
    "METHOD_NAMES",
    "Cell",
    "Covariance",
    "Curve",
    "DiagonalCovariance",
    "Estimates",
    "FullCovariance",
    "Information",
    "Multiplier",
    "Replicates",
    "RiskTable",
    "Sample",
    "WeightedSample",
    "Window",
    "choose_multiplier",
    "cumulative_integral",
    "diagnose",
    "events_needed",
    "members",
    "require_unbroken_curves",
    "resample",
    "resample_horizons",
    "selected_entrants",
    "small_samples",
    "split",
    "thin_risk_sets",
]
