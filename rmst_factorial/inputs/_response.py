"""Times and events, as floats and booleans."""

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Bools, Floats
from .._common.checks import listing
from .._common.labels import label
from .._common.warnings import DataWarning
from ._column import FLAG_WORDS, NUMBER, Column

_DAY = pd.Timedelta(days=1)

#: Times this close, relative to their size, differ only by rounding. The slack allows
#: for a difference of two much larger numbers, such as calendar years.
_TIE = 1e-10


def read_times(column: Column) -> tuple[Floats, str | None]:
    """Return the times with NaN for missing ones, and "days" if they were durations."""
    name, values = column.name, column.require_numbers().values
    if values.dtype.kind == "M":
        raise ValueError(
            f"{name!r} holds dates, such as {values.min()}, but the model needs the "
            "time since each subject's start. Subtract the start date, as in "
            "Surv(end - start, event), and give tau as a Timedelta."
        )
    if values.dtype.kind == "b":
        raise ValueError(
            f"{name!r} holds True and False but is used as the time. "
            "The time comes first: Surv(time, event)."
        )
    unit = "days" if values.dtype.kind == "m" else None
    time = (values / _DAY if unit else values).to_numpy()
    time = time.astype(np.float32 if time.dtype == np.float32 else float)
    if (invalid := np.isinf(time) | (time < 0)).any():
        time[invalid & (np.abs(time) <= _floor(time))] = 0
        invalid = np.isinf(time) | (time < 0)
    if invalid.any():
        raise ValueError(
            f"{name!r} has negative or infinite times in {invalid.sum():,} of its rows: "
            f"{listing(pd.unique(time[invalid]))}. Correct them, or set them to missing. "
            "A subject without an event gets the last time seen, and event 0."
        )
    return time, unit


def merge_ties(time: Floats, tau: float) -> Floats:
    """Make times that differ only by rounding equal to each other, or to tau."""
    relative = max(_TIE, 1.5 * float(np.finfo(time.dtype).eps))
    time = time.astype(float)
    distinct = np.unique(np.append(time, tau))
    tied = np.diff(distinct) <= relative * distinct[1:] + _floor(distinct)
    if not tied.any():
        return time
    cluster = np.append(0, np.cumsum(~tied))
    chosen = distinct[np.append(True, ~tied)]
    chosen[cluster[np.searchsorted(distinct, tau)]] = tau
    return chosen[cluster[np.searchsorted(distinct, time)]]


def _floor(time: Floats) -> float:
    """The rounding error near zero, where a relative tolerance is of no use."""
    finite = time[np.isfinite(time)]
    return 1e-12 * float(np.median(np.abs(finite))) if len(finite) else 0.0


def read_events(column: Column, usage: str) -> Bools:
    """Return True for events. `usage` has ``{}`` where the user writes the event."""
    name, values = column.name, column.values
    if column.is_text:
        codes = {
            text: float(text) if NUMBER.fullmatch(text) else FLAG_WORDS.get(text.lower())
            for text in column.texts()
        }
        if unknown := sorted(text for text, code in codes.items() if code is None):
            example = usage.replace("{}", f"{name} == {_likely_event(unknown)!r}")
            raise ValueError(
                f"The event {name!r} has the values {listing(unknown)}, but must be "
                f"0/1, True/False or yes/no. Say which is the event, as in {example}."
            )
        values = values.astype(object).map(codes)
    elif values.dtype.kind in "mM":
        raise ValueError(
            f"The event {name!r} holds dates or durations, but must be 0/1. If it is "
            "missing for censored subjects, write "
            f"{usage.replace('{}', name + '.notna()')}."
        )
    flags = values.to_numpy(dtype=float, na_value=np.nan)
    if ((flags != 0) & (flags != 1) & ~np.isnan(flags)).any():
        raise _not_binary(name, np.unique(flags[~np.isnan(flags)]), usage)
    return flags == 1


def _likely_event(texts: list[str]) -> str:
    words = ("dead", "death", "died", "deceased", "event", "y")
    return next((text for text in texts if text.lower() in words), texts[-1])


def _not_binary(name: str, codes: Floats, usage: str) -> ValueError:
    def example(code: int) -> str:
        return usage.replace("{}", f"{name} == {code}")

    if set(codes) <= {1, 2}:
        advice = (
            "R reads 2 as the event and other software reads 1, so say which it is: "
            f"{example(2)} or {example(1)}."
        )
    elif len(codes) <= 9:
        advice = (
            f"Say which value is the event, as in {example(int(min(codes[-1], 2)))}. "
            "All others then count as censored; competing risks are not modelled."
        )
    else:
        advice = "Check the order of the arguments: the time comes first."
    return ValueError(
        f"The event {name!r} has the values {listing(map(label, codes), quote=False)}, "
        f"but must be 0/1. {advice}"
    )


def censoring_flag(column: Column, alias: str, usage: str) -> list[DataWarning]:
    """Warn if the event is the ADaM censoring flag."""
    if alias.upper() != "CNSR":
        return []
    return [
        DataWarning(
            f"{column.name!r} is used as the event, but in the CDISC ADaM standard "
            "CNSR = 1 means censored and 0 means an event. You probably want "
            f"{usage.replace('{}', column.name + ' == 0')}."
        )
    ]


def is_duration(value: object) -> bool:
    """Whether `value` is a Python, pandas or NumPy duration."""
    return isinstance(value, datetime.timedelta | np.timedelta64)


def in_time_unit(name: str, value: Any, unit: str | None) -> Any:
    """Turn durations into days, also within a collection; leave the rest as it is."""
    if isinstance(value, pd.Series):
        return value.map(lambda item: in_time_unit(name, item, unit))
    if isinstance(value, Mapping):
        return {key: in_time_unit(name, item, unit) for key, item in value.items()}
    if isinstance(value, list | tuple | pd.Index) or getattr(value, "ndim", 0) > 0:
        return [in_time_unit(name, item, unit) for item in value]
    if not is_duration(value):
        return value
    if unit is None:
        raise TypeError(
            f"{name} is the duration {value}, but is compared with plain numbers. "
            f"Give {name} as a number in the same unit."
        )
    try:
        return pd.Timedelta(value) / _DAY
    except ValueError:
        raise ValueError(
            f"{name} is {value}, which has no fixed length. Give days."
        ) from None
