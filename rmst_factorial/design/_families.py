"""Families of hypotheses: the named ones, and the user's own."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from numbers import Real
from typing import Any

from .._common.arrays import Floats
from .._common.checks import choice
from ._groups import Groups
from ._hypothesis import Hypothesis
from ._layout import Layout
from ._specification import equations, is_pair, one_hypothesis, require_nonzero
from ._terms import term_hypotheses, term_hypothesis

MAX_HYPOTHESES = 5000

_TITLES = {
    "tukey": "All pairs (Tukey)",
    "dunnett": "Each against a control (Dunnett)",
    "grand-mean": "Each against the mean of all",
    "sequential": "Each against the one before",
    "terms": "The terms of the formula",
    "cells": "Each RMST on its own",
}
FAMILY_NAMES = tuple(_TITLES)

#: The options of `build_family` that users give.
SELECTION = ("factor", "by", "control")

_Rows = Iterator[tuple[str, Floats]]


@dataclass(frozen=True)
class Family:
    """Hypotheses with distinct labels."""

    title: str
    hypotheses: Sequence[Hypothesis]

    @property
    def labels(self) -> list[str]:
        """The label of each hypothesis."""
        return [hypothesis.label for hypothesis in self.hypotheses]

    @property
    def estimates_only(self) -> bool:
        """Whether the rows are RMSTs themselves, for which 0 is no reference."""
        return self.title == _TITLES["cells"]

    @property
    def matrices(self) -> list[Floats]:
        """The matrix of each hypothesis."""
        return [hypothesis.matrix for hypothesis in self.hypotheses]


def build_family(
    layout: Layout,
    contrast: Any,
    factor: Any = None,
    by: Any = None,
    control: Any = None,
    ratio: bool = False,
) -> Family:
    """Read the arguments of ``multiple_comparisons`` that say what is compared."""
    name = None
    if isinstance(contrast, str) and not _is_hypothesis(layout, contrast):
        name = choice("contrast", contrast, FAMILY_NAMES)
    if control is not None and name != "dunnett":
        raise ValueError(f"control={control!r} applies only to contrast='dunnett'.")
    plain = factor is None and by is None
    if name == "terms":
        if not plain:
            raise ValueError("factor= and by= do not apply to contrast='terms'.")
        return Family(_TITLES[name], term_hypotheses(layout, ratio))

    strata = _strata(layout, factor, by)
    if name is None:
        own: list[Hypothesis] = []
        for groups in strata:
            found = _own(layout, contrast, ratio, None if plain else groups)
            _require_few(len(found) * len(strata))
            own += found
        return _family("Custom hypotheses", own)
    if name != "cells":
        strata = [groups for groups in strata if len(groups.names) > 1]
    if name == "tukey":
        _require_few(sum(math.comb(len(groups.names), 2) for groups in strata))
    named = [
        Hypothesis(
            label + groups.suffix,
            row[None],
            (label + groups.suffix,),
            compared=groups.compared,
            averaged=groups.averaged,
        )
        for groups in strata
        for label, row in _named(name, groups, control, ratio)
    ]
    return _family(_TITLES[name], named)


def interactions_under(layout: Layout, family: Family, ratio: bool) -> list[Hypothesis]:
    """The interactions of a factor that `family` compares with one that it averages."""
    pairs = {
        (compared, averaged)
        for hypothesis in family.hypotheses
        for compared in hypothesis.compared
        for averaged in hypothesis.averaged
        if compared not in layout.parents[averaged] + layout.units[averaged]
    }
    return [
        term_hypothesis(layout, term, ratio)
        for term in layout.terms
        if any(first in term and second in term for first, second in pairs)
    ]


def _is_hypothesis(layout: Layout, text: str) -> bool:
    return text.lower() not in FAMILY_NAMES and bool("[" in text or layout.find(text))


def _strata(layout: Layout, factor: Any, by: Any) -> list[Groups]:
    within = () if by is None else layout.with_parents(layout.select("by", by))
    chosen = () if factor is None else layout.select("factor", factor)
    compared = layout.with_parents(chosen) or layout.factors
    compared = tuple(f for f in compared if f not in within)
    if not compared or set(chosen) & set(within):
        raise ValueError(
            f"by={by!r} fixes the level of {layout.name(within, ', ')}, so that is not "
            "left to compare. Name different factors in factor= and by=."
        )
    return Groups.split(layout, compared, within)


def _named(name: str, groups: Groups, control: Any, ratio: bool) -> _Rows:
    names, weights, versus = groups.names, groups.weights, " / " if ratio else " - "
    if name == "cells":
        return zip(names, weights, strict=True)
    if name == "grand-mean":
        mean = versus + ("geometric mean" if ratio else "mean")
        return zip([n + mean for n in names], weights - weights.mean(axis=0), strict=True)
    first = 0 if control is None else groups.position("control", control)
    pairs: dict[str, Callable[[range], Iterable[tuple[int, ...]]]] = {
        "tukey": lambda positions: combinations(positions, 2),
        "dunnett": lambda positions: ((first, i) for i in positions if i != first),
        "sequential": pairwise,
    }
    return (
        (names[later] + versus + names[earlier], weights[later] - weights[earlier])
        for earlier, later in pairs[name](range(len(names)))
    )


def _own(
    layout: Layout, contrast: Any, ratio: bool, groups: Groups | None
) -> list[Hypothesis]:
    """One hypothesis for each item of a list or dict, or for each row of a matrix."""
    suffix = groups.suffix if groups else ""
    if hasattr(contrast, "__len__") and not isinstance(contrast, str):
        _require_few(len(contrast[0] if is_pair(contrast) else contrast))
    if isinstance(contrast, Mapping):
        return [
            replace(one_hypothesis(layout, item, ratio, groups), label=f"{key}{suffix}")
            for key, item in contrast.items()
        ]
    if _is_list_of_hypotheses(contrast):
        return [one_hypothesis(layout, item, ratio, groups) for item in contrast]
    whole = one_hypothesis(layout, contrast, ratio, groups)
    if whole.meaning:  # A term stays in one piece.
        return [whole]
    split = []
    for index, name in enumerate(whole.rows):
        row = slice(index, index + 1)
        require_nonzero(whole.matrix[row])
        value = None if whole.value is None else whole.value[row]
        split.append(
            replace(
                whole,
                label=equations([name], value),
                matrix=whole.matrix[row],
                rows=(name,),
                value=value,
            )
        )
    return split


def _is_list_of_hypotheses(contrast: Any) -> bool:
    if not isinstance(contrast, list | tuple) or is_pair(contrast):
        return False
    return not contrast or not all(isinstance(item, Real) for item in contrast)


def _family(title: str, hypotheses: list[Hypothesis]) -> Family:
    if not hypotheses:
        raise ValueError(
            "The family has no hypothesis. Give at least one, and with by= leave at "
            "least two groups to compare."
        )
    _require_few(len(hypotheses))
    seen: Counter[str] = Counter()
    for index, hypothesis in enumerate(hypotheses):
        label = hypothesis.label
        while seen[label]:
            seen[hypothesis.label] += 1
            label = f"{hypothesis.label} ({seen[hypothesis.label]})"
        seen[label] += 1
        if label != hypothesis.label:
            hypotheses[index] = replace(hypothesis, label=label)
    return Family(title, hypotheses)


def _require_few(count: int) -> None:
    if count > MAX_HYPOTHESES:
        raise ValueError(
            f"The family has {count:,} hypotheses, and the limit is {MAX_HYPOTHESES:,}. "
            "Narrow it with factor= or by=, or use contrast='dunnett'."
        )
