"""When the events suffice for a fit, but not for one of its families.

The thresholds of a fit suit a few two-sided comparisons. Many hypotheses reach further
into the tail, and a one-sided test also feels the skewness of the estimates.
docs/validation.md shows how well these rules do.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from .._common.arrays import Floats
from .._common.checks import listing
from .._common.warnings import RMSTWarning, SmallSampleWarning
from ..estimation import METHOD_NAMES, Information
from ..inference import Procedure

#: The events in each cell that the groupwise bootstrap needs for a one-sided test.
_ONE_SIDED_EVENTS = 15

#: The predicted share by which a normal law's error may exceed its level unremarked.
_TOLERATED = 0.25


def too_few_events(
    procedure: Procedure, information: Information, labels: Sequence[str], one_sided: bool
) -> list[RMSTWarning]:
    """Warn if the method is likely to miss its level for this family."""
    method, causes = procedure.scaled.method, len(labels) // len(information.size)
    events, involved = information.events, procedure.family.involved
    if method == "permutation":
        return []
    if method == "groupwise":
        few = involved & one_sided & (events < _ONE_SIDED_EVENTS * (1 - 1e-9))
        advice = (
            "Confirm it with method='permutation', where that applies, or merge levels."
        )
    else:
        # A time lost is as skewed as a count if events are rare, and less if they are
        # common. Its logarithm, once studentized, is nearly symmetric.
        skew = np.maximum(1 - events / information.size.repeat(causes), 0)
        skew *= not (procedure.scaled.logarithmic and procedure.scaled.less_is_better)
        events = np.minimum(events, information.clusters.repeat(causes))
        if _excess_error(procedure, events, skew, one_sided) <= _TOLERATED:
            return []
        few = involved & (events <= 1.5 * events[involved].min())
        advice = "Use method='groupwise'."
    if not few.any():
        return []
    rows = sorted(np.flatnonzero(few).tolist(), key=events.__getitem__)
    names = listing(
        (f"{labels[i]} ({int(events[i] + 1e-6)})" for i in rows), 6, quote=False
    )
    units = "events" if np.isinf(information.clusters).all() else "events or clusters"
    return [
        SmallSampleWarning(
            f"For {'one-sided tests' if one_sided else 'hypotheses'} like these, "
            f"{METHOD_NAMES[method]} needs more {units} than there are in {names}. It can "
            "reject too often.",
            advice,
        )
    ]


def _excess_error(
    procedure: Procedure, events: Floats, skew: Floats, one_sided: bool
) -> float:
    """The share by which tests under a normal law are expected to reject too often.

    It comes from the first terms of the statistics' expansions: Welch's and James's for
    the estimated variances, with events as degrees of freedom, and Edgeworth's for the
    skewness. `skew` is each estimate's skewness relative to that of its count of events.
    """
    family, inverse = procedure.family, 1 / np.maximum(events, 1)
    level = procedure.alpha / (1 if procedure.adjust == "none" else len(family))
    shares = family.rows**2 * procedure.scaled.covariance.variances[:, 0]
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    for index, space in family.row_spaces.items():
        shares[index, space.columns] = np.sum(space.basis**2, axis=0)
    ranks = family.ranks
    critical = special.chdtri(ranks, min(2 * level, 0.5) if one_sided else level)
    shift = critical * (3 * critical + ranks + 2) / (2 * ranks * (ranks + 2))
    shift *= shares**2 @ inverse
    tail = np.maximum(special.chdtrc(ranks, critical), 1e-300)
    excess = special.chdtrc(ranks, critical**2 / (critical + shift)) / tail - 1
    skewness = np.abs(np.sign(family.rows) * shares**1.5 @ (skew * np.sqrt(inverse)))
    if one_sided:
        excess += skewness * (2 * critical + 1) * np.sqrt(critical) / 6
    else:
        excess += skewness**2 * critical**3 / 18
    return float(excess.mean())
