"""Wald-type statistics. Only this module assumes that the cells are independent.

Statistics are handled as *scores*: the square root of the Wald statistic, with the
sign of the deviation for a hypothesis of rank one. Arrays have one row for each cell
and one column for each data set, be it the observed one or a replicate.
"""

import numpy as np

from .._common.arrays import Bools, Floats, blocks
from ._hypotheses import RANK_TOLERANCE, Block


def covariance(matrix: Floats, variances: Floats) -> Floats:
    """The covariance of ``matrix @ estimates``."""
    return (matrix * variances) @ matrix.T


def standard_errors(rows: Floats, variances: Floats) -> Floats:
    """The standard error of each entry of ``rows @ estimates``."""
    return np.sqrt(rows**2 @ variances)


def whitened(rows: Floats, variances: Floats) -> Floats:
    """Write ``rows @ estimates`` in terms of independent standard normal variables."""
    return rows * np.sqrt(variances)


def studentize(deviations: Floats, errors: Floats, noise: Floats) -> Floats:
    """Divide by the standard error, with 0/0 = 0 and anything else over 0 infinite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scores = deviations / errors
    scores[np.abs(deviations) <= noise] = 0
    return scores


def row_scores(
    rows: Floats, deviations: Floats, variances: Floats, noise: Floats
) -> Floats:
    """The signed score of each row in each data set."""
    errors = standard_errors(rows, variances)
    return studentize(rows @ deviations, errors, (np.abs(rows) @ noise)[:, None])


def block_scores(
    block: Block, deviations: Floats, variances: Floats, noise: Floats
) -> Floats:
    """The root of (Hx)' (H V H')^+ (Hx) in each data set (the paper's section 2.2).

    H V H' can only be singular through cells of zero variance. So data sets are
    grouped by which cells those are, and the Moore-Penrose inverse needs no tolerance
    on the variances.
    """
    deviations, variances = deviations[block.cells], variances[block.cells]
    directions = block.basis if block.complement is None else block.complement
    form = _in_row_space if block.complement is None else _as_residual
    statistics = np.empty(deviations.shape[1])
    for part in blocks(len(statistics), directions.size + len(block.cells), 2**20):
        x, v, found = deviations[:, part].T, variances[:, part].T, statistics[part]
        for known, members in _by_pattern(v == 0):
            found[members] = form(directions, x[members], v[members], known)
        found[np.abs(x @ block.basis.T).max(axis=1) <= noise[block.cells].sum()] = 0
    return np.sqrt(np.maximum(statistics, 0))


def _by_pattern(flags: Bools) -> list[tuple[Bools, Bools]]:
    """Pair each distinct row of `flags` with a mask of the rows that equal it."""
    flagged = np.count_nonzero(flags, axis=1) > 0
    groups = [] if flagged.all() else [(np.zeros(flags.shape[1], bool), ~flagged)]
    while flagged.any():
        pattern = flags[np.argmax(flagged)]
        members = (flags == pattern).all(axis=1)
        groups.append((pattern, members))
        flagged = flagged & ~members
    return groups


def _in_row_space(basis: Floats, x: Floats, v: Floats, known: Bools) -> Floats:
    """Invert H V H' on the directions in which it has any variance."""
    if known.any():
        left, singular, _ = np.linalg.svd(basis[:, ~known], full_matrices=False)
        basis = left[:, singular > RANK_TOLERANCE].T @ basis
    if not len(basis):
        return np.full(len(x), np.inf)
    projected = x @ basis.T
    return np.sum(projected * _solve(basis, v, projected), axis=1)


def _as_residual(complement: Floats, x: Floats, v: Floats, known: Bools) -> Floats:
    """The same number, as the weighted distance of x from the null hypothesis.

    This inverts a matrix of the size of the complement, so testing that a thousand
    cells are equal inverts a 1 x 1 matrix.
    """
    if known.any():  # Fit the known cells first, with the directions that move them.
        left, singular, right = np.linalg.svd(complement[:, known])
        rank = np.count_nonzero(singular > RANK_TOLERANCE)
        fitted = x[:, known] @ right[:rank].T / singular[:rank]
        complement = (left.T @ complement)[:, ~known]
        x, v = x[:, ~known] - fitted @ complement[:rank], v[:, ~known]
        complement = complement[rank:]
    if len(complement) == x.shape[1]:
        return np.full(len(x), np.inf)
    residuals = x - _solve(complement, 1 / v, (x / v) @ complement.T) @ complement
    return np.sum(residuals**2 / v, axis=1)


def _solve(rows: Floats, weights: Floats, targets: Floats) -> Floats:
    """Solve (rows diag(w) rows') y = t for each data set's weights w and target t."""
    if len(rows) == 1:
        return targets / (weights @ rows.T**2)
    gram = (rows * weights[:, None, :]) @ rows.T
    return np.linalg.solve(gram, targets[:, :, None])[:, :, 0]
