"""One labelled hypothesis."""

from dataclasses import dataclass

from .._common.arrays import Floats
from ._layout import Positions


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
