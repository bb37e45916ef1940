"""Arguments that give something for each cell, and layouts made from such arguments."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import listing
from .._common.labels import label
from ._groups import Groups
from ._layout import Layout, crossed_terms, require_few_cells, require_few_factors

_LISTS = list | tuple | np.ndarray | pd.Series


def by_cell(layout: Layout, name: str, given: Any) -> list[Any]:
    """Read one value for all cells, a list in their order, or a mapping from cells."""
    if isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex):
        given = given.to_dict()
    if isinstance(given, Mapping):
        cells = Groups.of(layout)
        values = {cells.position(name, key): value for key, value in given.items()}
        absent = [cell for index, cell in enumerate(cells.names) if index not in values]
        if absent or len(values) < len(given):
            problem = f"has no entry for {listing(absent)}" if absent else "repeats a cell"
            raise ValueError(f"{name} {problem}. Give exactly one entry for each cell.")
        return [values[index] for index in range(len(values))]
    if not isinstance(given, _LISTS):
        return [given] * len(layout.cells)
    if len(given) != len(layout.cells):
        raise ValueError(
            f"{name} has {len(given)} entries for {len(layout.cells)} cells. "
            f"Give one for all, or one for each of {listing(layout.labels, 12)}."
        )
    return list(given)


def weights_by_cell(layout: Layout, time_weight: Any) -> list[Callable[..., Any] | None]:
    """Read ``time_weight``: None, one function, or a mapping from cell to function."""
    functions = time_weight.values() if isinstance(time_weight, Mapping) else [time_weight]
    if time_weight is not None and not all(map(callable, functions)):
        raise TypeError(
            "time_weight must be a function of time, or a mapping from each cell to "
            f"such a function, not {time_weight!r}."
        )
    return by_cell(layout, "time_weight", time_weight)


def planned_layout(factors: Any, arguments: Sequence[Any]) -> Layout:
    """A crossed layout from `factors`, or else from arguments for `by_cell`."""
    if not isinstance(factors, Mapping):
        factors = _implied_levels(["group"] if factors is None else factors, arguments)
    levels = [
        [label(x) for x in given]
        if isinstance(given, Iterable) and not isinstance(given, str)
        else []
        for given in factors.values()
    ]
    if (
        not levels
        or any(len(set(x)) < max(2, len(x)) for x in levels)
        or {"time", "event"} & set(factors)
    ):
        raise ValueError(
            f"The factors {factors!r} are not valid. Each needs a list of at least two "
            "distinct levels, and a name other than 'time' and 'event'."
        )
    require_few_factors(len(levels))
    require_few_cells(math.prod(map(len, levels)), f"The factors {listing(factors, 10)}")
    cells = list(product(*(range(len(x)) for x in levels)))
    return Layout(list(map(str, factors)), levels, crossed_terms(len(levels)), cells)


def _implied_levels(names: Any, arguments: Sequence[Any]) -> dict[str, list[Any]]:
    names = [names] if isinstance(names, str) else list(names)
    for given in arguments:
        if isinstance(given, Mapping):
            keys = [key if isinstance(key, tuple) else (key,) for key in given]
            if all(len(key) == len(names) for key in keys):
                columns = zip(*keys, strict=True)
                return {
                    n: list(dict.fromkeys(c)) for n, c in zip(names, columns, strict=False)
                }
        elif isinstance(given, _LISTS) and len(names) == 1:
            return {names[0]: list(range(1, len(given) + 1))}
    raise ValueError(
        f"The levels of {listing(names)} cannot be told from the arguments. Give them "
        "as in factors={'drug': ['placebo', 'active'], 'diet': ['usual', 'new']}."
    )
