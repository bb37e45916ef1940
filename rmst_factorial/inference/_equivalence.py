"""Equivalence and non-inferiority tests, by simultaneous intervals (section 3)."""

from collections.abc import Sequence

import numpy as np

from .._common.arrays import Floats
from ._procedure import Outcome, Procedure

KINDS = ("equivalence", "noninferiority", "nonsuperiority")


def decide_equivalence(
    procedure: Procedure, values: Sequence[Floats], margins: Floats, kind: str
) -> tuple[Outcome, Floats, Floats]:
    """Return the outcome, and the bounds between which a rejection puts each row.

    A bound that the claim does not have is NaN.
    """
    evidence, alternative = procedure.evidence, procedure.alternative
    procedure.require_rank_one("An equivalence test")
    direction = _direction(kind, evidence.scale)
    if alternative not in ("two-sided", direction):
        raise ValueError(
            f"alternative={alternative!r} does not fit kind={kind!r} on "
            f"scale={evidence.scale!r}. Use alternative={direction!r}."
        )
    if procedure.alpha >= 0.5:
        raise ValueError(
            f"alpha must be below 0.5 in an equivalence test, not {procedure.alpha:g}. "
            "The usual values are 0.05 and 0.025."
        )

    centres = evidence.from_user(procedure.hypotheses.row_values(values))
    widths = evidence.from_user(margins)
    low = centres - (np.inf if direction == "less" else widths)
    high = centres + (np.inf if direction == "greater" else widths)
    # Each score says how far inside its bound the estimate lies. A bound outside the
    # possible range holds for certain.
    smallest, largest = evidence.limits(procedure.hypotheses.rows)
    above = np.where(low < smallest, np.inf, procedure.row_scores(low))
    below = np.where(high > largest, np.inf, -procedure.row_scores(high))
    inside = np.minimum(above, below)
    certain = ((low < smallest) | np.isinf(low)) & ((high > largest) | np.isinf(high))

    scores = -inside if direction == "less" else inside
    local = procedure.local_pvalues(scores)
    # A two-sided interval at level 1 - 2 alpha gives one-sided tests at level alpha.
    tails = 2 if alternative == "two-sided" else 1
    if tails == 2:
        local = np.where(inside > 0, local, 2 - local)
    local[certain] = 0
    estimates = np.where(above == 0, low, np.where(below == 0, high, procedure.estimates))
    outcome = procedure.outcome(
        scores,
        local / tails,
        procedure.adjusted_pvalues(local) / tails,
        tails * procedure.alpha,
        estimates,
    )
    low, high = (evidence.to_user(np.where(np.isinf(b), np.nan, b)) for b in (low, high))
    return outcome, low, high


def _direction(kind: str, scale: str) -> str:
    """The side of the margin on which the claim puts the contrast."""
    if kind == "equivalence":
        return "two-sided"
    more_is_better = scale != "loss-ratio"
    return "greater" if (kind == "noninferiority") == more_is_better else "less"
