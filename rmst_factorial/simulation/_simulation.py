"""Draw data sets, test them, and count."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._common.arrays import Bools, blocks
from .._common.tasks import Runner, child_generator
from .._common.warnings import RMSTWarning
from ..estimation import (
    Cell,
    DiagonalCovariance,
    Replicates,
    Sample,
    Window,
    choose_multiplier,
    diagnose,
    resample,
)
from ..inference import UndefinedRatioError
from ._scenario import Scenario
from ._truth import Question

#: Random draws in one task: about half a second of work.
_TASK = 2 * 10**7

#: The ways to resample. Each has its own stream, whichever others are asked for.
SCHEMES = {
    "groupwise": ("groupwise", "rademacher"),
    "permutation": ("permutation", "rademacher"),
    "wild_rademacher": ("wild", "rademacher"),
    "wild_gaussian": ("wild", "gaussian"),
    "asymptotic": ("asymptotic", "rademacher"),
}

#: The position of a test, a measure, and for a local rate the hypothesis.
Key = tuple[int, str, str]


class Test(NamedTuple):
    """A family, with a scheme and an adjustment to test it by."""

    question: Question
    scheme: str
    adjust: str | None


@dataclass
class Tally:
    """How often each thing happened."""

    successes: Counter[Key] = field(default_factory=Counter)
    warnings: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True)
class Study:
    """Tests to run on many data sets. Data set i depends only on `seed` and i."""

    scenario: Scenario
    tests: Sequence[Test]
    B: int
    seed: int

    def check(self) -> list[RMSTWarning]:
        """Raise and warn now, rather than in a worker, about what no data can change."""
        found = {}
        for question, scheme, adjust in self.tests:
            method, truth = SCHEMES[scheme][0], question.truth
            blank = np.broadcast_to(0.0, (len(truth.values), self.B))
            replicates = (
                None
                if method == "asymptotic"
                else Replicates(blank, DiagonalCovariance(blank), truth.values, True)
            )
            procedure = question.procedure(method, adjust, truth, replicates)
            found.update({str(warning): warning for warning in procedure.warnings()})
        return list(found.values())

    def run(self, runs: int, runner: Runner) -> Tally:
        """Count over `runs` data sets."""
        schemes = len({test.scheme for test in self.tests})
        cost = self.B * (sum(self.scenario._sizes) * schemes + 50 * len(self.tests))
        total = Tally()
        for tally in runner.map(
            self._run_some, list(blocks(runs, cost, _TASK)), "data sets"
        ):
            total.successes.update(tally.successes)
            total.warnings.update(tally.warnings)
        return total

    def _run_some(self, runs: slice) -> Tally:
        tally = Tally()
        for run in range(runs.start, runs.stop):
            self._run_one(child_generator(self.seed, run), tally)
        return tally

    def _run_one(self, rng: np.random.Generator, tally: Tally) -> None:
        seeds = dict(
            zip(SCHEMES, rng.integers(2**63, size=len(SCHEMES)).tolist(), strict=True)
        )
        window = Window(self.scenario.tau)
        sample = Sample([Cell(*drawn, window) for drawn in self.scenario._draw(rng)])
        problems = {
            type(w).__name__ for w in diagnose(sample, self.scenario._layout.labels)
        }
        replicates = {}
        for position, (question, scheme, adjust) in enumerate(self.tests):
            method, multiplier = SCHEMES[scheme]
            if scheme not in replicates:
                draw = choose_multiplier(multiplier)[1]
                replicates[scheme] = resample(
                    sample, method, self.B, seeds[scheme], draw, Runner(threads=True)
                )
            try:
                procedure = question.procedure(
                    method, adjust, sample.estimates, replicates[scheme]
                )
                rejected = procedure.rejects(question.values)
                covered = (
                    question.has_intervals
                    and not procedure.rejects(question.true_values).any()
                )
            except UndefinedRatioError:
                problems.add("undefined ratio")
                rejected, covered = np.zeros_like(question.is_true), False
            for measure, label, happened in _measures(question, rejected, covered):
                tally.successes[position, measure, label] += int(happened)
        tally.warnings.update(problems)


def _measures(
    question: Question, rejected: Bools, covered: bool
) -> Iterator[tuple[str, str, Any]]:
    """Yield each measure that applies, its hypothesis if it has one, and its event."""
    true = question.is_true
    for label, hit in zip(question.hypotheses.labels, rejected, strict=True):
        yield "local", label, hit
    yield "global", "", rejected.any()
    if true.any():
        yield "fwer", "", rejected[true].any()
    if not true.all():
        yield "power_any", "", rejected[~true].any()
        yield "power_all", "", rejected[~true].all()
    if question.has_intervals:
        yield "coverage", "", covered
