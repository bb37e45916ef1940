"""The null values that the test of one hypothesis does not reject."""

from dataclasses import dataclass, replace

import numpy as np

from .._common.arrays import Floats
from ._hypotheses import Hypotheses
from ._null import oriented
from ._procedure import Procedure
from ._scale import Evidence
from ._wald import covariance


@dataclass(frozen=True)
class Ellipsoid:
    """A confidence region for H mu (the paper's section 3)."""

    evidence: Evidence
    matrix: Floats
    alternative: str
    critical_score: float

    @property
    def centre(self) -> Floats:
        """The estimate, on the user's scale."""
        return self.evidence.to_user(self.matrix @ self.evidence.values)

    @property
    def covariance(self) -> Floats:
        """The covariance of the estimate, or on a ratio scale of its logarithm."""
        return covariance(self.matrix, self.evidence.variances)

    def contains(self, point: Floats) -> bool:
        """Whether the score for the null value `point` is within the critical one."""
        procedure = Procedure(
            replace(self.evidence, draws=None),
            Hypotheses([""], [self.matrix]),
            adjust="none",
        )
        score = oriented(procedure.scores([point]), self.alternative)
        return bool(np.all(score <= self.critical_score))
