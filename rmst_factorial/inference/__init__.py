"""Internal: from estimates, replicates and hypotheses to p-values and intervals."""

from ._adjust import ADJUSTMENTS, SIMULTANEOUS, default_adjustment
from ._equivalence import KINDS, decide_equivalence
from ._hypotheses import Hypotheses
from ._procedure import Outcome, Procedure
from ._region import Ellipsoid
from ._scale import SCALES, Evidence, UndefinedRatioError
from ._wald import covariance

__all__ = [
    "ADJUSTMENTS",
    "KINDS",
    "SCALES",
    "SIMULTANEOUS",
    "Ellipsoid",
    "Evidence",
    "Hypotheses",
    "Outcome",
    "Procedure",
    "UndefinedRatioError",
    "covariance",
    "decide_equivalence",
    "default_adjustment",
]
