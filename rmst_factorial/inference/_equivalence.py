"""Equivalence and non-inferiority tests, by simultaneous intervals (section 3)."""

import numpy as np

from .._common.arrays import Floats
from ._adjust import JOINT
from ._procedure import Procedure
from ._statistics import FamilyStatistics

KINDS = ("equivalence", "noninferiority", "nonsuperiority")


def decide_equivalence(
    procedure: Procedure, lower: Floats, upper: Floats, kind: str
) -> FamilyStatistics:
    """Test whether each row lies between its bounds; NaN is a bound that it lacks."""
    scaled, alternative = procedure.scaled, procedure.alternative
    direction = claimed_side(kind, scaled.less_is_better)
    if alternative not in ("two-sided", direction):
        raise ValueError(
            f"alternative={alternative!r} does not fit kind={kind!r} on "
            f"scale={scaled.scale!r}. Use alternative={direction!r}."
        )
    if procedure.alpha >= 0.5:
        raise ValueError(
            f"alpha must be below 0.5 in an equivalence test, not {procedure.alpha:g}. "
            "The usual values are 0.05 and 0.025."
        )

    low = np.where(np.isnan(lower), -np.inf, scaled.from_user(lower))
    high = np.where(np.isnan(upper), np.inf, scaled.from_user(upper))
    # Each score says how far inside its bound the estimate lies. A bound outside the
    # possible range holds for certain.
    smallest, largest = scaled.limits(procedure.family.rows)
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
    adjusted = procedure.adjusted_pvalues(local, scores)
    if procedure.adjust in JOINT:
        adjusted[certain] = procedure.null.floor
    return procedure.statistics(
        scores, local / tails, adjusted / tails, tails * procedure.alpha, estimates
    )


def claimed_side(kind: str, less_is_better: bool) -> str:
    """The side of the margin on which the claim puts the contrast."""
    if kind == "equivalence":
        return "two-sided"
    return "less" if (kind == "noninferiority") == less_is_better else "greater"
