"""What every estimator hands to the inference."""

from dataclasses import dataclass

import numpy as np

from .._common.arrays import Floats
from ._covariance import Covariance


@dataclass(frozen=True)
class Estimates:
    """The estimates, their covariance, and the largest value that each could take.

    They are each cell's RMST or, if `lost`, the time lost to each cause in each cell.
    """

    values: Floats
    covariance: Covariance
    horizons: Floats
    lost: bool = False

    @property
    def variances(self) -> Floats:
        """The variance of each estimate."""
        return self.covariance.variances[:, 0]

    @property
    def errors(self) -> Floats:
        """The standard errors."""
        return np.sqrt(self.variances)


@dataclass(frozen=True)
class Replicates:
    """Replicated estimates less their `centres`, one column each, and their covariances.

    `linear` replicates are draws of the estimator's linear approximation and not the
    estimates of any data, so `centres + deviations` may lie outside the possible range.
    """

    deviations: Floats
    covariance: Covariance
    centres: Floats
    linear: bool = False

    @property
    def B(self) -> int:
        """The number of replicates."""
        return self.deviations.shape[1]
