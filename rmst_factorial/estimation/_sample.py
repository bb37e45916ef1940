"""The subjects of each cell, and the estimates that they give."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from .._common.arrays import Bools, Floats, Ints
from ._area import rmst_and_variance
from ._covariance import DiagonalCovariance
from ._estimates import Estimates
from ._kaplan_meier import RiskTable
from ._window import Window


class Cell:
    """One group of subjects, with its curve up to tau."""

    def __init__(self, time: Floats, event: Bools, window: Window) -> None:
        self.time = time
        self.event = event
        self.window = window
        self.curve = RiskTable.count(time, event)
        self.table = self.curve.before(window.tau)
        self.clock = window.clock(self.table.times)
        rmst, variance = rmst_and_variance(
            self.table.events[:, None], self.table.at_risk[:, None], self.clock[:, None]
        )
        self.horizon = float(self.clock[-1])
        self.rmst = min(float(rmst[0]), self.horizon)
        self.variance = float(variance[0])

    @property
    def size(self) -> int:
        """The number of subjects."""
        return len(self.time)

    @property
    def events(self) -> int:
        """The number of events up to and including tau."""
        return int(self.curve.events[self.curve.times <= self.window.tau].sum())

    @cached_property
    def last_time(self) -> float:
        """The largest time, of an event or of censoring."""
        return float(self.time.max())

    @property
    def supported_tau(self) -> float:
        """How far the curve is known: for ever once it has reached zero."""
        reaches_zero = (self.curve.events[-1:] == self.curve.at_risk[-1:]).any()
        return np.inf if reaches_zero else self.last_time

    def at_risk(self, time: float) -> int:
        """The number of subjects still observed at `time`."""
        return int(np.count_nonzero(self.time >= time))


class Sample:
    """All cells of a design, in order."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.cells = tuple(cells)
        self.estimates = Estimates(
            np.array([cell.rmst for cell in cells]),
            DiagonalCovariance(np.array([[cell.variance] for cell in cells])),
            np.array([cell.horizon for cell in cells]),
        )

    @classmethod
    def split(
        cls, time: Floats, event: Bools, cell: Ints, windows: Sequence[Window]
    ) -> Self:
        """Sort subjects into the cells that `cell` numbers from 0."""
        order = np.argsort(cell, kind="stable")
        members = np.split(order, np.cumsum(np.bincount(cell))[:-1])
        return cls(
            [
                Cell(time[rows], event[rows], window)
                for rows, window in zip(members, windows, strict=True)
            ]
        )

    def tau_grid(self, points: int) -> Floats:
        """Spread horizons over the range in which all curves have moved and are known."""
        window = self.cells[0].window
        firsts = [cell.table.times[0] for cell in self.cells if len(cell.table.times)]
        low = max(window.start, *firsts)
        if window.weight is not None:  # A weight is only known to be valid up to tau.
            high = window.tau
        else:
            last = max(cell.last_time for cell in self.cells)
            high = max(window.tau, min(self.supported_tau, last))
        return np.union1d(np.linspace(low, high, points + 1)[1:], [window.tau])

    def pooled(self) -> Cell:
        """Return all subjects as one cell, in the first cell's window."""
        return Cell(
            np.concatenate([cell.time for cell in self.cells]),
            np.concatenate([cell.event for cell in self.cells]),
            self.cells[0].window,
        )

    @property
    def supported_tau(self) -> float:
        """The largest tau up to which every curve is known."""
        return min(cell.supported_tau for cell in self.cells)
