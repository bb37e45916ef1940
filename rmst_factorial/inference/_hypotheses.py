"""Hypothesis matrices, reduced once to full row rank."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._common.arrays import Bools, Floats, Ints

#: Singular values below this are zero. It is only applied to matrices whose rows have
#: length one, so it does not depend on the unit of time.
RANK_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Block:
    """A hypothesis of rank two or more, on the cells that it involves.

    With orthonormal rows the statistic depends on the hypothesis alone and not on how
    it was written, even when the covariance is singular.
    """

    cells: Ints
    basis: Floats
    complement: Floats | None  # The other directions, if they are fewer.
    solve: Floats  # Maps a null value c to a point x with H x = c.

    @classmethod
    def reduce(cls, matrix: Floats) -> Self:
        """Find the row space of `matrix`."""
        cells = np.flatnonzero(matrix.any(axis=0))
        lengths = np.linalg.norm(matrix, axis=1)
        lengths[lengths == 0] = 1
        rows = matrix[:, cells] / lengths[:, None]
        left, singular, right = np.linalg.svd(rows, len(rows) < len(cells) < 2 * len(rows))
        rank = np.count_nonzero(singular > RANK_TOLERANCE)
        basis = right[:rank]
        solve = basis.T @ (left[:, :rank] / singular[:rank] / lengths[:, None]).T
        return cls(cells, basis, right[rank:] if 2 * rank > len(cells) else None, solve)


class Hypotheses:
    """A family of hypotheses H x = c, without their null values c.

    One of rank one is its first non-zero row; it needs no matrix inverse, and it has
    an estimate and an interval. Its entry in `rows` is that row, and that of any other
    hypothesis is zero.
    """

    def __init__(self, labels: Sequence[str], matrices: Sequence[Floats]) -> None:
        self.labels = tuple(labels)
        self.matrices = tuple(matrices)
        self.ranks = np.ones(len(matrices), dtype=np.int64)
        self.rows = np.zeros((len(matrices), matrices[0].shape[1]))
        self.blocks: dict[int, Block] = {}
        self._leading = [0] * len(matrices)
        for index, matrix in enumerate(matrices):
            if len(matrix) > 1:
                block = Block.reduce(matrix)
                if len(block.basis) > 1:
                    self.ranks[index], self.blocks[index] = len(block.basis), block
                    continue
                self._leading[index] = int(np.argmax(matrix.any(axis=1)))
            self.rows[index] = matrix[self._leading[index]]

    def __len__(self) -> int:
        return len(self.labels)

    def row_values(self, values: Sequence[Floats]) -> Floats:
        """Pick the null value that goes with each entry of `rows`."""
        return np.array([c[row] for c, row in zip(values, self._leading, strict=True)])

    def are_contrasts(self) -> Bools:
        """Whether every row of each hypothesis sums to zero."""
        rows = np.concatenate(self.matrices)
        balanced = np.abs(rows.sum(axis=1)) <= RANK_TOLERANCE * np.abs(rows).sum(axis=1)
        starts = np.cumsum([0, *map(len, self.matrices[:-1])])
        return np.logical_and.reduceat(balanced, starts)
