"""How far the normal law is off for one family, given the events behind each estimate.

The thresholds of a fit suit a few two-sided comparisons. Many hypotheses reach further
into the tail, and a one-sided test also feels the skewness of unequal cells. So the
excess error is predicted from the first terms of the statistics' expansions (Welch and
James for the estimated variances, Edgeworth for the skewness), with events in place of
degrees of freedom. docs/validation.md shows how well the rule does.
"""

import numpy as np
from scipy import special

from .._common.arrays import Floats
from .._common.checks import listing
from .._common.warnings import RMSTWarning, SmallSampleWarning
from ..inference import Procedure

#: The predicted share by which the error rate may exceed its level without a warning.
_TOLERATED = 0.2


def excess_error(procedure: Procedure, events: Floats, one_sided: bool) -> float:
    """The share by which the family's tests are expected to reject too often."""
    family, inverse = procedure.family, 1 / np.maximum(events, 1)
    level = procedure.alpha / (1 if procedure.adjust == "none" else len(family))
    shares = family.rows**2 * procedure.scaled.covariance.variances[:, 0]
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    for index, space in family.row_spaces.items():
        shares[index, space.columns] = np.sum(space.basis**2, axis=0)
    ranks = family.ranks
    critical = special.chdtri(ranks, min(2 * level, 0.5) if one_sided else level)
    shift = (
        critical
        * (3 * critical + ranks + 2)
        / (2 * ranks * (ranks + 2))
        * (shares**2 @ inverse)
    )
    tail = special.chdtrc(ranks, critical)
    excess = special.chdtrc(ranks, critical**2 / (critical + shift)) / tail - 1
    skewness = np.abs(np.sign(family.rows) * shares**1.5 @ np.sqrt(inverse))
    if one_sided:
        excess += skewness * (2 * critical + 1) * np.sqrt(critical) / 6
    else:
        excess += skewness**2 * critical**3 / 18
    return float(excess.mean())


def doubtful_normal_law(
    procedure: Procedure, events: Floats, labels: list[str], one_sided: bool
) -> list[RMSTWarning]:
    """Warn if the asymptotic or the wild method is likely to miss its level here."""
    if excess_error(procedure, events, one_sided) <= _TOLERATED:
        return []
    involved = np.flatnonzero(procedure.family.involved)
    fewest = involved[np.argsort(events[involved], kind="stable")]
    fewest = fewest[events[fewest] <= 1.5 * events[fewest[0]]]
    names = listing((f"{labels[i]} ({events[i]:.0f})" for i in fewest), 4, quote=False)
    method = "wild bootstrap" if procedure.scaled.method == "wild" else "asymptotic method"
    return [
        SmallSampleWarning(
            f"For {'one-sided tests' if one_sided else 'a family'} like this, the {method} "
            f"needs more events or clusters than there are in {names}. It can reject too "
            "often.",
            "Use method='groupwise'.",
        )
    ]
