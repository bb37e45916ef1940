"""A hypothesis matrix, reduced to full row rank."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._common.arrays import RANK_TOLERANCE, Floats, Ints


@dataclass(frozen=True)
class RowSpace:
    """The directions that a hypothesis constrains, among the estimates that it involves.

    With orthonormal rows the statistic depends on the hypothesis alone and not on how
    it was written.
    """

    columns: Ints
    basis: Floats
    complement: Floats | None  # The other directions, if they are fewer.

    @classmethod
    def of(cls, matrix: Floats) -> Self:
        """Find the row space of `matrix`."""
        from scipy import linalg

        columns = np.flatnonzero(matrix.any(axis=0))
        rows = _unit_rows(matrix[:, columns])[0]
        mode = "full" if len(columns) < 2 * len(rows) else "economic"
        axes, triangle, _ = linalg.qr(rows.T, mode=mode, pivoting=True)
        rank = np.count_nonzero(np.abs(np.diagonal(triangle)) > RANK_TOLERANCE)
        complement = axes.T[rank:] if 2 * rank > len(columns) else None
        return cls(columns, axes.T[:rank], complement)

    def point(self, matrix: Floats, value: Floats) -> Floats:
        """A point x with ``matrix @ x = value``, in `columns`."""
        if not value.any():
            return np.zeros(len(self.columns))
        rows, lengths = _unit_rows(matrix[:, self.columns])
        return np.linalg.lstsq(rows, value / lengths, rcond=RANK_TOLERANCE)[0]


def _unit_rows(matrix: Floats) -> tuple[Floats, Floats]:
    lengths = np.linalg.norm(matrix, axis=1)
    lengths[lengths == 0] = 1
    return matrix / lengths[:, None], lengths
