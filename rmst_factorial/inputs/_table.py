"""The user's data as named columns, of which only those in use are ever read."""

import difflib
import re
import unicodedata
from collections.abc import Hashable, Mapping, Sized
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Ints
from .._common.checks import listing
from ._column import Column, as_series


def column_names(data: Any) -> list[Any] | None:
    """The column names of a frame or a mapping; None for anything else."""
    if isinstance(data, Mapping):
        return list(data)
    if isinstance(data, np.ndarray):
        return list(data.dtype.names) if data.dtype.names else None
    if isinstance(data, pd.Series) or not isinstance(data, Sized):
        return None
    names = getattr(data, "column_names" if hasattr(data, "num_rows") else "columns", None)
    return None if names is None else list(names)


class Table:
    """A pandas, polars or Arrow frame or a dict of columns, cut to a subset of rows."""

    def __init__(self, data: Any, subset: Any = None) -> None:
        names = column_names(data)
        if names is None:
            raise TypeError(
                "data must be a pandas or polars DataFrame or a dict of columns, not "
                f"{type(data).__name__}. Read a file, or collect a lazy frame, first."
            )
        self.names = names
        self._data = data
        self._index = data.index if isinstance(data, pd.DataFrame) else None
        self._length = None if isinstance(data, Mapping) else len(data)
        self._subset = subset
        self._rows: Ints | None = None

    def find(self, name: Hashable) -> Hashable | None:
        """The column that an identifier refers to, given that Python normalises those."""
        if name in self.names:
            return name
        for column in self.names:
            if isinstance(column, str) and unicodedata.normalize("NFKC", column) == name:
                return column
        return None

    def column(self, name: Hashable) -> Column:
        """Read one of the table's columns."""
        if name not in self.names:
            raise self.unknown(name)
        if self.names.count(name) > 1:
            raise ValueError(
                f"The data have {self.names.count(name)} columns named {name!r}. "
                "Rename or drop all but one."
            )
        column = self.adopt(str(name), self._data[name])
        return replace(column, reads=frozenset([column.name]))

    @property
    def labels(self) -> pd.Index:
        """The index of the rows in the subset; their positions if there is no index."""
        index = pd.RangeIndex(self._length or 0) if self._index is None else self._index
        return index if self._rows is None else index[self._rows]

    def beside(self, name: str, vector: Any) -> Column:
        """Read a vector given apart from the data. A Series is matched by label."""
        index = self._index
        if (
            isinstance(vector, pd.Series)
            and index is not None
            and not vector.index.equals(index)
            and vector.index.is_unique
            and index.is_unique
            and any(
                len(vector) == len(labels) and labels.isin(vector.index).all()
                for labels in (index, self.labels.unique())
            )
        ):
            return Column.read(name, vector.reindex(self.labels))
        return self.adopt(name, vector)

    def fits(self, value: Any) -> bool:
        """Whether one of the caller's objects is a column for these rows."""
        shape = getattr(value, "shape", None)
        if not isinstance(shape, tuple) or len(shape) != 1:
            return False
        return self._length in (None, shape[0])

    def adopt(self, name: str, vector: Any) -> Column:
        """Read a vector as a column, after checking that its rows are the table's."""
        series = as_series(name, vector)
        if self._length is None:
            self._length = len(series)
        if len(series) != self._length:
            raise ValueError(
                f"{name!r} has {len(series)} values but the other columns have "
                f"{self._length}. Give one value for each subject."
            )
        if isinstance(vector, pd.Series):
            if self._index is None:
                self._index = vector.index
            if not vector.index.equals(self._index):
                raise ValueError(
                    f"The index of {name!r} differs from that of the other columns, so "
                    "their rows may not belong together. Align them, or pass arrays."
                )
        if self._subset is not None:
            if self._rows is None:
                self._rows = self._select(self._subset, self._length)
            series = series.iloc[self._rows]
        return Column.read(name, series)

    def unknown(self, name: object) -> ValueError:
        """The error for a column that does not exist."""
        keys = {column: _skeleton(column) for column in self.names}
        close = difflib.get_close_matches(_skeleton(name), set(keys.values()), 3)
        near = [column for key in close for column in keys if keys[column] == key]
        if any(name in re.split(r"[;\t|]", str(column)) for column in self.names):
            advice = f"They have {listing(self.names)}: read the file with the right sep=."
        elif near:
            advice = f"Did you mean {listing(near)}?"
            if not str(near[0]).isidentifier():
                advice += f" Rename it, or write Q({near[0]!r}) in the formula."
        elif self._index is not None and name in self._index.names:
            advice = "It is the index: use data.reset_index()."
        else:
            advice = f"The columns are {listing(self.names, 20)}."
        return ValueError(f"The data have no column {name!r}. {advice}")

    def _select(self, subset: Any, length: int) -> Ints:
        """Find the positions of ``data.loc[subset]``."""
        index = pd.RangeIndex(length) if self._index is None else self._index
        usage = "Give a boolean mask such as data['age'] > 50, or index labels."
        if isinstance(subset, str):
            raise TypeError(f"subset cannot be the text {subset!r}. {usage}")
        if not isinstance(subset, slice):
            if callable(subset):
                subset = subset(self._data)
            chosen = as_series("subset", subset)
            kind = pd.api.types.infer_dtype(chosen, skipna=True)
            if kind == "boolean":
                chosen = chosen.astype("boolean").fillna(False).astype(bool)
            elif len(chosen) == length > 2 and chosen.isin([0, 1]).all():
                raise ValueError(
                    "subset holds only 0 and 1, which would be read as index labels. "
                    "For a mask, write subset == 1."
                )
            subset = chosen if isinstance(subset, pd.Series) else chosen.to_numpy()
        try:
            rows = pd.Series(np.arange(length), index=index).loc[subset].to_numpy()
        except (
            KeyError,
            IndexError,
            TypeError,
            ValueError,
            pd.errors.IndexingError,
        ) as error:
            raise ValueError(
                f"subset does not select rows of the data ({error}). {usage}"
            ) from error
        if not index.is_unique and len(np.unique(rows)) < len(rows):
            raise ValueError(
                "The index has repeated labels, so subset would count some rows more "
                "than once. Give a boolean mask instead."
            )
        return rows


def _skeleton(name: object) -> str:
    """A name without its case, spaces, punctuation and byte-order mark."""
    return re.sub(r"[\W_]", "", str(name).replace("ï»¿", "")).casefold()


def name_of(vector: Any, default: str) -> str:
    """The name of a Series, if it has one."""
    name = getattr(vector, "name", None)
    return name if isinstance(name, str) and name else default
