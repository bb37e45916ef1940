"""Run a resampling scheme. Every scheme returns the same two arrays."""

from functools import cache
from typing import Protocol

import numpy as np

from .._common.arrays import Floats, blocks
from .._common.tasks import Runner, child_generator
from ._covariance import as_covariance
from ._estimates import Replicates
from ._groupwise import Groupwise
from ._permutation import Permutation
from ._sample import Sample
from ._wild import Multiplier, Wild

METHODS = ("groupwise", "permutation", "wild", "asymptotic")

_MAX_BYTES = 2 * 10**9

#: Random draws in one task: short enough for a smooth bar and a prompt Ctrl-C. Each
#: task has its own stream, so results do not depend on the number of workers.
_TASK = 2**22


class _Scheme(Protocol):
    centres: Floats
    linear: bool
    cost: int  # The work of one replicate, in random draws.

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]: ...


def resample(
    sample: Sample, method: str, B: int, seed: int, multiplier: Multiplier, runner: Runner
) -> Replicates | None:
    """Draw `B` replicates, or none for the asymptotic method."""
    if method == "asymptotic":
        return None
    cells = len(sample.cells)
    if 16 * B * cells > _MAX_BYTES:
        raise ValueError(
            f"B={B:,} replicates of {cells} cells would take {16e-9 * B * cells:,.1f} "
            f"GB, and the limit is 2 GB. Use B={_MAX_BYTES // (16 * cells):,} or less."
        )
    scheme: _Scheme
    if method == "wild":
        scheme = Wild(sample, multiplier)
    else:
        scheme = Groupwise(sample) if method == "groupwise" else Permutation(sample)

    def draw(task: slice) -> tuple[Floats, Floats]:
        _keep_freed_memory()
        return scheme.draw(child_generator(seed, task.start), task.stop - task.start)

    tasks = list(blocks(B, scheme.cost + cells, _TASK))
    deviations, variances = np.empty((2, cells, B))
    for index, drawn in enumerate(runner.map(draw, tasks, "replicates")):
        deviations[:, tasks[index]], variances[:, tasks[index]] = drawn
    return Replicates(deviations, as_covariance(variances), scheme.centres, scheme.linear)


@cache
def _keep_freed_memory() -> None:
    """Spare each block of replicates the cost of faulting its pages in anew.

    glibc hands freed memory back to the system until a process has once freed a large
    block.
    """
    np.empty(24 * 2**20, dtype=np.uint8)
