"""The null distribution that the replicates give (the paper's section 3).

Everything follows from counts. A score's *rank* is the number of replicates at least
as large. A replicate exceeds the (1 - j/B)-quantile exactly when its rank is at most
j, so the family-wise error at every local level j/B follows from each replicate's
smallest rank across the hypotheses, with no search.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._common.arrays import Floats, Ints, blocks
from ._hypotheses import Hypotheses
from ._null import oriented
from ._scale import Evidence
from ._wald import block_scores, row_scores

#: Scores this close are tied. A score is a small difference of long sums, so two that
#: are equal in exact arithmetic can differ by many times the machine epsilon.
_TIE = 1e-11

#: Scores are computed this many at a time, and kept only if that is all of them.
_CHUNK = 2**20


class ResampledNull:
    """The scores of a family in each replicate."""

    def __init__(
        self, evidence: Evidence, hypotheses: Hypotheses, alternative: str
    ) -> None:
        assert evidence.draws is not None
        self._inputs = (*evidence.draws, evidence.noise)
        self._hypotheses = hypotheses
        self._alternative = alternative
        self._everyone = np.arange(len(hypotheses))
        self._B = evidence.draws[0].shape[1]
        self.floor = 1 / (self._B + 1)

    def pvalues(self, scores: Floats) -> Floats:
        thresholds = _shifted(scores, -1)[:, None]
        counts = [
            np.count_nonzero(replicated >= thresholds[part], axis=1)
            for part, replicated in self._chunks(self._everyone)
        ]
        return np.concatenate(counts) / self._B

    def familywise_error(self, levels: Floats) -> Floats:
        return self._errors[np.minimum(self._count(levels), self._B)]

    def nested_errors(self, order: Ints, levels: Floats) -> Floats:
        smallest = np.full(self._B, self._B)
        errors = np.empty(len(order))
        limits = self._count(levels)
        for part, replicated in self._chunks(order):
            for index, ranks in enumerate(_ranks(replicated), part.start):
                np.minimum(smallest, ranks, out=smallest)
                errors[index] = np.count_nonzero(smallest <= limits[index]) / self._B
        return errors

    def joint_level(self, alpha: float) -> float:
        return self._last_level_within(alpha, np.maximum(self._errors, self._levels))

    def bonferroni_level(self, alpha: float, tests: int) -> float:
        return self._last_level_within(alpha, tests * self._levels)

    def critical_scores(self, level: float) -> Floats:
        position = self._B - 1 - round(level * self._B)
        quantiles = [
            np.partition(replicated, position, axis=1)[:, position].copy()
            for _, replicated in self._chunks(self._everyone)
        ]
        return _shifted(np.concatenate(quantiles), +1)

    def _last_level_within(self, alpha: float, adjusted: Floats) -> float:
        """The largest j/B whose adjusted p-value is at most alpha; NaN if none is."""
        count = np.count_nonzero(adjusted[:-1] <= alpha)
        return (int(count) - 1) / self._B if count else math.nan

    @property
    def _levels(self) -> Floats:
        return np.maximum(np.arange(self._B + 1) / self._B, self.floor)

    @cached_property
    def _errors(self) -> Floats:
        """FWER(j/B) for j = 0, ..., B."""
        smallest = np.full(self._B, self._B)
        for _, replicated in self._chunks(self._everyone):
            np.minimum(smallest, _ranks(replicated).min(axis=0), out=smallest)
        return np.cumsum(np.bincount(smallest, minlength=self._B + 1)) / self._B

    def _count(self, levels: Floats) -> Ints:
        return np.rint(levels * self._B).astype(np.int64)

    def _chunks(self, order: Ints) -> Iterator[tuple[slice, Floats]]:
        """Yield the replicated scores of the hypotheses in `order`, a few at a time."""
        if len(self._hypotheses) * self._B <= _CHUNK:
            yield slice(0, len(order)), self._all_scores[order]
            return
        for part in blocks(len(order), self._B, _CHUNK):
            yield part, self._scores(order[part])

    @cached_property
    def _all_scores(self) -> Floats:
        return self._scores(self._everyone)

    def _scores(self, indices: Ints) -> Floats:
        scores = row_scores(self._hypotheses.rows[indices], *self._inputs)
        for position in np.flatnonzero(self._hypotheses.ranks[indices] > 1):
            block = self._hypotheses.blocks[indices[position]]
            scores[position] = block_scores(block, *self._inputs)
        return oriented(scores, self._alternative)


def _shifted(scores: Floats, direction: int) -> Floats:
    """Move scores up or down by the width of a tie."""
    return scores + direction * _TIE * np.clip(np.abs(scores), 1, 1e300)


def _ranks(scores: Floats) -> Ints:
    """For each score, count those in its row that are at least as large."""
    count, size = scores.shape
    order = np.argsort(scores, axis=1) + size * np.arange(count)[:, None]
    ascending = scores.take(order)
    starts_tie = ascending[:, :-1] < _shifted(ascending[:, 1:], -1)
    smaller = np.zeros(scores.shape, dtype=np.int64)
    np.multiply(starts_tie, np.arange(1, size), out=smaller[:, 1:])
    ranks = np.empty(scores.size, dtype=np.int64)
    ranks[order] = size - np.maximum.accumulate(smaller, axis=1)
    return ranks.reshape(scores.shape)
