"""Keep a missing value missing in an expression.

In plain Python ``status == 2`` is False where the status is unknown, which would censor
that subject. So an expression is evaluated only on the rows where its columns have
values, and is missing on the others. It is also missing where it compares something
that it has itself made missing, as in ``status.replace(9, np.nan) == 2``.
"""

import ast
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Bools
from ._column import Column
from ._usage import Usage

_COMPARISONS = {"isin", "eq", "ne", "lt", "le", "gt", "ge", "between", "astype"}

References = Sequence[tuple[ast.AST, Column]]


def handled_columns(usage: Usage, references: References) -> set[str]:
    """The columns that the expression tests for missing values, and so takes care of."""
    return {column.name for node, column in references if usage.tests_for_missing(node)}


def known_rows(usage: Usage, references: References) -> Bools:
    """The rows without a missing value that the expression fails to handle."""
    handled = handled_columns(usage, references)
    known = np.ones(len(references[0][1].values), dtype=bool)
    for node, column in references:
        if column.name not in handled and not usage.may_be_missing(node):
            known &= ~column.missing
    return known


def spread(column: Column, rows: Bools) -> Column:
    """Put a column's values in the marked rows, and make the others missing."""
    if rows.all():
        return column
    values = column.values
    values = values.astype("boolean") if values.dtype == bool else values
    values = values.set_axis(np.flatnonzero(rows)).reindex(range(len(rows)))
    return replace(column, values=values)


class Watcher(ast.NodeTransformer):
    """Rewrites an expression to note the rows in which a compared value is missing."""

    NAME = "__watch__"

    def __init__(self, rows: int, handled: Collection[str]) -> None:
        self.lost = np.zeros(rows, dtype=bool)
        self._handled = handled

    def __call__(self, value: Any) -> Any:
        """Pass a value on, at run time."""
        if getattr(value, "shape", None) == self.lost.shape:
            self.lost |= np.asarray(pd.isna(value))
        return value

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        node.left, *node.comparators = map(self._watched, [node.left, *node.comparators])
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if node.attr in _COMPARISONS:
            node.value = self._watched(node.value)
        return node

    def _watched(self, node: ast.expr) -> ast.expr:
        if any(getattr(part, "id", None) in self._handled for part in ast.walk(node)):
            return node
        return ast.Call(ast.Name(self.NAME, ast.Load()), [node], [])
