"""The groupwise bootstrap: draw each cell's subjects with replacement (section 2.4)."""

import numpy as np

from .._common.arrays import Floats, Ints, blocks
from ._area import BLOCK, best_order, rmst_from_slots
from ._sample import Cell, Sample

#: One binomial draw costs about as much as drawing and counting this many subjects.
_SUBJECTS_PER_SLOT = 10


class Groupwise:
    """A replicate is a vector of counts over each cell's slots."""

    linear = False

    def __init__(self, sample: Sample) -> None:
        self.cells = [_Urn(cell) for cell in sample.cells]
        self.centres = sample.estimates.values
        self.cost = sum(cell.cost for cell in self.cells)

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """Return centred RMSTs and variances, with one row for each cell."""
        rmst, variance = np.empty((2, len(self.cells), size))
        for row, cell in enumerate(self.cells):
            for block in blocks(size, cell.cost, BLOCK):
                counts = cell.draw_counts(rng, block.stop - block.start)
                rmst[row, block], variance[row, block] = rmst_from_slots(
                    counts, cell.clock
                )
        return rmst - self.centres[:, None], variance


class _Urn:
    """The slots of one cell, and the cheaper of two ways to fill them."""

    def __init__(self, cell: Cell) -> None:
        self.clock = cell.clock
        self.size = cell.size
        self.slots = cell.table.slots()
        self.cost = min(cell.size, _SUBJECTS_PER_SLOT * len(self.slots))
        self.slot_of_subject = np.repeat(np.arange(len(self.slots)), self.slots)

    def draw_counts(self, rng: np.random.Generator, size: int) -> Ints:
        if self.cost < self.size:
            return rng.multinomial(self.size, self.slots / self.size, size).T
        # Give each pair of slot and replicate its own number, to count all at once.
        slots, order = len(self.slots), best_order(self.size, size)
        slot_step, replicate_step = (size, 1) if order == "C" else (1, slots)
        numbers = self.slot_of_subject * slot_step
        drawn = numbers.take(rng.integers(self.size, size=(size, self.size)))
        drawn += replicate_step * np.arange(size)[:, None]
        counts = np.bincount(drawn.ravel(), minlength=slots * size)
        return counts.reshape((slots, size), order=order)
