"""The paper's formulas, written as literally and as slowly as possible.

Nothing here imports the package.
"""

from itertools import combinations

import numpy as np
from scipy import stats


def steps(time, event, tau):
    """Each event time up to tau, with its events, its risk set and S just after it."""
    survival, found = 1.0, []
    for t in sorted({t for t, e in zip(time, event, strict=True) if e and t <= tau}):
        events = sum(1 for x, e in zip(time, event, strict=True) if e and x == t)
        at_risk = sum(1 for x in time if x >= t)
        survival *= 1 - events / at_risk
        found.append((t, events, at_risk, survival))
    return found


def area(curve, start, tau, integral=lambda a, b: b - a):
    """The integral of w S from `start` to tau, given the integral of w."""
    edges = [0, *(t for t, *_ in curve), tau]
    heights = [1, *(s for *_, s in curve)]
    pieces = zip(edges[:-1], edges[1:], heights, strict=True)
    return sum(s * integral(max(a, start), b) for a, b, s in pieces if b > max(a, start))


def rmst(time, event, tau, start=0, integral=lambda a, b: b - a):
    """The RMST and its variance, with 0/0 = 0."""
    curve = steps(time, event, tau)
    variance = sum(
        area(curve, max(t, start), tau, integral) ** 2 * d / (y * (y - d))
        for t, d, y, _ in curve
        if y > d
    )
    return area(curve, start, tau, integral), variance


def wild(time, event, tau, multipliers):
    """One wild replicate; the events before tau take the multipliers in time order."""
    curve, multipliers = steps(time, event, tau), iter(multipliers)
    deviation = variance = 0
    for t, d, y, _ in curve:
        for _ in range(d if t < tau else 0):
            term = next(multipliers) * area(curve, t, tau)
            term = term / np.sqrt((y - d) * y) if y > d else 0
            deviation, variance = deviation + term, variance + term**2
    return deviation, variance


def wald(matrix, estimates, variances, value=0):
    matrix = np.atleast_2d(matrix)
    deviation = matrix @ estimates - value
    inverse = np.linalg.pinv(matrix @ np.diag(variances) @ matrix.T, 1e-12)
    return deviation @ inverse @ deviation


def replicated(matrices, deviations, variances):
    """The B x L Wald statistics, rounded so that equal ones compare as equal."""
    pairs = zip(deviations, variances, strict=True)
    return np.round([[wald(m, x, v) for m in matrices] for x, v in pairs], 9)


def quantiles(statistics, j):
    """The (1 - j/B)-quantile of each column."""
    if j == len(statistics):
        return np.full(statistics.shape[1], -np.inf)
    return np.sort(statistics, axis=0)[len(statistics) - j - 1]


def familywise_error(statistics, j):
    return np.mean((statistics > quantiles(statistics, j)).any(axis=1))


def local_count(statistics, alpha):
    """B times the paper's beta, by trying every value."""
    return max(
        j for j in range(len(statistics)) if familywise_error(statistics, j) <= alpha
    )


def single_step(statistics, observed, ranks=None):
    """Adjusted p-values. Give `ranks` for Wald statistics whose ranks differ."""
    _B, observed = len(statistics), np.round(observed, 9)
    tails, own = -statistics, -observed
    if ranks is not None:
        tails, own = stats.chi2.sf(statistics, ranks), stats.chi2.sf(observed, ranks)
    adjusted = []
    for count, tail in zip((statistics >= observed).sum(axis=0), own, strict=True):
        error = familywise_error(statistics, max(count, 1))
        if count == 0:  # Beyond its own replicates: ask the whole family.
            error = min(error, np.mean([any(row <= tail) for row in tails]))
        adjusted.append(error)
    return np.array(adjusted)


def closed_test(tests, intersection_pvalue):
    """Each hypothesis's largest p-value over all intersections that contain it."""
    subsets = [list(s) for n in range(1, tests + 1) for s in combinations(range(tests), n)]
    pvalues = [intersection_pvalue(subset) for subset in subsets]
    return [
        max(p for p, subset in zip(pvalues, subsets, strict=True) if index in subset)
        for index in range(tests)
    ]


def kronecker(levels, term):
    """The paper's hypothesis matrix: centre the term's factors, average the others."""
    matrix = np.ones((1, 1))
    for factor, size in enumerate(levels):
        mean = np.full((size, size), 1 / size)
        matrix = np.kron(matrix, np.eye(size) - mean if factor in term else mean)
    return matrix


def projection(matrix):
    matrix = np.atleast_2d(np.asarray(matrix, dtype=float))
    return np.linalg.pinv(matrix, 1e-12) @ matrix
