"""The studentized permutation: deal the pooled subjects out afresh (section 2.3)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Floats, Ints, blocks
from ._area import BLOCK, best_order, rmst_and_variance, rmst_from_slots
from ._sample import Sample

#: One hypergeometric draw costs about as much as dealing this many subjects.
_SUBJECTS_PER_SLOT = 8


class Permutation:
    """A replicate is each cell's share of the pooled subjects, sorted by time."""

    linear = False

    def __init__(self, sample: Sample) -> None:
        if any(cell.window != sample.cells[0].window for cell in sample.cells):
            raise ValueError(
                "method='permutation' moves subjects between cells, so it needs one "
                "time_weight for all of them. Give a single function, or use "
                "method='groupwise'."
            )
        pooled = sample.pooled()
        self.sizes = [cell.size for cell in sample.cells]
        self.centres = np.full(len(self.sizes), pooled.rmst)
        self.slots = pooled.table.slots()
        self.clock = pooled.clock
        self.cost = min(pooled.size, _SUBJECTS_PER_SLOT * len(self.slots) * len(self.sizes))
        # Subjects taken one at a time, events first among ties, give exactly the tied
        # Kaplan-Meier and Greenwood values. A censored subject makes no step, so it
        # may as well stand at the next event time.
        slot = np.repeat(np.arange(len(self.slots)), self.slots)
        self.event_of_subject = (slot % 2).astype(float)
        self.clock_of_subject = self.clock[slot // 2]
        self.before_last_slot = pooled.size - self.slots[-1]

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """Return centred RMSTs and variances, with one row for each cell."""
        rmst, variance = np.empty((2, len(self.sizes), size))
        if self.cost < sum(self.sizes):
            for block in blocks(size, len(self.slots), 4 * BLOCK):
                for row, counts in enumerate(self._deal_slots(rng, block)):
                    estimates = rmst_from_slots(counts, self.clock)
                    rmst[row, block], variance[row, block] = estimates
        else:
            for block in blocks(size, self.cost, BLOCK):
                for row, subjects in enumerate(self._deal_subjects(rng, block)):
                    rmst[row, block], variance[row, block] = self._estimate(subjects)
        return rmst - self.centres[:, None], variance

    def _deal_subjects(self, rng: np.random.Generator, block: slice) -> Iterator[Ints]:
        """Yield each cell's subjects in order of time, one replicate per row."""
        ends = np.cumsum(self.sizes)
        dealt = _shuffled(rng, block.stop - block.start, ends)
        for share in np.split(dealt, ends[:-1], axis=1):
            subjects = share.astype(np.int32)  # 32 bits sort fastest.
            subjects.sort(axis=1)
            yield subjects

    def _estimate(self, subjects: Ints) -> tuple[Floats, Floats]:
        replicates, size = subjects.shape
        steps = np.searchsorted(subjects.min(axis=0), self.before_last_slot)
        order = best_order(steps, replicates)
        rows = subjects[:, :steps].T.astype(np.intp, order=order)
        clock = np.empty((steps + 1, replicates), order=order)
        clock[:-1] = self.clock_of_subject[rows]
        clock[-1] = self.clock[-1]
        at_risk = np.arange(size, size - steps, -1.0)[:, None]
        return rmst_and_variance(self.event_of_subject[rows], at_risk, clock)

    def _deal_slots(self, rng: np.random.Generator, block: slice) -> Iterator[Ints]:
        """Yield each cell's counts by slot, drawn without replacement."""
        pool = np.repeat(self.slots[:, None], block.stop - block.start, axis=1)
        for size in self.sizes[:-1]:
            counts = np.empty_like(pool)
            wanted = np.full(pool.shape[1], size)
            later = pool.sum(axis=0)
            for slot, available in enumerate(pool):
                later -= available
                counts[slot] = rng.hypergeometric(available, later, wanted)
                wanted -= counts[slot]
            pool -= counts
            yield counts
        yield pool


def _shuffled(rng: np.random.Generator, rows: int, ends: Ints) -> NDArray[Any]:
    """Rows of 0, ..., n - 1 that the cuts at `ends` split uniformly at random.

    Sorting random keys, with the subject in their low bits, is several times faster
    than `Generator.permuted`. Equal keys would favour the earlier subject, which matters
    only across a cut; those rows are drawn again, so the split is exactly uniform.
    """
    size, cuts = int(ends[-1]), ends[:-1]
    bits = (size - 1).bit_length()
    dtype: Any = np.uint32 if (size * len(cuts)) << bits <= 2**28 else np.uint64
    low = dtype(2**bits - 1)
    keys = rng.integers(np.iinfo(dtype).max, size=(rows, size), dtype=dtype, endpoint=True)
    keys &= ~low
    keys |= np.arange(size, dtype=dtype)
    keys.sort(axis=1)
    tied = ((keys[:, cuts - 1] ^ keys[:, cuts]) <= low).any(axis=1)
    keys &= low
    if tied.any():
        keys[tied] = _shuffled(rng, int(tied.sum()), ends)
    return keys
