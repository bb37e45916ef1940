"""One labelled hypothesis, and a family of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._common.arrays import RANK_TOLERANCE, Bools, Floats, Ints
from ._layout import Positions
from ._row_space import RowSpace


@dataclass(frozen=True)
class Group:
    """A cell or an average of cells: some factors, their levels, and each cell's weight."""

    factors: Positions
    levels: Positions
    weights: Floats


@dataclass(frozen=True)
class Hypothesis:
    """H mu = c, with what a report needs to state it.

    `rows` names each row of `matrix`. `value` is None if the user gave none. `meaning`
    is the null hypothesis in words, if there are better words than the equations.
    """

    label: str
    matrix: Floats
    rows: tuple[str, ...]
    value: Floats | None = None
    compared: Positions = ()
    averaged: Positions = ()
    meaning: str | None = None
    term: Positions | None = None  # The term of the formula that is tested.
    group: Group | None = None  # In a named family: what is estimated or compared.
    reference: Group | None = None  # What it is compared with; no factors for the mean.
    within: tuple[tuple[int, int], ...] = ()  # Each ``by`` factor, and its level.
    cause: int | None = None  # The one cause that it is about.
    names_causes: bool = False  # The matrix has a column for each cell and cause.

    @cached_property
    def row_space(self) -> RowSpace | None:
        """The reduced matrix; None for rank one, which needs no matrix inverse."""
        if len(self.matrix) == 1:
            return None
        space = RowSpace.of(self.matrix)
        return space if len(space.basis) > 1 else None

    @cached_property
    def leading(self) -> int:
        """The first row that is not zero. It stands for a hypothesis of rank one."""
        return int(np.argmax(self.matrix.any(axis=1))) if len(self.matrix) > 1 else 0


@dataclass(frozen=True)
class Family:
    """Hypotheses with distinct labels, which are tested together.

    `name` is that of a named family, such as "tukey", and None for the user's own.
    """

    hypotheses: Sequence[Hypothesis]
    name: str | None = None

    def __len__(self) -> int:
        return len(self.hypotheses)

    @property
    def labels(self) -> list[str]:
        """The label of each hypothesis."""
        return [hypothesis.label for hypothesis in self.hypotheses]

    @property
    def matrices(self) -> list[Floats]:
        """The matrix of each hypothesis."""
        return [hypothesis.matrix for hypothesis in self.hypotheses]

    @cached_property
    def row_spaces(self) -> dict[int, RowSpace]:
        """The hypotheses of rank two or more, by position."""
        spaces = enumerate(hypothesis.row_space for hypothesis in self.hypotheses)
        return {index: space for index, space in spaces if space is not None}

    @cached_property
    def ranks(self) -> Ints:
        """The degrees of freedom of each hypothesis."""
        ranks = np.ones(len(self), dtype=np.int64)
        for index, space in self.row_spaces.items():
            ranks[index] = len(space.basis)
        return ranks

    @cached_property
    def rows(self) -> Floats:
        """The row of each hypothesis of rank one, and zeros for the others."""
        rows = np.array([h.matrix[h.leading] for h in self.hypotheses], dtype=float)
        rows[list(self.row_spaces)] = 0
        return rows

    @cached_property
    def involved(self) -> Bools:
        """Which estimates any hypothesis speaks of."""
        return np.any([matrix.any(axis=0) for matrix in self.matrices], axis=0)

    def row_values(self, values: Sequence[Floats]) -> Floats:
        """Pick the null value that goes with each entry of `rows`."""
        pairs = zip(self.hypotheses, values, strict=True)
        return np.array([value[hypothesis.leading] for hypothesis, value in pairs])

    def are_contrasts(self, causes: int = 1) -> Bools:
        """Whether every row of each hypothesis sums to zero, within each of `causes`."""
        rows = np.concatenate(self.matrices)
        sums = np.abs(rows.reshape(len(rows), -1, causes).sum(axis=1)).max(axis=1)
        balanced = sums <= RANK_TOLERANCE * np.abs(rows).sum(axis=1)
        starts = np.cumsum([0, *map(len, self.matrices[:-1])])
        return np.logical_and.reduceat(balanced, starts)
