"""Weights, covariates, clusters, entry and causes, written as literally as possible.

Nothing here imports the package. A frame has the columns entry, time, cause (0 for
censoring) and cell, and `x` holds its covariates.
"""

import numpy as np


def time_lost(entry, time, cause, weight, causes, remaining):
    """The Aalen-Johansen estimate of the time lost to each cause."""
    lost, survival = np.zeros(causes, dtype=weight.dtype), 1
    for t in np.unique(time[(cause > 0) & (weight.real > 0)]):
        at_risk = weight[(entry < t) & (t <= time)].sum()
        hazards = (
            np.array([weight[(time == t) & (cause == m + 1)].sum() for m in range(causes)])
            / at_risk
        )
        lost += survival * hazards * remaining(t)
        survival = survival * (1 - hazards.sum())
    return lost


def balanced(x, weight, target):
    """Tilt the weights by exp(x'lambda) until x has the mean `target`."""
    x, slopes = x - target, np.zeros(x.shape[1])
    for _ in range(30):
        tilted = weight * np.exp(x @ slopes)
        slopes = slopes - np.linalg.solve((x.T * tilted) @ x, tilted @ x)
    return tilted / tilted.sum()


def columns(rows):
    return rows["entry"].to_numpy(), rows["time"].to_numpy(), rows["cause"].to_numpy()


def estimates(data, x, weight, causes, remaining):
    """All cells' times lost, as a function of the rows' weights."""
    found = []
    for cell in np.unique(data["cell"]):
        own = (data["cell"] == cell).to_numpy()
        w = weight[own]
        if x is not None:
            w = balanced(x[own], w, weight @ x / weight.sum())
        found.append(time_lost(*columns(data[own]), w, causes, remaining))
    return np.concatenate(found)


def influences(function, weight, units):
    """Weight x derivative for each unit, by a complex step, which does not round."""
    steps = (weight * (1 + 1e-30j * (units == unit)) for unit in np.unique(units))
    return np.array([function(step).imag * 1e30 for step in steps])


def greenwood(entry, time, cause, causes, tau):
    """The sum of C (diag h - h h') C' / Y over the event times."""
    times = np.unique(time[(cause > 0) & (time < tau)])
    at_risk = np.array([np.sum((entry < t) & (t <= time)) for t in times])
    events = [
        [np.sum((time == t) & (cause == m + 1)) for m in range(causes)] for t in times
    ]
    hazards = np.reshape(events, (-1, causes)) / at_risk[:, None]

    def lost_from(j):
        if j == len(times):
            return np.zeros(causes)
        return hazards[j] * (tau - times[j]) + (1 - hazards[j].sum()) * lost_from(j + 1)

    covariance = np.zeros((causes, causes))
    for j, h in enumerate(hazards):
        before = np.prod(1 - hazards[:j].sum(axis=1))
        slopes = before * ((tau - times[j]) * np.eye(causes) - lost_from(j + 1)[:, None])
        covariance += slopes @ (np.diag(h) - np.outer(h, h)) @ slopes.T / at_risk[j]
    return covariance


def replicate(data, x, base, fitted, units, causes, remaining):
    """One bootstrap replicate from resampled rows: its estimates and their covariance.

    The covariates must be whitened, as the generalized inverse depends on their coding.
    """
    values, parts = [], []
    for cell in np.unique(data["cell"]):
        own = (data["cell"] == cell).to_numpy()
        rows, w = columns(data[own]), fitted[own] / fitted[own].sum()

        def lost(weight, rows=rows):
            return time_lost(*rows, weight, causes, remaining)

        value, psi = lost(w), influences(lost, w, np.arange(len(w))) / w[:, None]
        part = np.zeros((len(data), causes))
        part[own] = w[:, None] * psi
        if x is not None:
            target, mean = base @ x / base.sum(), w @ x[own]
            centred = x[own] - mean
            inverse = np.linalg.pinv((centred.T * w) @ centred, 1e-10)
            slopes = inverse @ (centred.T * w) @ psi
            value = value + (target - mean) @ slopes
            factor = 1 + centred @ inverse @ (target - mean)
            part[own] = (w * factor)[:, None] * (psi - centred @ slopes)
            part += (base / base.sum())[:, None] * (x - target) @ slopes
        values.append(value)
        parts.append(part)
    sums = np.array(
        [np.hstack(parts)[units == unit].sum(axis=0) for unit in np.unique(units)]
    )
    return np.concatenate(values), sums.T @ sums
