"""The numbers that a multiple test gives."""

from dataclasses import dataclass

from .._common.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class FamilyStatistics:
    """The results of a family, on the user's scale. What does not exist is NaN."""

    alpha: float
    adjust: str
    alternative: str
    scale: str
    estimates: Floats
    errors: Floats
    scores: Floats
    ranks: Ints
    pvalues: Floats
    adjusted: Floats
    at_floor: Bools  # No replicate was as extreme, so the p-value is an upper bound.
    adjusted_at_floor: Bools  # So is the adjusted p-value.
    borderline: Bools  # Monte Carlo error could flip the decision.
    confidence: float
    local_level: float
    critical_scores: Floats
    lower: Floats
    upper: Floats

    @property
    def reject(self) -> Bools:
        """Which hypotheses are rejected."""
        return self.adjusted <= self.alpha
