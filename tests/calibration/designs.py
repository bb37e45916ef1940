"""Synthetic designs in which the true restricted means are known. Tau is always 1.

Each function takes a generator and returns the subjects of one data set.
"""

import numpy as np

from rmst_factorial._common.subjects import Subjects


def hazard(risk):
    """The constant hazard under which the share `risk` has the event before tau."""
    return -np.log1p(-risk)


def cells_of(sizes):
    return np.repeat(np.arange(len(sizes)), sizes)


def observed(rng, life, cell, loss=0.3, **columns):
    """Censor at the rate `loss`, and just after tau."""
    end = np.minimum(rng.exponential(size=len(life)) / np.maximum(loss, 1e-9), 1.01)
    return Subjects(np.minimum(life, end), life <= end, cell, **columns)


def plain(rng, sizes, risk, shape=1.0, loss=0.0):
    """Identical cells with Weibull times. A small `shape` brings the events early."""
    cell = cells_of(sizes)
    return observed(
        rng, (rng.exponential(size=len(cell)) / hazard(risk)) ** (1 / shape), cell, loss
    )


def rmst(rate):
    return -np.expm1(-rate) / rate


#: The log hazard ratio of one standard deviation of the prognostic score.
PROGNOSIS = 0.9


def adjusted(rng, n, columns, confounding=0.0, effect=0.0, censoring=0.0):
    """Four cells. The first two covariates are prognostic, and the others are noise.

    `confounding` is the slope of the log odds of the last cell against the first in the
    score. `censoring` makes the last cell lose subjects at a rate that follows the score.
    """
    x = rng.normal(size=(4 * n, columns))
    score = x[:, :2].sum(axis=1) / np.sqrt(2)
    cell = np.argmax(
        confounding * score[:, None] * np.linspace(0, 1, 4) + rng.gumbel(size=(4 * n, 4)),
        axis=1,
    )
    life = rng.exponential(size=4 * n) / np.exp(PROGNOSIS * score - effect * (cell == 3))
    loss = np.where((cell == 3) & (censoring > 0), 1.5 * np.exp(censoring * score), 0.3)
    return observed(rng, life, cell, loss, covariates=x)


def adjusted_truth(effect):
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    return np.array(
        [
            weights @ rmst(np.exp(PROGNOSIS * nodes - x)) / weights.sum()
            for x in (0, 0, 0, effect)
        ]
    )


def weighted(rng, n, spread, informative=False):
    """Log-normal weights; if `informative`, heavier subjects fail earlier."""
    cell, normal = cells_of([n] * 4), rng.normal(size=4 * n)
    life = rng.exponential(size=4 * n) / np.exp(0.5 * informative * normal)
    return observed(rng, life, cell, weights=np.exp(spread * normal))


def clustered(rng, clusters, size, spanning, unequal=False):
    """A shared gamma frailty. `clusters` counts those of a cell, or all if they span."""
    count = clusters if spanning else 4 * clusters
    sizes = np.full(count, size)
    if unequal:
        sizes = np.ceil(size * rng.lognormal(-0.5, 1, count)).astype(int)
    cluster = cells_of(sizes)
    cell = np.arange(len(cluster)) % 4 if spanning else cluster % 4
    life = rng.exponential(size=len(cell)) / rng.gamma(2, 0.5, count)[cluster]
    return observed(rng, life, cell, cluster=cluster)


def delayed(rng, n, at_start):
    """The share `at_start` is followed from 0; others enter by 0.8, if still alive."""
    cell = cells_of([n] * 4)
    entry = np.where(rng.random(4 * n) < at_start, 0, rng.uniform(0, 0.8, 4 * n))
    life, end = entry + rng.exponential(size=(2, 4 * n)) / [[1], [0.3]]
    end = np.minimum(end, 1.01)
    return Subjects(np.minimum(life, end), life <= end, cell, entry=entry)


def competing(rng, n, share):
    """Two causes, the second with the given `share` of the events."""
    cell = cells_of([n] * 4)
    rows = observed(rng, rng.exponential(size=4 * n) / 1.2, cell)
    cause = (rng.random(4 * n) < share) & rows.event
    return Subjects(rows.time, rows.event, cell, cause.astype(int))
