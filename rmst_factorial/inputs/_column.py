"""One column in any container and dtype, reduced to a few plain kinds."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .._common.arrays import Bools, Ints
from .._common.checks import listing
from .._common.labels import label
from .._common.warnings import DataWarning

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")

FLAG_WORDS = {"yes": True, "true": True, "no": False, "false": False}

_NUMERIC_KINDS = {"integer", "floating", "mixed-integer-float", "decimal", "empty"}


@dataclass(frozen=True)
class Column:
    """Numbers, booleans, dates, durations or text, indexed from 0.

    Text is held as a Categorical of trimmed, non-empty strings. `order` has the labels
    of the levels if the user declared them, through a Categorical or ``C()``, and
    `reference` the level that ``Treatment()`` names. `reads` has the names of the user's
    columns that the values come from.
    """

    name: str
    values: pd.Series
    order: tuple[str, ...] | None = None
    reference: Any = None
    reads: frozenset[str] = frozenset()

    @classmethod
    def read(cls, name: str, data: Any) -> Self:
        """Clean anything one-dimensional. The user's object is not changed."""
        series = as_series(name, data).reset_index(drop=True)
        if isinstance(series.dtype, pd.ArrowDtype):
            series = series.array.__arrow_array__().to_pandas()
        if isinstance(series.dtype, pd.SparseDtype):
            series = series.sparse.to_dense()
        if isinstance(series.dtype, pd.CategoricalDtype):
            items = _trimmed(series.cat.categories)
            values = _from_codes(series.cat.codes.to_numpy(), items, series.cat.ordered)
            return cls(name, values, tuple(dict.fromkeys(filter(None, _labels(items)))))
        if series.dtype.kind in "biufmM":
            return cls(name, _widened(series))
        try:
            codes, uniques = pd.factorize(series)
        except TypeError as error:
            raise TypeError(
                f"{name!r} holds values that are neither numbers nor labels ({error}). "
                "Give one number or label for each subject, and several factors as a frame."
            ) from error
        return cls(name, _from_codes(codes, _trimmed(uniques)))

    @property
    def is_text(self) -> bool:
        """Whether the values are strings."""
        return isinstance(self.values.dtype, pd.CategoricalDtype)

    @property
    def missing(self) -> Bools:
        """Which rows have no value."""
        return self.values.isna().to_numpy()

    def texts(self) -> list[str]:
        """The distinct strings that occur."""
        return self.values.dropna().unique().to_numpy().tolist()

    def take(self, rows: Bools | Ints) -> Self:
        """Keep some rows."""
        if rows.dtype == bool and rows.all():
            return self
        return replace(self, values=self.values.iloc[rows].reset_index(drop=True))

    def parsed(self) -> Self:
        """Turn text into numbers if all of it is numbers."""
        if not self.is_text or not all(map(NUMBER.fullmatch, self.texts())):
            return self
        text = self.values.cat.remove_unused_categories().cat
        items = [
            int(t) if t.isdigit() and len(t) < 16 else float(t)
            for t in text.categories.to_numpy()
        ]
        return replace(self, values=_from_codes(text.codes.to_numpy(), items))

    def as_flags(self) -> Self:
        """Turn yes/no, true/false or 0/1 into booleans, if that is all there is."""
        if self.is_text and all(text.lower() in FLAG_WORDS for text in self.texts()):
            flags = [FLAG_WORDS.get(text.lower()) for text in self.values.cat.categories]
            return replace(
                self, values=_from_codes(self.values.cat.codes.to_numpy(), flags)
            )
        if self.values.dtype.kind in "if" and self.values.dropna().isin([0, 1]).all():
            return replace(self, values=_widened(self.values.astype("boolean")))
        return self

    def require_numbers(self) -> Self:
        """Turn text into numbers, or say which text is in the way."""
        column = self.parsed()
        if not column.is_text:
            return column
        bad = [text for text in self.texts() if not NUMBER.fullmatch(text)]
        remedy = "Correct these values, or set them to missing."
        if any(re.fullmatch(r"[\d. ]*,[\d,.]+", text) for text in bad):
            remedy = (
                "If that is a decimal comma, read the file with decimal=','; if it "
                "separates thousands, with thousands=','."
            )
        elif any(re.match(r"\d{1,4}[-/.]\w+[-/.]\d{2,4}", text) for text in bad):
            remedy = (
                "If these are dates, convert them with pandas.to_datetime and write "
                "Surv(end - start, event)."
            )
        elif any(text.startswith(">") or text.endswith("+") for text in bad):
            remedy = "Give a censored time as a plain number, with event 0."
        raise ValueError(
            f"{self.name!r} must hold numbers, but has the text {listing(bad)}. {remedy}"
        )


