"""The groups that a hypothesis speaks of: cells, or averages of cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._common.arrays import Floats
from .._common.checks import listing
from .._common.labels import label
from ._layout import Layout, Positions

_MAX_NAMED_GROUPS = 8


@dataclass(frozen=True)
class Groups:
    """Combinations of the `compared` factors, within one level of the `by` factors.

    Each row of `weights` averages the cells to one group.
    """

    names: Sequence[str]
    levels: Sequence[tuple[str, ...]]
    weights: Floats
    compared: Positions
    averaged: Positions
    suffix: str = ""

    @classmethod
    def split(cls, layout: Layout, compared: Positions, by: Positions = ()) -> list[Self]:
        """Return the groups within each level of `by`."""
        combinations, weights = layout.margins(by + compared)
        averaged = tuple(f for f in layout.factors if f not in by + compared)
        strata: dict[Positions, list[int]] = {}
        for row, levels in enumerate(combinations):
            strata.setdefault(levels[: len(by)], []).append(row)
        found = []
        for stratum, rows in strata.items():
            inner = [combinations[row][len(by) :] for row in rows]
            names = [layout.label(compared, levels) for levels in inner]
            bare = [layout.level_names(compared, levels) for levels in inner]
            suffix = f" | {layout.label(by, stratum)}" if by else ""
            found.append(cls(names, bare, weights[rows], compared, averaged, suffix))
        return found

    @classmethod
    def of(cls, layout: Layout, factors: Positions | None = None) -> Self:
        """Return the combinations of `factors`; by default the cells."""
        return cls.split(layout, factors or layout.factors)[0]

    def position(self, option: str, key: Any) -> int:
        """Find a group by its label, its level or its tuple of levels."""
        if isinstance(key, str) and key in self.names:
            return self.names.index(key)
        levels = tuple(map(label, key if isinstance(key, tuple | list) else [key]))
        if levels not in self.levels:
            raise ValueError(
                f"{option} names {key!r}, which is not among the groups{self.suffix}. "
                "Give a level if the groups are those of one factor, a tuple of levels "
                f"if of several, or one of {listing(self.names, 12)}."
            )
        return self.levels.index(levels)


def describe(row: Floats, names: Sequence[str], ratio: bool) -> str | None:
    """Write a combination of groups as a formula, unless it has too many to read."""
    if not 0 < np.count_nonzero(row) <= _MAX_NAMED_GROUPS:
        return None

    def side(sign: int) -> list[str]:
        pattern = "{1}^{0:.4g}" if ratio else "{0:.4g}*{1}"
        return [
            names[i]
            if np.isclose(abs(row[i]), 1)
            else pattern.format(abs(row[i]), names[i])
            for i in np.flatnonzero(sign * row > 0).tolist()
        ]

    added, subtracted = side(1), side(-1)
    if row[row != 0].tolist() == [1, -1, -1, 1]:  # A difference of differences.
        versus = " / " if ratio else " - "
        later, earlier = (
            added[1] + versus + subtracted[1],
            subtracted[0] + versus + added[0],
        )
        return f"({later}){versus}({earlier})"
    if ratio:
        return " / ".join([" * ".join(added) or "1", *subtracted])
    return " - ".join([" + ".join(added), *subtracted]).strip()
