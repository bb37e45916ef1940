"""Error rates and coverage of the features that have no outside reference."""

import numpy as np
import pandas as pd
import pytest

from rmst_factorial import RMSTANOVA
from rmst_factorial.simulation import PiecewiseExponential, Scenario, rejection_rates

from ..helpers import assert_rate

RUNS = 800
FAMILIES = {
    "one-sided": {"contrast": "dunnett", "factor": "a", "alternative": "greater"},
    "ratio": {"contrast": "sequential", "factor": "b", "by": "a", "scale": "ratio"},
    "loss-ratio": {"contrast": "grand-mean", "factor": "a", "scale": "loss-ratio"},
    "regions": "terms",
}


def scenario(means, n=40):
    survival = [PiecewiseExponential([1 / mean]) for mean in means]
    factors = {"a": ["x", "y", "z"], "b": ["p", "q"]}
    return Scenario(survival, PiecewiseExponential([0.05]), n, tau=6, factors=factors)


def assert_rates(measure, expected, *arguments, **options):
    rates = rejection_rates(*arguments, runs=RUNS, B=299, progress=False, **options)
    rows = rates[rates["measure"] == measure]
    assert len(rows) == len(rates.groupby(["family", "procedure"]))
    for rate in rows["rate"]:
        assert_rate(rate * RUNS, RUNS, expected)


def test_coverage_when_the_cells_differ():
    families = FAMILIES | {"cells": {"contrast": "cells", "factor": "a"}}
    assert_rates("coverage", 0.95, scenario([3, 4, 5, 4, 8, 6]), families, rng=1)


@pytest.mark.parametrize(
    ("method", "n", "families"),
    [
        ("permutation", 20, ["one-sided", "loss-ratio"]),
        ("wild", 400, ["ratio", "regions"]),  # It is liberal in small samples.
    ],
)
def test_error_under_the_global_null(method, n, families):
    chosen = {name: FAMILIES[name] for name in families}
    assert_rates("fwer", 0.05, scenario([4] * 6, n), chosen, method=method, rng=2)


def test_step_down_spends_all_of_alpha_on_the_true_nulls():
    """A single step would spend about two fifths of it."""
    arms = [PiecewiseExponential([hazard]) for hazard in (0.5, 0.5, 0.05, 0.05)]
    separated = Scenario(arms, PiecewiseExponential([0.05]), 25, tau=6)
    assert_rates("fwer", 0.05, separated, "dunnett", adjust="step-down", rng=3)


def test_nested_terms():
    """Under x and y the inner levels average to the same RMST; a is a true null."""
    cells = zip("xxyyy", "pqrst", [2, 4, 2, 3, 4], strict=True)
    rows = [(a, b, mean + x) for a, b, mean in cells for x in np.linspace(-1.9, 1.9, 20)]
    pilot = pd.DataFrame(rows, columns=["a", "b", "time"]).assign(event=1)
    nested = Scenario.from_pilot("Surv(time, event) ~ a / b", pilot, tau=6)
    assert_rates("fwer", 0.05, nested, ["a"], ["groupwise", "permutation_bonf"], rng=4)


def test_equivalence_with_the_margin_at_the_truth():
    rng, arm = np.random.default_rng(4), np.arange(2).repeat(40)
    counts = dict.fromkeys(["groupwise", "permutation"], 0)
    for _ in range(500):
        model = RMSTANOVA(arm + rng.uniform(0, 4, 80), np.ones(80), arm, tau=6)
        for method in counts:
            shown = model.fit(method, 199, rng=rng).equivalence_test(1).summary_frame()
            counts[method] += shown["reject"].item()
    for count in counts.values():
        assert_rate(count, 500, 0.05)


def test_a_rate_check_cannot_pass_a_far_higher_error():
    with pytest.raises(ValueError, match="300 runs say too little"):
        assert_rate(15, 300, 0.05)
    with pytest.raises(AssertionError, match="32 of 400"):
        assert_rate(32, 400, 0.05)
