"""Hand an expression a column as text, numbers or booleans: whichever it expects."""

import ast

import pandas as pd

from .._common.checks import listing
from .._common.warnings import DataWarning
from ._column import Column, case_variants
from ._usage import Usage


def operand(
    usage: Usage, node: ast.AST, column: Column, code: str
) -> tuple[pd.Series, list[DataWarning]]:
    """Return the values that stand for `node` in the expression `code`, and any doubts."""
    constants = usage.compared_with(node)
    strings = [item for item in constants if isinstance(item, str)]
    if not strings and not usage.reads_as_text(node):
        column = column.parsed()
        numeric = bool(constants) or usage.needs_numbers(node)
        if usage.in_logic(node) or (numeric and column.is_text):
            column = column.as_flags()
    values = column.values

    if not column.is_text:
        if strings and strings == constants and values.dtype.kind in "bif":
            raise ValueError(
                f"{code!r} compares {column.name!r} with the text {listing(strings)}, but "
                "it holds numbers or booleans. Drop the quotes."
            )
        if values.dtype.kind == "b" and not values.hasnans:
            values = values.astype(bool)
        return values, []

    if constants and not strings:
        raise ValueError(
            f"{code!r} compares {column.name!r} with a number, but it holds the text "
            f"{listing(column.texts())}. Compare it with text in quotes, or correct the "
            "values that are not numbers."
        )
    if usage.needs_numbers(node):
        column.require_numbers()
    doubts = []
    if strings and usage.tests_equality(node):
        doubts = _misspellings(column, strings, code)
    return (values if column.order else values.astype(object)), doubts


def _misspellings(column: Column, strings: list[str], code: str) -> list[DataWarning]:
    texts = column.texts()
    if (variants := case_variants(code, texts + strings)) or set(texts) & set(strings):
        return variants
    return [
        DataWarning(
            f"{code!r} looks for {listing(strings)}, but {column.name!r} holds only "
            f"{listing(texts)}. Check the spelling."
        )
    ]
