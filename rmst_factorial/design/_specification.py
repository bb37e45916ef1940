"""Read one hypothesis: a term's name, a matrix or a constraint."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from patsy.constraint import linear_constraint

from .._common.arrays import Floats
from .._common.checks import listing
from ._groups import Groups, describe
from ._hypothesis import Hypothesis
from ._layout import Layout
from ._terms import term_hypotheses, term_hypothesis


def one_hypothesis(
    layout: Layout, spec: Any, ratio: bool, groups: Groups | None = None
) -> Hypothesis:
    """Read anything that ``wald_test`` takes. By default its groups are the cells."""
    if spec is None or (isinstance(spec, str) and layout.find(spec)):
        if groups is not None:
            raise ValueError(
                f"factor= and by= do not apply to the term {spec!r}. Leave them out."
            )
        return _all_terms(layout, ratio) if spec is None else _term(layout, spec, ratio)
    if isinstance(spec, str):
        return _constraint(layout, spec, ratio, groups)
    if isinstance(spec, list | tuple) and spec and all(isinstance(x, str) for x in spec):
        return _jointly([one_hypothesis(layout, item, ratio, groups) for item in spec])
    groups = groups or Groups.of(layout)
    matrix, value = spec if is_pair(spec) else (spec, None)
    coefficients, names = _matrix(matrix, groups.names)
    if isinstance(value, pd.Series) and names is not None:
        value = aligned("The null value c", value, names)
    if value is not None:
        value = numbers("The null value c", value)
        if value.size not in (1, len(coefficients)):
            raise ValueError(
                f"The null value c has {value.size} entries but H has "
                f"{len(coefficients)} rows. Give one number, or one for each row."
            )
        value = np.broadcast_to(value.ravel(), len(coefficients))
    hypothesis = _combination(groups, coefficients, value, ratio)
    if names is None:
        return hypothesis
    rows = tuple(name + groups.suffix for name in names)
    return replace(hypothesis, rows=rows, label=", ".join(rows))


def is_pair(spec: Any) -> bool:
    """Whether `spec` is a tuple (H, c)."""
    if not isinstance(spec, tuple) or len(spec) != 2:
        return False
    return hasattr(spec[0], "__len__") and not isinstance(spec[0], str)


def numbers(name: str, values: Any) -> Floats:
    """Return an array of finite numbers."""
    try:
        array = np.array(values)
        valid = array.dtype.kind not in "UScmM"
        array = array.astype(float) if valid else array
    except (TypeError, ValueError):
        valid = False
    if not valid or not np.isfinite(array).all():
        raise ValueError(
            f"{name} must hold finite numbers, in rows of equal length, not {values!r}."
        )
    return array


def aligned(name: str, values: pd.Series, rows: Sequence[str]) -> pd.Series:
    """Put a Series in the order of `rows`, unless it has no labels of its own."""
    labels = list(map(str, values.index))
    if values.index.dtype.kind in "iu" or labels == list(rows):
        return values
    if sorted(labels) != sorted(set(rows)):
        raise ValueError(
            f"{name} is matched by label and has {listing(labels)}, but the rows are "
            f"{listing(rows)}. Use these labels, or give a list."
        )
    return values.iloc[[labels.index(row) for row in rows]]


def _jointly(parts: Sequence[Hypothesis]) -> Hypothesis:
    """The hypothesis that all parts hold."""
    values = [np.zeros(len(p.rows)) if p.value is None else p.value for p in parts]
    return Hypothesis(
        label=listing((part.label for part in parts), 3, quote=False),
        matrix=np.concatenate([part.matrix for part in parts]),
        rows=tuple(row for part in parts for row in part.rows),
        value=np.concatenate(values) if any(map(np.any, values)) else None,
        compared=tuple(sorted({f for part in parts for f in part.compared})),
        averaged=tuple(sorted({f for part in parts for f in part.averaged})),
    )


def _all_terms(layout: Layout, ratio: bool) -> Hypothesis:
    terms = term_hypotheses(layout, ratio)
    meaning = f"no effect of any term ({listing((t.label for t in terms), quote=False)})"
    if layout.factors in layout.terms:
        meaning = "all cells have the same RMST"
    return replace(
        _jointly(terms), label="all terms", compared=(), averaged=(), meaning=meaning
    )


def _term(layout: Layout, name: str, ratio: bool) -> Hypothesis:
    term = tuple(sorted(layout.find(name) or ()))
    if term not in layout.terms:
        raise ValueError(
            f"{name!r} is not a term of the formula. "
            f"The terms are {listing(map(layout.name, layout.terms), 15)}."
        )
    return term_hypothesis(layout, term, ratio)


def _constraint(
    layout: Layout, text: str, ratio: bool, groups: Groups | None
) -> Hypothesis:
    """Parse a constraint on the groups; on the cells it may name factor levels too."""
    choices = [groups or Groups.of(layout)]
    if groups is None and len(layout.factors) > 1:
        choices += [
            Groups.of(layout, (f,)) for f in layout.factors if not layout.parents[f]
        ]
    names = [name for choice in choices for name in choice.names]
    try:
        with np.errstate(all="ignore"):
            constraint = linear_constraint(text, names)
    except Exception as error:  # Not all that patsy raises is a PatsyError.
        raise ValueError(
            f"{text!r} is neither a term nor a valid constraint "
            f"({getattr(error, 'message', error)}). The terms are "
            f"{listing(map(layout.name, layout.terms), 15)}. A constraint is a linear "
            f"equation such as '{names[1]} - {names[0]} = 0' in {listing(names, 12)}."
        ) from None
    coefficients = numbers(f"The constraint {text!r}", constraint.coefs)
    value = numbers(f"The constraint {text!r}", constraint.constants).ravel() + 0.0
    if ratio and value.any():
        raise ValueError(
            f"The constant in {text!r} is a difference, which has no meaning on a ratio "
            "scale. Leave it out, and give the ratio as value= or as c in (H, c)."
        )
    owners = np.repeat(np.arange(len(choices)), [len(c.names) for c in choices])
    used = [choices[owner] for owner in np.unique(owners[coefficients.any(axis=0)])]
    joined = replace(
        choices[0],
        names=names,
        weights=np.concatenate([choice.weights for choice in choices]),
        compared=tuple(sorted({f for choice in used for f in choice.compared})),
        averaged=tuple(sorted({f for choice in used for f in choice.averaged})),
    )
    return _combination(joined, coefficients, value if value.any() else None, ratio)


def _combination(
    groups: Groups, coefficients: Floats, value: Floats | None, ratio: bool
) -> Hypothesis:
    matrix = coefficients @ groups.weights
    matrix[np.abs(matrix) <= 1e-14 * np.abs(coefficients) @ groups.weights] = 0
    require_nonzero(matrix)
    rows = tuple(
        (describe(row, groups.names, ratio) or f"contrast {number}") + groups.suffix
        for number, row in enumerate(coefficients, 1)
    )
    return Hypothesis(
        equations(rows, value), matrix, rows, value, groups.compared, groups.averaged
    )


def equations(rows: Sequence[str], value: Floats | None) -> str:
    """Label a hypothesis by its first rows, with the null values if there are any."""
    if value is not None and value.any():
        rows = [f"{row} = {c:.10g}" for row, c in zip(rows, value, strict=True)]
    return listing(rows, 3, quote=False)


def require_nonzero(matrix: Floats) -> None:
    """Refuse a hypothesis that says nothing."""
    if not matrix.any():
        raise ValueError(
            "A hypothesis has only zero coefficients, so it says nothing about the "
            "RMSTs. Remove it, or give at least one cell a non-zero coefficient."
        )


def _matrix(matrix: Any, names: Sequence[str]) -> tuple[Floats, list[str] | None]:
    """Return a 2-D array with a column for each name, and the user's row labels."""
    labels = None
    expected = f"one column for each of these, in order: {listing(names, 64)}"
    if isinstance(matrix, pd.Series):
        matrix = matrix.to_frame().T
    if isinstance(matrix, pd.DataFrame):
        columns = list(matrix.columns)
        if len(columns) != len(names) or set(columns) != set(names):
            odd = [c for c in columns if c not in names or columns.count(c) > 1]
            problem = (
                f"has the unknown or repeated columns {listing(odd)}"
                if odd
                else f"lacks {listing(name for name in names if name not in columns)}"
            )
            raise ValueError(
                f"A DataFrame of contrasts is aligned by its column labels, and this "
                f"one {problem}. Give it {expected}."
            )
        if matrix.index.dtype.kind not in "iu":
            labels = [str(row) for row in matrix.index]
        matrix = matrix[list(names)].to_numpy()
    array = np.atleast_2d(numbers("A hypothesis matrix", matrix))
    if array.ndim != 2 or array.shape[1] != len(names):
        raise ValueError(
            f"The hypothesis matrix has shape {array.shape}, but needs {len(names)} "
            f"columns: {expected}."
        )
    return array, labels