def as_series(name: str, data: Any) -> pd.Series:
    """Wrap a pandas, polars, Arrow, NumPy or plain sequence."""
    if isinstance(data, pd.Series):
        return data
    if isinstance(data, str | Mapping | Set) or len(getattr(data, "shape", [0])) != 1:
        data = None
    elif type(data).__module__.startswith("polars"):
        if type(data.dtype).__name__ == "Enum":
            data = pd.Categorical(data.to_numpy(), data.dtype.categories.to_list())
        else:
            data = data.to_numpy()
    elif type(data).__module__.startswith("pyarrow"):
        data = data.to_pandas()
    if not isinstance(data, Iterable):
        raise TypeError(
            f"{name!r} must be one column, with a value for each subject: "
            "a Series, a one-dimensional array or a list."
        )
    return pd.Series(data)


def case_variants(name: str, texts: Iterable[str]) -> list[DataWarning]:
    """Warn of strings that differ only in letter case."""
    groups: dict[str, list[str]] = {}
    for text in sorted(set(texts)):
        groups.setdefault(text.strip().casefold(), []).append(text)
    variants = [text for group in groups.values() if len(group) > 1 for text in group]
    if not variants:
        return []
    return [
        DataWarning(
            f"{name!r} involves values that differ only in letter case or outer "
            f"spaces: {listing(variants)}. They are kept apart. If they mean the same, "
            "unify them, for example with .str.lower()."
        )
    ]


def _trimmed(distinct: pd.Index) -> list[Any]:
    """Turn each text into its label, or into None if it is empty."""
    if distinct.inferred_type == "string":
        texts = distinct.to_numpy().tolist()
        if "".join(texts).isascii():  # The usual case, and far quicker.
            return [text.strip() or None for text in texts]
    items = [  # pandas.read_sas gives bytes.
        item.decode(errors="backslashreplace") if isinstance(item, bytes) else item
        for item in distinct.array
    ]
    return [(label(item) or None) if isinstance(item, str) else item for item in items]


def _labels(trimmed: Iterable[object]) -> list[str | None]:
    return [x if x is None or isinstance(x, str) else label(x) for x in trimmed]


def _widened(series: pd.Series) -> pd.Series:
    """Use dtypes that cannot overflow or wrap around in a formula's arithmetic."""
    kind, complete = series.dtype.kind, not series.hasnans
    if kind == "b":
        return series.astype(bool if complete else "boolean")
    if kind in "iu" and complete:
        return series.astype(np.int64)
    if kind in "iuf":
        single = kind == "f" and series.dtype.itemsize == 4  # Its ties are wider.
        dtype = np.float32 if single else np.float64
        return pd.Series(series.to_numpy(dtype=dtype, na_value=np.nan))
    return series


def _from_codes(codes: Ints, items: Sequence[object], ordered: bool = False) -> pd.Series:
    """Build a column from distinct Python objects; code -1 and None are missing."""
    kind = pd.api.types.infer_dtype(list(items), skipna=True)
    distinct = pd.Series([*items, None], dtype=object)
    if all(item is None for item in items) or kind in _NUMERIC_KINDS:
        complete = (codes >= 0).all() and None not in items
        if kind == "integer" and complete:
            return pd.Series(np.array(items)[codes])
        distinct = distinct.astype(float)
    elif kind == "boolean":
        distinct = distinct.astype("boolean")
    elif kind in ("date", "datetime", "datetime64"):
        aware = any(getattr(item, "tzinfo", None) for item in items)
        distinct = pd.to_datetime(distinct, utc=aware)
    elif kind in ("timedelta", "timedelta64"):
        distinct = pd.to_timedelta(distinct)
    else:
        merged, categories = pd.factorize(np.array([*_labels(items), None], dtype=object))
        return pd.Series(pd.Categorical.from_codes(merged[codes], categories, ordered))
    return _widened(distinct.iloc[codes].reset_index(drop=True))
