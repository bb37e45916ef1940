"""What the adjustments need to know about the joint null distribution."""

from typing import Protocol

import numpy as np

from .._common.arrays import Floats, Ints


class NullDistribution(Protocol):
    """The joint distribution of a family's oriented scores when all its nulls hold."""

    #: The smallest p-value that can be told from zero.
    floor: float

    def pvalues(self, scores: Floats) -> Floats:
        """The chance of a score at least as large, for each hypothesis alone."""

    def familywise_error(self, levels: Floats) -> Floats:
        """The chance of any rejection when each hypothesis is tested at a level."""

    def nested_errors(self, order: Ints, levels: Floats) -> Floats:
        """The family-wise error of the first i + 1 in `order` at ``levels[i]``."""

    def joint_level(self, alpha: float) -> float:
        """The largest local level whose family-wise error is at most `alpha`."""

    def bonferroni_level(self, alpha: float, tests: int) -> float:
        """The largest local level that is at most ``alpha / tests``."""

    def critical_scores(self, level: float) -> Floats:
        """The score that each hypothesis must exceed to be rejected at `level`."""


def oriented(scores: Floats, alternative: str) -> Floats:
    """Turn signed scores so that large values speak for the alternative."""
    if alternative == "two-sided":
        return np.abs(scores)
    return scores if alternative == "greater" else -scores
