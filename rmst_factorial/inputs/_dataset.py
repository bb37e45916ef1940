"""The door: every data set passes through here, and leaves as plain arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .._common.arrays import Bools, Floats, Ints
from .._common.checks import choice, counted, listing, positive, real
from .._common.subjects import Subjects
from .._common.warnings import DataWarning
from ..design import (
    Layout,
    Positions,
    crossed_terms,
    require_few_cells,
    require_few_factors,
)
from ._column import Column
from ._expression import Evaluator
from ._factor import Factor
from ._formula import Formula
from ._response import (
    censoring_flag,
    in_time_unit,
    is_duration,
    merge_ties,
    read_events,
    read_times,
)
from ._table import Table, column_names


@dataclass(frozen=True)
class _Columns:
    """What a formula or the array constructor supplies."""

    formula: str
    time: Column
    event: Column
    event_alias: str
    event_usage: str
    factors: Sequence[Column]
    aliases: Sequence[str]
    terms: Sequence[Positions]
    warnings: Sequence[DataWarning] = ()


@dataclass(frozen=True)
class Dataset:
    """Complete, valid rows, each assigned to a cell."""

    formula: str
    subjects: Subjects
    layout: Layout
    tau: float
    start: float  # Where the area begins; never before the landmark.
    durations: bool  # The times were durations, and are now days.
    unit: str | None  # The name of the unit of time.
    dropped: int  # Incomplete rows.
    warnings: tuple[DataWarning, ...]
    landmark: float | None = None
    before_landmark: int = 0  # Subjects left out, as they do not outlast the landmark.
    weightless: int = 0  # Rows left out, as their weight or count is 0.
    index: pd.Index | None = None  # The labels of the rows in use, if any are weighted.
    #: What the user gave as "entry", "weights", "freq_weights", "cluster", "covariates".
    sources: Mapping[str, str] = field(default_factory=dict)
    covariate_names: tuple[str, ...] = ()  # One for each column of the covariates.

    @classmethod
    def from_formula(
        cls, text: str, data: Any, subset: Any, namespace: Mapping[str, Any], **options: Any
    ) -> Self:
        """Evaluate a formula on a frame."""
        formula = Formula.parse(text)
        evaluator = Evaluator(Table(data, subset), namespace)
        columns = _Columns(
            formula=" ".join(text.split()),
            time=evaluator.evaluate(formula.time),
            event=evaluator.evaluate(formula.event),
            event_alias=evaluator.alias(formula.event),
            event_usage=f"Surv({formula.time}, {{}})",
            factors=[evaluator.evaluate(code) for code in formula.factors],
            aliases=[evaluator.alias(code) for code in formula.factors],
            terms=formula.terms,
            warnings=evaluator.warnings,
        )
        return cls._build(columns, **options)

    @classmethod
    def from_arrays(cls, time: Any, event: Any, groups: Any, **options: Any) -> Self:
        """Read separate columns; several factors are fully crossed."""
        if column_names(groups) is None:
            groups = {_name(groups, "group"): groups}
        table = Table(groups)
        if not table.names:
            raise ValueError("groups has no columns. Give at least one factor.")
        require_few_factors(len(table.names))
        factors = [table.column(name) for name in table.names]
        time = table.adopt(_name(time, "time"), time)
        event = table.adopt(_name(event, "event"), event)
        names = [factor.name for factor in factors]
        columns = _Columns(
            formula=f"Surv({time.name}, {event.name}) ~ {' * '.join(names)}",
            time=time,
            event=event,
            event_alias=event.name,
            event_usage="RMSTANOVA(time, {}, groups, ...)",
            factors=factors,
            aliases=names,
            terms=crossed_terms(len(factors)),
        )
        return cls._build(columns, **options)

    @classmethod
    def _build(cls, columns: _Columns, tau: Any, start: Any, missing: str) -> Self:
        time, unit = read_times(columns.time)
        event = read_events(columns.event, columns.event_usage)
        keep = _complete_rows([columns.time, columns.event, *columns.factors], missing)
        tau, start = _window(tau, start, unit, columns.time.name)

        factors = [
            Factor.read(column if keep.all() else column.take(keep))
            for column in columns.factors
        ]
        cell, cells = _assign_cells(factors)
        time, event = merge_ties(time[keep], tau), event[keep]
        _require_events(time, event, tau, columns.event.name)

        doubts = [warning for factor in factors for warning in factor.warnings()]
        names, levels = [f.name for f in factors], [f.levels for f in factors]
        try:
            layout = Layout(names, levels, columns.terms, cells, columns.aliases)
        except ValueError as error:  # A misspelt level is the usual cause of an empty cell.
            raise ValueError(" ".join(map(str, [error, *doubts]))) from None
        flag = censoring_flag(columns.event, columns.event_alias, columns.event_usage)
        warnings = [*columns.warnings, *flag, *doubts]
        return cls(
            formula=columns.formula,
            subjects=Subjects(time, event, cell),
            layout=layout,
            tau=tau,
            start=start,
            durations=unit is not None,
            unit=unit,
            dropped=len(keep) - len(time),
            warnings=tuple({str(warning): warning for warning in warnings}.values()),
        )

    def read_taus(self, taus: Any) -> list[float]:
        """Read other horizons, as durations or as numbers in the unit of the results."""
        if not isinstance(taus, Iterable) or len(taus := list(taus)) < 2:
            raise ValueError(f"taus must be a list of at least two times, not {taus!r}.")
        times = {positive("taus", t) for t in self.in_unit("taus", taus)}
        if min(times) <= self.start:
            raise ValueError(
                f"taus must lie above start={self.start:g}, not at {min(times):g}."
            )
        return sorted(times)

    def with_tau(self, tau: float) -> Self:
        """Return the same rows for another horizon."""
        time = merge_ties(self.subjects.time, tau)
        return replace(self, tau=tau, subjects=replace(self.subjects, time=time))

    def in_unit(self, name: str, value: Any) -> Any:
        """Turn durations in the argument `name` into the unit of the results."""
        return in_time_unit(name, value, self.unit if self.durations else None)


def _name(vector: Any, default: str) -> str:
    name = getattr(vector, "name", None)
    return name if isinstance(name, str) and name else default


def _complete_rows(columns: Sequence[Column], missing: str) -> Bools:
    masks = [column.missing for column in columns]
    gaps = {column.name: mask for column, mask in zip(columns, masks, strict=True)}
    counts = ", ".join(
        f"{name!r} in {counted(int(rows.sum()), 'row')}"
        for name, rows in gaps.items()
        if rows.any()
    )
    if choice("missing", missing, ("drop", "raise")) == "raise" and counts:
        raise ValueError(
            f"Values are missing: {counts}. Fill them in, or use missing='drop'."
        )
    keep = ~np.any(masks, axis=0)
    if not keep.any():
        cause = f"values are missing: {counts}" if counts else "none were given"
        raise ValueError(f"No rows are left, as {cause}. Check the data and the subset.")
    return keep


def _window(tau: Any, start: Any, unit: str | None, name: str) -> tuple[float, float]:
    """Read tau and start in the unit of the times."""
    for option, value in (("tau", tau), ("start", start)):
        if unit and not is_duration(value) and real(option, value) != 0:
            raise ValueError(
                f"{name!r} holds durations, so {option}={value!r} has no unit. Give a "
                f"Timedelta, such as {option}=pandas.Timedelta(days={value})."
            )
    tau = positive("tau", in_time_unit("tau", tau, unit))
    start = real("start", in_time_unit("start", start, unit))
    if not 0 <= start < tau:
        raise ValueError(f"start must be at least 0 and below tau={tau:g}, not {start:g}.")
    return tau, start


def _require_events(time: Floats, event: Bools, tau: float, name: str) -> None:
    if not event.any():
        raise ValueError(
            f"There is no event before tau={tau:g}: {name!r} marks every subject as "
            "censored. Check how the event is coded; 1 or True is an event."
        )
    if (first := time[event].min()) >= tau:
        raise ValueError(
            f"There is no event before tau={tau:g}; the first is at {first:g}. "
            "Give a later tau, in the same unit as the times."
        )


def _assign_cells(factors: Sequence[Factor]) -> tuple[Ints, list[Positions]]:
    """Number the observed combinations of levels, the last factor varying fastest."""
    cell = np.zeros(len(factors[0].codes), dtype=np.intp)
    cells: list[Positions] = [()]
    for count, factor in enumerate(factors, 1):
        size = len(factor.levels)
        cell = cell * size + factor.codes
        occurs = np.bincount(cell) > 0
        names = listing([factor.name for factor in factors[:count]], 10)
        require_few_cells(int(occurs.sum()), f"The factors {names}")
        cells = [(*cells[n // size], n % size) for n in np.flatnonzero(occurs).tolist()]
        cell = (np.cumsum(occurs) - 1)[cell]
    return cell.astype(np.int16), cells
