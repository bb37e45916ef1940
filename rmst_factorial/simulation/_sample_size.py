"""The cell sizes that reach a power."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Bools, Floats
from .._common.checks import (
    RandomSource,
    choice,
    known_options,
    listing,
    positive,
    probability,
    seed_from,
    whole,
)
from .._common.tasks import Runner
from .._common.warnings import emit
from ..design import by_cell
from ..estimation import METHODS, DiagonalCovariance
from ..inference import default_adjustment
from ._mechanism import FAMILY_OPTIONS, Mechanism
from ._rates import rate_and_error
from ._scenario import Scenario, mechanism_of
from ._simulation import Key, PlannedTest, Simulation, scheme_of
from ._truth import Truth

#: The fewest subjects that give a cell a variance.
_SMALLEST = 2

#: Sizes closer than this differ in power by less than simulation can tell.
_RESOLUTION = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class SampleSize:
    """The result of `sample_size`.

    Attributes
    ----------
    n : Series
        The size of each cell.
    power, std_err : float
        The simulated power at these sizes, and its Monte Carlo standard error.
    asymptotic_n : Series
        The sizes by the asymptotic formula, from which the search started.
    search : DataFrame
        The ``power`` and ``std_err`` at each ``total`` that was simulated.
    seed : int
        An integer that repeats the search when given as ``rng``.
    """

    n: pd.Series
    power: float
    std_err: float
    asymptotic_n: pd.Series
    search: pd.DataFrame
    seed: int

    @property
    def total(self) -> int:
        """The number of subjects in all cells."""
        return int(self.n.sum())

    def __repr__(self) -> str:
        return (
            f"{self.total} subjects give a power of {self.power:.3f} (Monte Carlo "
            f"standard error {self.std_err:.3f}, seed {self.seed})\n{self.n.to_string()}"
        )


def sample_size(
    scenario: Scenario,
    contrast: Any = "tukey",
    *,
    power: float = 0.8,
    hypothesis: str = "any",
    allocation: Any = None,
    method: str = "groupwise",
    runs: int = 1000,
    B: int = 1999,
    alpha: float = 0.05,
    max_total: int = 100_000,
    rng: RandomSource = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> SampleSize:
    """Find the smallest cell sizes at which a multiple test reaches a power.

    The search starts from the asymptotic formula. It then simulates until it has sizes
    that reach `power` while sizes one step smaller do not. A step is one subject in the
    smallest cell, or 1% if that is more.

    Parameters
    ----------
    scenario : Scenario
        The truth to plan for.
    contrast : default "tukey"
        The family, as for ``multiple_comparisons``.
    power : float, default 0.8
        The power to reach.
    hypothesis : str, default "any"
        The label of the hypothesis to reject; or ``"any"`` or ``"all"`` of the false
        ones.
    allocation : float, list or dict, optional
        The relative sizes of the cells. By default those of the scenario.
    method : {"groupwise", "permutation", "wild", "asymptotic"}
        The method of the planned analysis.
    runs, B, alpha
        As for `rejection_rates`; `runs` data sets are drawn at each size.
    max_total : int, default 100000
        The largest study to consider.
    rng, n_jobs, progress, **options
        As for `rejection_rates`.

    Returns
    -------
    SampleSize
        With ``n``, ``total``, ``power`` and ``std_err``.

    Raises
    ------
    ValueError
        If no study of up to `max_total` subjects reaches the power.

    Examples
    --------
    >>> from rmst_factorial.simulation import paper_scenario, sample_size
    >>> scenario = paper_scenario("Weib prop", delta=1.5)
    >>> plan = sample_size(scenario, "dunnett", method="asymptotic", runs=100, rng=1)
    >>> plan.power >= 0.8
    True
    """
    mechanism = mechanism_of(scenario)
    known_options("sample_size", options, FAMILY_OPTIONS)
    power, runs = probability("power", power), whole("runs", runs)
    method, runner = choice("method", method, METHODS), Runner(n_jobs, progress)
    shares = _shares(mechanism, allocation)
    layout = mechanism.layout_for(shares.tolist())
    request = mechanism.request(contrast, alpha, layout, **options)
    test = PlannedTest(request, scheme_of(method), Truth.of(request, mechanism.rmst))
    key, wanted = _goal(test, hypothesis)
    study = Simulation(mechanism, [test], whole("B", B), seed_from(rng))
    emit(study.check())

    largest = int(whole("max_total", max_total) / shares.sum() + 1e-9)

    def sized(smallest: int) -> Scenario:
        return scenario.with_n(np.ceil(smallest * shares - 1e-9).astype(int))

    tried: dict[int, tuple[float, float]] = {}

    def reaches(smallest: int) -> bool:
        tally = replace(study, mechanism=mechanism_of(sized(smallest))).run(runs, runner)
        tried[smallest] = rate_and_error(tally.successes[key], runs)
        return tried[smallest][0] >= power

    approximate = _asymptotic_power(mechanism, test, method, shares, wanted, key[1])
    start = _smallest(lambda size: approximate(size) >= power, _SMALLEST, 2**40, 0)
    found = (
        start
        and start <= 1.25 * largest
        and _smallest(reaches, start, largest, _RESOLUTION)
    )
    if not start or not found:
        needed = f"about {sized(start).n.sum():,}" if start else "far more"
        raise ValueError(
            f"A power of {power:g} is not reached with max_total={max_total:,} "
            f"subjects; by the asymptotic formula it takes {needed}. Raise max_total, "
            "lower the power, or test fewer hypotheses."
        )
    rows = [(sized(size).n.sum(), *tried[size]) for size in sorted(tried)]
    search = pd.DataFrame(rows, columns=["total", "power", "std_err"])
    return SampleSize(sized(found).n, *tried[found], sized(start).n, search, study.seed)


def _goal(test: PlannedTest, hypothesis: str) -> tuple[Key, Bools]:
    """The measure that is the power, and the hypotheses that it is about."""
    labels = test.request.family.labels
    if hypothesis in labels:
        key = (0, "local", hypothesis)
        wanted = (
            np.array([label == hypothesis for label in labels]) & ~test.truth.null_holds
        )
    else:
        goal = choice("hypothesis", hypothesis, ["any", "all", *labels])
        if goal in labels:
            return _goal(test, goal)
        key, wanted = (0, f"power_{goal}", ""), ~test.truth.null_holds
    if not wanted.any():
        named = listing([hypothesis] if hypothesis in labels else labels)
        raise ValueError(
            f"No sample size reaches the power: in this scenario the null hypothesis is "
            f"true for {named}. Choose another hypothesis, or change the scenario."
        )
    return key, wanted


def _shares(mechanism: Mechanism, allocation: Any) -> Floats:
    """The size of each cell relative to the smallest."""
    given = by_cell(
        mechanism.design,
        "allocation",
        mechanism.sizes if allocation is None else allocation,
    )
    shares = np.array([positive("allocation", share) for share in given])
    return shares / shares.min()


def _asymptotic_power(
    mechanism: Mechanism,
    test: PlannedTest,
    method: str,
    shares: Floats,
    wanted: Bools,
    measure: str,
) -> Callable[[int], float]:
    """Approximate the power as a function of the size of the smallest cell."""
    from scipy import stats

    variances = np.array([cell.variance() for cell in mechanism.populations])
    if np.isinf(variances).any():
        short = np.compress(np.isinf(variances), mechanism.design.labels)
        raise ValueError(
            f"Nobody is followed up to tau={mechanism.tau:g} in "
            f"{listing(short, quote=False)}, so no sample size can estimate the RMST. "
            "Choose an earlier tau or a longer follow-up."
        )
    estimates = replace(
        mechanism.rmst, covariance=DiagonalCovariance((variances / shares)[:, None])
    )
    adjust = test.request.adjust or default_adjustment(method)
    # The first step of a stepwise procedure is its simultaneous counterpart.
    adjust = {"step-down": "single-step", "holm": "bonferroni"}.get(adjust, adjust)
    procedure = replace(test.request, adjust=adjust).procedure(
        "asymptotic", estimates, None
    )
    critical = procedure.critical_scores(procedure.alpha)[1][wanted]
    effects = np.abs(procedure.scores(test.request.values))[wanted]
    ranks = test.request.family.ranks[wanted]

    def power(smallest: int) -> float:
        shifts = np.minimum(effects * math.sqrt(smallest), 100)
        each = stats.norm.sf(critical - shifts)
        if procedure.alternative == "two-sided":
            each = stats.ncx2.sf(critical**2, ranks, shifts**2)
        return float(each.min() if measure == "power_all" else each.max())

    return power


def _smallest(
    enough: Callable[[int], bool], start: int, largest: int, resolution: float
) -> int | None:
    """Bracket the smallest size that is enough in growing steps, then bisect."""
    low, high = _SMALLEST - 1, None
    size, step = min(start, largest), math.ceil(0.06 * start)
    while low < size <= largest:
        if enough(size):
            high = size
        else:
            low = size
        if high is None:
            size = min(size + step, largest)
        elif high - low <= max(1, resolution * high):
            break
        else:
            size = max(high - step, (low + high) // 2)
        step *= 2
    return high
