"""The groupwise bootstrap: draw each cell's subjects with replacement (section 2.4)."""

import numpy as np
from scipy import sparse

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
                rmst[row, block], variance[row, block] = rmst_from_slots(counts, cell.clock)
        return rmst - self.centres[:, None], variance


class _Urn:
    """The slots of one cell, and the cheaper of two ways to fill them."""

    def __init__(self, cell: Cell) -> None:
        self.clock = cell.clock
        self.size = cell.size
        self.slots = cell.table.slots()
        self.cost = min(cell.size, _SUBJECTS_PER_SLOT * len(self.slots))
        self.slot_of_subject = np.arange(len(self.slots), dtype=np.int32).repeat(self.slots)

    def draw_counts(self, rng: np.random.Generator, size: int) -> Ints:
        if self.cost < self.size:
            return rng.multinomial(self.size, self.slots / self.size, size).T
        drawn = self.slot_of_subject.take(rng.integers(self.size, size=size * self.size))
        # A sparse matrix adds up repeated entries. That is bincount for every replicate
        # at once and, unlike bincount, it lets other threads run.
        starts = np.arange(size + 1, dtype=np.int32) * self.size
        counts = sparse.csr_array(
            (np.ones_like(drawn), drawn, starts), (size, len(self.slots))
        ).toarray()
        return np.asarray(counts.T, order=best_order(self.size, size))
