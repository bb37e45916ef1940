"""The one path from a fit and a family of hypotheses to decisions and intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._common.arrays import Bools, Floats, Ints
from .._common.checks import choice, counted, listing, probability
from .._common.warnings import ResolutionWarning, RMSTWarning
from ._adjust import (
    ADJUSTMENTS,
    JOINT,
    SIMULTANEOUS,
    adjusted_pvalues,
    default_adjustment,
    local_level,
)
from ._gaussian import GaussianNull
from ._hypotheses import Hypotheses
from ._null import NullDistribution, oriented
from ._resampled import ResampledNull
from ._scale import Evidence
from ._wald import block_scores, standard_errors, studentize

ALTERNATIVES = ("two-sided", "greater", "less")

#: The fewest replicates expected beyond a local critical value; with fewer, the
#: family-wise error is noticeably above alpha.
_REPLICATES_IN_TAIL = 3


@dataclass(frozen=True)
class Outcome:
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
    at_floor: Bools  # No replicate was as extreme, so the p-values are upper bounds.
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


class Procedure:
    """A multiple test: a family, its null distribution, an adjustment and a level."""

    def __init__(
        self,
        evidence: Evidence,
        hypotheses: Hypotheses,
        alpha: float = 0.05,
        adjust: str | None = None,
        alternative: str = "two-sided",
    ) -> None:
        if adjust is None:
            adjust = default_adjustment(evidence.method)
        self.evidence = evidence
        self.hypotheses = hypotheses
        self.alpha = probability("alpha", alpha)
        self.adjust = choice("adjust", adjust, ADJUSTMENTS)
        self.alternative = choice("alternative", alternative, ALTERNATIVES)
        self._refuse_if_invalid()
        law = GaussianNull if evidence.draws is None else ResampledNull
        self.null: NullDistribution = law(evidence, hypotheses, self.alternative)
        self.estimates = hypotheses.rows @ evidence.values
        self.errors = standard_errors(hypotheses.rows, evidence.variances)

    def scores(self, values: Sequence[Floats]) -> Floats:
        """The observed signed scores for the null values `values`."""
        evidence, hypotheses = self.evidence, self.hypotheses
        scores = self.row_scores(evidence.from_user(hypotheses.row_values(values)))
        for index, block in hypotheses.blocks.items():
            deviations = evidence.values.copy()
            deviations[block.cells] -= block.solve @ evidence.from_user(values[index])
            (scores[index],) = block_scores(
                block, deviations[:, None], evidence.variances[:, None], evidence.noise
            )
        return scores

    def row_scores(self, targets: Floats) -> Floats:
        """The signed scores of the rows against `targets` on the testing scale."""
        noise = np.abs(self.hypotheses.rows) @ self.evidence.noise
        return studentize(self.estimates - targets, self.errors, noise)

    def local_pvalues(self, scores: Floats) -> Floats:
        """Unadjusted p-values, which may be below the floor."""
        # With no variance and no deviation there is no evidence in either direction.
        silent = (scores == 0) & (self.errors == 0)
        local = self.null.pvalues(oriented(scores, self.alternative))
        return np.where(silent, 1.0, local)

    def adjusted_pvalues(self, local: Floats) -> Floats:
        """Adjusted p-values, not yet cut off at 1."""
        return adjusted_pvalues(self.null, local, self.adjust)

    def rejects(self, values: Sequence[Floats]) -> Bools:
        """The decisions of `test`, without the work for the intervals."""
        return self.adjusted_pvalues(self.local_pvalues(self.scores(values))) <= self.alpha

    def test(self, values: Sequence[Floats]) -> Outcome:
        """Test the family against the null values `values`."""
        scores = self.scores(values)
        local = self.local_pvalues(scores)
        targets = self.evidence.from_user(self.hypotheses.row_values(values))
        return self.outcome(
            scores,
            local,
            self.adjusted_pvalues(local),
            self.alpha,
            np.where(scores == 0, targets, self.estimates),
        )

    def outcome(
        self,
        scores: Floats,
        local: Floats,
        adjusted: Floats,
        interval_alpha: float,
        estimates: Floats,
    ) -> Outcome:
        """Complete p-values with the intervals at level ``1 - interval_alpha``.

        `estimates` equal the null value exactly where they differ only by rounding,
        so that an interval of zero width agrees with the test.
        """
        evidence, single = self.evidence, self.hypotheses.ranks == 1
        level, critical = self.critical_scores(interval_alpha)
        estimates, lower, upper = (
            np.where(single, evidence.to_user(column), np.nan)
            for column in (estimates, *self._intervals(estimates, critical))
        )
        errors = np.where(single, self.errors, np.nan)
        pvalues = np.clip(local, self.null.floor, 1)
        adjusted = np.clip(adjusted, self.null.floor, 1)
        return Outcome(
            alpha=self.alpha,
            adjust=self.adjust,
            alternative=self.alternative,
            scale=evidence.scale,
            estimates=estimates,
            errors=errors * estimates if evidence.logarithmic else errors,
            scores=scores,
            ranks=self.hypotheses.ranks,
            pvalues=pvalues,
            adjusted=adjusted,
            at_floor=local < self.null.floor,
            borderline=self._borderline(pvalues, adjusted),
            confidence=1 - interval_alpha,
            local_level=level,
            critical_scores=critical,
            lower=lower,
            upper=upper,
        )

    def critical_scores(self, alpha: float) -> tuple[float, Floats]:
        """The common local level, and the score that each hypothesis must exceed."""
        if self.adjust not in SIMULTANEOUS:
            return math.nan, np.full(len(self.hypotheses), np.nan)
        level = local_level(self.null, self.adjust, alpha, len(self.hypotheses))
        # If alpha is below every attainable p-value, nothing is ever rejected.
        if math.isnan(level) or self.alpha < self.null.floor:
            return 0.0, np.full(len(self.hypotheses), np.inf)
        return level, self.null.critical_scores(level)

    def warnings(self) -> list[RMSTWarning]:
        """Say so if there are too few replicates."""
        if self.evidence.draws is None:
            return []
        B = self.evidence.draws[0].shape[1]
        tests = 1 if self.adjust == "none" else len(self.hypotheses)
        needed = math.ceil(round(_REPLICATES_IN_TAIL * tests / self.alpha, 6))
        if needed <= B:
            return []
        return [
            ResolutionWarning(
                f"B={B} replicates are too few for "
                f"{counted(tests, 'hypothesis', 'hypotheses')} at alpha={self.alpha:g}"
                ": the critical values rest on the few most extreme replicates, and "
                f"the error rate may be off. Fit again with B={needed} or more."
            )
        ]

    def require_rank_one(self, purpose: str) -> None:
        """Refuse hypotheses that have no single estimate."""
        if blocks := [self.hypotheses.labels[i] for i in self.hypotheses.blocks]:
            raise ValueError(
                f"{purpose} needs hypotheses with one degree of freedom, which have a "
                f"direction, but there are more in {listing(blocks)}. Compare levels "
                "instead, for example with contrast='dunnett' and factor=."
            )

    def _intervals(self, estimates: Floats, critical: Floats) -> tuple[Floats, Floats]:
        finite = ~np.isinf(critical)
        half = np.where(finite, np.where(finite, critical, 0) * self.errors, critical)
        unbounded = np.where(np.isnan(critical), np.nan, np.inf)
        lower = estimates - (unbounded if self.alternative == "less" else half)
        upper = estimates + (unbounded if self.alternative == "greater" else half)
        limits = self.evidence.limits(self.hypotheses.rows)
        return np.clip(lower, *limits), np.clip(upper, *limits)

    def _borderline(self, local: Floats, adjusted: Floats) -> Bools:
        """Find adjusted p-values within two Monte Carlo standard errors of alpha."""
        if self.evidence.draws is None:
            return np.zeros(len(local), dtype=bool)
        # An adjustment magnifies the local p-value, and its binomial error with it.
        gain = adjusted / local
        variance = self.alpha * (gain - self.alpha) / self.evidence.draws[0].shape[1]
        return (adjusted - self.alpha) ** 2 <= 4 * variance

    def _refuse_if_invalid(self) -> None:
        if self.alternative != "two-sided":
            self.require_rank_one(f"alternative={self.alternative!r}")
        permuted = self.evidence.method == "permutation"
        if permuted and self.adjust in JOINT:
            raise ValueError(
                f"adjust={self.adjust!r} needs the joint distribution of the "
                "statistics, which permutation does not reproduce. Use "
                "adjust='bonferroni' or 'holm', or fit with method='groupwise'."
            )
        if not permuted and not self.evidence.logarithmic:
            return
        unbalanced = np.flatnonzero(~self.hypotheses.are_contrasts())
        if names := listing(self.hypotheses.labels[i] for i in unbalanced):
            why, remedy = "Permutation is valid only for", "Fit with method='groupwise'"
            if self.evidence.logarithmic:
                why = f"scale={self.evidence.scale!r} needs"
                remedy = "Use scale='difference'"
            raise ValueError(
                f"{why} contrasts, whose coefficients sum to 0, and those of {names} "
                f"do not. {remedy}."
            )
