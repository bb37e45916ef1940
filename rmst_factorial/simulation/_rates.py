"""Error rates, power and coverage by simulation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import RandomSource, choice, known_options, seed_from, whole
from .._common.tasks import Runner
from .._common.warnings import emit
from ..analysis import Request
from ..design import FAMILY_NAMES, Family, Hypothesis
from ._mechanism import FAMILY_OPTIONS, Mechanism
from ._scenario import Scenario, mechanism_of
from ._simulation import PlannedTest, Simulation
from ._truth import Truth

#: The paper's procedures: their scheme and adjustment, None for one global test.
_PROCEDURES = {
    "asymptotic_global": ("asymptotic", None),
    "permutation": ("permutation", None),
    "asymptotic": ("asymptotic", "single-step"),
    "wild_rademacher": ("wild_rademacher", "single-step"),
    "wild_gaussian": ("wild_gaussian", "single-step"),
    "groupwise": ("groupwise", "single-step"),
    "asymptotic_bonf": ("asymptotic", "bonferroni"),
    "permutation_bonf": ("permutation", "bonferroni"),
}


def rejection_rates(
    scenario: Scenario,
    families: Any = "tukey",
    procedures: str | Sequence[str] = "groupwise",
    *,
    runs: int = 1000,
    B: int = 1999,
    alpha: float = 0.05,
    rng: RandomSource = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Estimate how often procedures reject, and how often their intervals cover.

    Each data set, and its replicates, serve all the families and procedures.

    Parameters
    ----------
    scenario : Scenario
        The study to simulate.
    families : str, array_like, list or dict
        One ``contrast`` of ``multiple_comparisons``; a list of family names; or a dict
        from a name of your own to a contrast, or to a dict of ``"contrast"`` and its
        options.
    procedures : str or list of str, default "groupwise"
        ``"all"``, or any of the multiple tests ``"groupwise"``, ``"asymptotic"``,
        ``"wild_rademacher"``, ``"wild_gaussian"``, ``"asymptotic_bonf"`` and
        ``"permutation_bonf"``, and of ``"asymptotic_global"`` and ``"permutation"``,
        which test a family's hypotheses jointly as one.
    runs : int, default 1000
        The number of data sets.
    B : int, default 1999
        The number of replicates of each.
    alpha : float, default 0.05
        The family-wise level.
    rng : int or numpy.random.Generator, optional
        The seed. The results depend on it alone, not on the workers.
    n_jobs : int, optional
        The number of processes. By default one, or what an enclosing
        ``joblib.parallel_config`` provides, such as a Dask cluster.
    progress : bool, optional
        Whether to show a bar. By default it appears after two seconds.
    **options
        ``factor``, ``by``, ``control``, ``value``, ``adjust``, ``alternative`` and
        ``scale`` for all families, as for ``multiple_comparisons``.

    Returns
    -------
    DataFrame
        One ``rate`` and its Monte Carlo ``std_err`` for each ``family``, ``procedure``
        and ``measure``. The measures are ``"local"`` (one row for each ``hypothesis``),
        ``"global"`` (any rejection), ``"fwer"`` (of any true null), ``"power_any"``
        and ``"power_all"`` (of the false ones), and ``"coverage"`` (simultaneous). One
        that does not apply has no row. ``attrs`` holds ``runs``, ``B``, ``seed``, and
        in ``warnings`` the number of data sets that gave each warning.

    Examples
    --------
    >>> from rmst_factorial.simulation import paper_scenario, rejection_rates
    >>> scenario = paper_scenario("Weib prop", delta=1.5, size="medium")
    >>> rates = rejection_rates(scenario, "dunnett", runs=50, B=199, rng=1)
    >>> rates[["measure", "hypothesis"]].head(5)
      measure           hypothesis
    0   local  group[2] - group[1]
    1   local  group[3] - group[1]
    2   local  group[4] - group[1]
    3  global
    4    fwer
    """
    mechanism = mechanism_of(scenario)
    known_options(
        "rejection_rates",
        options,
        ("runs", "B", "alpha", "rng", "n_jobs", "progress", *FAMILY_OPTIONS),
    )
    names, tests = [], []
    for family, arguments in _families(families).items():
        given = options | arguments
        request = mechanism.request(given.pop("contrast"), alpha, **given)
        for procedure in _procedures(procedures):
            scheme, adjust = _PROCEDURES[procedure]
            if adjust is None:
                asked = _jointly(mechanism, request)
            else:
                asked = replace(request, adjust=request.adjust or adjust)
            names.append((family, procedure, adjust is None))
            tests.append(PlannedTest(asked, scheme, Truth.of(asked, mechanism.rmst)))

    runs, runner = whole("runs", runs), Runner(n_jobs, progress)
    simulation = Simulation(mechanism, tests, whole("B", B), seed_from(rng))
    emit(simulation.check())
    tally = simulation.run(runs, runner)
    rows = [
        (*names[test][:2], measure, label, *rate_and_error(count, runs))
        for (test, measure, label), count in sorted(
            tally.successes.items(), key=lambda item: item[0][0]
        )
        if not (measure == "local" and names[test][2])
    ]
    columns = ["family", "procedure", "measure", "hypothesis", "rate", "std_err"]
    frame = pd.DataFrame(rows, columns=columns)
    frame.attrs = {
        "runs": runs,
        "B": simulation.B,
        "seed": simulation.seed,
        "warnings": dict(tally.warnings),
    }
    return frame


def _jointly(mechanism: Mechanism, request: Request) -> Request:
    """Ask for one test of all the hypotheses of a family."""
    matrix, values = map(np.concatenate, (request.family.matrices, request.values))
    return mechanism.request(
        Family([Hypothesis("all hypotheses", matrix, (), values)]),
        request.alpha,
        adjust="none",
        scale=request.scale,
        alternative=request.alternative,
    )


def rate_and_error(count: int, runs: int) -> tuple[float, float]:
    """A share and its binomial standard error."""
    rate = count / runs
    return rate, math.sqrt(rate * (1 - rate) / runs)


def _families(families: Any) -> dict[str, dict[str, Any]]:
    """Give each family a name, and its contrast and options."""
    if isinstance(families, Mapping) and families:
        if "contrast" in families:
            return {"custom": dict(families)}
        return {
            str(name): dict(spec)
            if isinstance(spec, Mapping) and "contrast" in spec
            else {"contrast": spec}
            for name, spec in families.items()
        }
    names = families if isinstance(families, list | tuple) and families else [families]
    if all(isinstance(name, str) and name.lower() in FAMILY_NAMES for name in names):
        return {name.lower(): {"contrast": name} for name in names}
    return {"custom": {"contrast": families}}


def _procedures(procedures: Any) -> list[str]:
    listed = (
        procedures if isinstance(procedures, list | tuple) and procedures else [procedures]
    )
    names = [choice("procedures", name, [*_PROCEDURES, "all"]) for name in listed]
    return list(_PROCEDURES if "all" in names else dict.fromkeys(names))
