"""Frames with several rows for each subject, recognized by their other columns."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

from .._common.arrays import Ints
from .._common.checks import listing
from .._common.labels import label
from .._common.warnings import DataWarning
from ._column import Column
from ._table import Table

_ENDPOINT = re.compile(r"param(cd)?")

#: Names of subject identifiers, the surest first. A plain id may number the rows.
_SUBJECT = [
    re.compile(r"usubjid"),
    re.compile(r"(subj(ect)?|pat(ient)?|participant|person)(id|no|number)?|pt?id"),
    re.compile(r"id"),
]


def stacked_endpoints(
    table: Table, used: Ints, factors: Collection[str]
) -> list[DataWarning]:
    """Warn if the rows in use pool several endpoints, which no factor tells apart."""
    columns = list(_named(table, _ENDPOINT, used))
    if any(column.name in factors for column in columns):
        return []
    for column in sorted(columns, key=lambda column: column.name.lower(), reverse=True):
        if len(values := column.values.dropna().unique()) > 1:
            return [
                DataWarning(
                    f"{column.name!r} has the values {listing(map(label, values))}, so "
                    "the data seem to stack several endpoints, which are now analysed as "
                    f"one. Choose one with subset=data[{column.name!r}] == <value>."
                )
            ]
    return []


def repeated_subjects(
    table: Table, used: Ints, factors: Collection[str]
) -> list[DataWarning]:
    """Warn if a subject identifier repeats in the rows in use."""
    for pattern in _SUBJECT:
        counts = []
        for column in _named(table, pattern, used):
            distinct, rows = column.values.nunique(), int(column.values.count())
            # A factor, or a column with few values, names groups and not subjects.
            grouping = distinct <= max(2, rows / 100) or column.name in factors
            if rows and (pattern is _SUBJECT[0] or not grouping):
                counts.append((distinct / rows, distinct, rows, column.name))
        if counts:
            _, distinct, rows, name = max(counts)
            message = (
                f"{name!r} has only {distinct:,} different values in {rows:,} rows, so "
                "subjects seem to have several rows, which are now taken as independent. "
                f"Keep one row for each subject, or give cluster={name!r}."
            )
            return [DataWarning(message)] if distinct < rows else []
    return []


def _named(table: Table, pattern: re.Pattern[str], used: Ints) -> Iterator[Column]:
    for name in table.names:
        if pattern.fullmatch(re.sub(r"[\W_]", "", str(name).lower())):
            with suppress(ValueError, TypeError):  # The model does not need this column.
                yield table.column(name).take(used)
