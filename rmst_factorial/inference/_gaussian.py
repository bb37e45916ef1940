"""The asymptotic null distribution, computed without random numbers.

In the limit the scores are projections of one standard normal vector (the paper's
joint limit theorem). Write that vector as radius x direction. Given the direction, the
first rejection happens at a known radius, and the radius has a chi distribution. So
the family-wise error is a mean of chi tails over directions, which come from a fixed
Sobol sequence.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from .._common.arrays import Floats, Ints, blocks
from ._hypotheses import RANK_TOLERANCE, Hypotheses
from ._null import oriented
from ._scale import Evidence
from ._wald import whitened

_TABLE_STEPS = 4096


class GaussianNull:
    """Exact local tails, and their joint law for the estimated covariance."""

    floor = 0.0

    def __init__(
        self, evidence: Evidence, hypotheses: Hypotheses, alternative: str
    ) -> None:
        self._hypotheses = hypotheses
        self._variances = evidence.variances
        self._alternative = alternative
        self._two_sided = alternative == "two-sided"

    def pvalues(self, scores: Floats) -> Floats:
        if self._two_sided:
            return special.chdtrc(self._hypotheses.ranks, scores**2)
        return special.ndtr(-scores)

    def critical_scores(self, level: float) -> Floats:
        return self._quantiles(self._hypotheses.ranks, level)

    def familywise_error(self, levels: Floats) -> Floats:
        tests = len(self._hypotheses)
        if tests == 1:
            return levels
        return np.array([self._error(self._peaks, tests, level) for level in levels])

    def nested_errors(self, order: Ints, levels: Floats) -> Floats:
        if len(order) == 1:
            return levels
        steps = enumerate(zip(self._running_peaks(order), levels, strict=True), 1)
        return np.array(
            [self._error(peaks, tests, level) for tests, (peaks, level) in steps]
        )

    def joint_level(self, alpha: float) -> float:
        from scipy.optimize import brentq

        def excess(share: float) -> float:
            return self.familywise_error(np.array([share * alpha]))[0] / alpha - 1

        bonferroni = 1 / len(self._hypotheses)
        for end in (1, bonferroni):
            if abs(excess(end)) <= 1e-12:
                return end * alpha
        return brentq(excess, bonferroni, 1, xtol=1e-12 * bonferroni) * alpha

    def bonferroni_level(self, alpha: float, tests: int) -> float:
        return alpha / tests

    def _quantiles(self, ranks: Ints, level: float) -> Floats:
        if self._two_sided:
            return np.sqrt(special.chdtri(ranks, level))
        return np.full(len(ranks), -special.ndtri(level))

    def _error(self, peaks: dict[int, Floats], tests: int, level: float) -> float:
        """The family-wise error of `tests` hypotheses with the given `peaks`."""
        if tests == 1 or not 0 < level < 1:
            return min(level, 1.0)
        # Far in the tail a few directions carry the mean and it becomes unreliable.
        # There the error keeps its ratio to Bonferroni's bound.
        dimension = self._space.shape[0]
        anchor = max(level, (1e-6 if dimension <= 12 else 1e-3) / tests)
        critical = self._quantiles(np.array(list(peaks)), anchor)
        if critical[0] > 0:
            reach = np.max(
                [peak / c for peak, c in zip(peaks.values(), critical, strict=True)], 0
            )
            error = _mean_tail(dimension, reach)
        else:  # One-sided at a level above 1/2: only a long radius escapes rejection.
            error = 1 - _mean_tail(dimension, peaks[1] / min(critical[0], -1e-12))
        bound = -np.expm1(tests * np.log1p(-level)) if self._two_sided else tests * level
        return float(max(level, min(error * level / anchor, bound)))

    @cached_property
    def _peaks(self) -> dict[int, Floats]:
        *_, peaks = self._running_peaks(np.arange(len(self._hypotheses)))
        return peaks

    def _running_peaks(self, order: Ints) -> Iterator[dict[int, Floats]]:
        """Yield, for each rank, the largest score so far at radius 1 by direction."""
        directions = _directions(len(self._space))
        peaks: dict[int, Floats] = {}
        for part in blocks(len(order), directions.shape[1], 2**20):
            axes = [self._axes[index] for index in order[part]]
            scores = np.concatenate(axes) @ self._space.T @ directions
            ends = np.cumsum([len(rows) for rows in axes])
            for index, rows in zip(order[part], np.split(scores, ends), strict=False):
                rank = self._hypotheses.ranks[index]
                score = rows[0] if rank == 1 else np.linalg.norm(rows, axis=0)
                score = oriented(score, self._alternative)
                peaks[rank] = np.maximum(peaks.get(rank, score), score)
                yield peaks

    @cached_property
    def _axes(self) -> list[Floats]:
        """Each hypothesis as orthonormal directions of the standard normal vector."""
        rows = whitened(self._hypotheses.rows, self._variances)
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        axes = list((rows / np.where(lengths > 0, lengths, 1))[:, None, :])
        for index in self._hypotheses.blocks:
            matrix = self._hypotheses.matrices[index]
            axes[index] = _orthonormal(whitened(matrix, self._variances))
        return axes

    @cached_property
    def _space(self) -> Floats:
        return _orthonormal(np.concatenate(self._axes))


def _orthonormal(rows: Floats) -> Floats:
    """A basis of the row space by Gram-Schmidt, or one zero row.

    Unlike singular vectors it changes continuously with the rows, so a change of the
    unit of time does not change the integration error.
    """
    basis, found = np.zeros((min(rows.shape), rows.shape[1])), 0
    for row in rows:
        rest = row - (basis[:found] @ row) @ basis[:found]
        if rest @ rest > RANK_TOLERANCE**2 * (row @ row):
            rest -= (basis[:found] @ rest) @ basis[:found]
            basis[found] = rest / np.sqrt(rest @ rest)
            found += 1
            if found == len(basis):
                break
    return basis[: max(found, 1)]


@lru_cache(maxsize=4)
def _directions(dimension: int) -> Floats:
    """Evenly spread unit vectors, as columns; more of them in more dimensions."""
    from scipy.stats import qmc

    power = 13 if dimension <= 3 else 16
    while dimension << power > 2**23:
        power -= 1
    points = qmc.Sobol(dimension, scramble=False).random_base2(power) + 2.0 ** -(power + 1)
    normal = np.ascontiguousarray(special.ndtri(points).T)
    return normal / np.linalg.norm(normal, axis=0)


def _mean_tail(dimension: int, reach: Floats) -> float:
    """The mean of P(radius x reach > 1), by linear interpolation in a table."""
    step, tails, slopes = _chi_table(dimension)
    position = 1 / np.maximum(reach * step, 1 / _TABLE_STEPS)
    below = position.astype(np.intp)
    position -= below
    return float(tails.take(below).sum() + slopes.take(below) @ position) / len(reach)


@lru_cache(maxsize=64)
def _chi_table(dimension: int) -> tuple[float, Floats, Floats]:
    step = float(np.sqrt(special.chdtri(dimension, 1e-18))) / _TABLE_STEPS
    tails = special.chdtrc(dimension, (step * np.arange(_TABLE_STEPS + 2)) ** 2)
    return step, tails, np.diff(tails)
