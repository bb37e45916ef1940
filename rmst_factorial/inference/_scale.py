"""Estimates and replicates on the scale where hypotheses are linear.

A ratio is a difference of logarithms, and its variance comes from the delta method.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._common.arrays import Floats
from .._common.checks import listing
from ..estimation import Estimates, Replicates

SCALES = ("difference", "ratio", "loss-ratio")

#: An area is a long sum, and differences below this share of its range are rounding.
_ROUNDING = 1e-12

#: Stands for log 0 in a replicate. It is finite so that two such cells are equal, and
#: large so that against any other cell the replicate is as extreme as can be.
_LOG_OF_ZERO = -1e6


class UndefinedRatioError(ValueError):
    """A ratio involves a cell whose RMST or time lost is zero."""


@dataclass(frozen=True)
class Evidence:
    """What a fit says about the cells, on one scale.

    `draws` holds the replicates' deviations and variances with one row for each cell,
    or None for the asymptotic method. `noise` is each value's rounding error.
    """

    method: str
    scale: str
    values: Floats
    variances: Floats
    noise: Floats
    horizons: Floats
    draws: tuple[Floats, Floats] | None

    @classmethod
    def on_scale(
        cls,
        scale: str,
        method: str,
        estimates: Estimates,
        replicates: Replicates | None,
        labels: Sequence[str],
        matrices: Sequence[Floats],
    ) -> Self:
        """Transform a fit for testing hypotheses with the given `matrices`."""
        values, variances = estimates.values, estimates.variances
        horizons, noise = estimates.horizons, _ROUNDING * estimates.horizons
        if scale == "difference":
            draws = (
                (replicates.deviations.T, replicates.variances.T) if replicates else None
            )
            return cls(method, scale, values, variances, noise, horizons, draws)

        amounts = values if scale == "ratio" else horizons - values
        vanishes = amounts <= noise
        if vanishes.any():
            involved = np.any([matrix.any(axis=0) for matrix in matrices], axis=0)
            if zero := [labels[i] for i in np.flatnonzero(vanishes & involved).tolist()]:
                raise UndefinedRatioError(
                    f"The {'RMST' if scale == 'ratio' else 'time lost'} is 0 in "
                    f"{listing(zero, quote=False)}, so scale={scale!r} is undefined. "
                    "Use scale='difference', or a later tau."
                )
            amounts = np.where(vanishes, horizons, amounts)  # These get no weight.
        draws = _log_draws(scale, replicates, horizons) if replicates else None
        return cls(
            method,
            scale,
            np.log(amounts),
            variances / amounts**2,
            noise / amounts,
            horizons,
            draws,
        )

    @property
    def logarithmic(self) -> bool:
        """Whether `values` are logarithms."""
        return self.scale != "difference"

    def from_user(self, values: Floats) -> Floats:
        """Bring differences or ratios onto this scale."""
        return np.log(values) if self.logarithmic else values

    def to_user(self, values: Floats) -> Floats:
        """Undo `from_user`."""
        with np.errstate(over="ignore"):
            return np.exp(values) if self.logarithmic else values

    def limits(self, rows: Floats) -> tuple[Floats, Floats]:
        """The smallest and largest value that each row can take, on this scale."""
        if self.logarithmic:
            return np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
        return np.minimum(rows, 0) @ self.horizons, np.maximum(rows, 0) @ self.horizons


def _log_draws(
    scale: str, replicates: Replicates, horizons: Floats
) -> tuple[Floats, Floats]:
    centres, deviations = replicates.centres, replicates.deviations.T
    if scale == "loss-ratio":
        centres, deviations = horizons - centres, -deviations
    noise = _ROUNDING * horizons[:, None]
    centres = np.maximum(centres[:, None], noise)
    if replicates.linear:
        return deviations / centres, replicates.variances.T / centres**2
    vanishes = centres + deviations <= noise
    amounts = np.where(vanishes, centres, centres + deviations)
    return (
        np.where(vanishes, _LOG_OF_ZERO, np.log(amounts / centres)),
        np.where(vanishes, 0, replicates.variances.T / amounts**2),
    )
