"""Run independent tasks through joblib, with their own random streams and a bar."""

import numbers
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import joblib
import numpy as np

Result = TypeVar("Result")

_SECONDS_BEFORE_BAR = 2.0
_TASKS_PER_WORKER = 4


def child_generator(seed: int, *key: int) -> np.random.Generator:
    """Return the stream that `key` names among the children of `seed`."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


@dataclass(frozen=True)
class Runner:
    """How a piece of work is shared out and shown. It never affects the result."""

    n_jobs: int | None = 1
    progress: bool | None = False
    threads: bool = False

    def __post_init__(self) -> None:
        if self.n_jobs is not None and (
            not isinstance(self.n_jobs, numbers.Integral) or self.n_jobs == 0
        ):
            raise ValueError(
                f"n_jobs={self.n_jobs!r} is not valid. "
                "Give the number of workers, or -1 for one per core."
            )
        if self.progress not in (None, True, False):
            raise ValueError(
                f"progress={self.progress!r} is not valid. Choose True, False or None."
            )

    def map(
        self, work: Callable[[slice], Result], tasks: Sequence[slice], unit: str
    ) -> Iterator[Result]:
        """Yield ``work(task)`` in order; each task is a range of `unit`s."""
        started, bar = time.monotonic(), None
        results = self._results(work, tasks)
        try:
            done = 0
            for task in tasks:
                if bar is None and self._bar_is_due(time.monotonic() - started):
                    # tqdm.auto looks for a notebook on import, so load it only now.
                    from tqdm.auto import tqdm

                    bar = tqdm(total=tasks[-1].stop, initial=done, unit=f" {unit}")
                yield next(results)
                done = task.stop
                if bar is not None:
                    bar.update(task.stop - task.start)
            next(results, None)  # Lets joblib finish in good order.
        except BaseException:
            with warnings.catch_warnings():  # joblib reports the abandoned tasks.
                warnings.simplefilter("ignore")
                results.close()
            raise
        finally:
            if bar is not None:
                bar.close()

    def _bar_is_due(self, elapsed: float) -> bool:
        if sys.stderr is None:  # A program without a console has nowhere to show it.
            return False
        if self.progress is None:
            return elapsed > _SECONDS_BEFORE_BAR
        return self.progress

    def _results(
        self, work: Callable[[slice], Result], tasks: Sequence[slice]
    ) -> Generator[Result, None, None]:
        if self.threads and (self.n_jobs == 1 or len(tasks) == 1):
            return (work(task) for task in tasks)
        return self._in_parallel([joblib.delayed(work)(task) for task in tasks])

    def _in_parallel(self, calls: Sequence[Any]) -> Generator[Any, None, None]:
        options = {"backend": "threading"} if self.threads else {}
        try:
            parallel = joblib.Parallel(self.n_jobs, return_as="generator", **options)
        except ValueError:  # This backend returns its results only all at once.
            step = _TASKS_PER_WORKER * joblib.effective_n_jobs(self.n_jobs)
            with joblib.Parallel(self.n_jobs) as parallel:
                for start in range(0, len(calls), step):
                    yield from parallel(calls[start : start + step])
        else:
            yield from parallel(calls)
