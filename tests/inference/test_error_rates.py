"""Error rates and coverage of the features that have no outside reference."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rmst_factorial.simulation import Scenario, rejection_rates

from ..helpers import assert_rate, model, quiet

RUNS = 600
FAMILIES = {
    "one-sided": {"contrast": "dunnett", "alternative": "greater"},
    "by": {"contrast": "sequential", "factor": "a", "by": "b"},
    "ratio": {"contrast": "tukey", "factor": "a", "scale": "ratio"},
    "loss-ratio": {"contrast": "grand-mean", "scale": "loss-ratio"},
    "regions": "terms",
}


def scenario(means):
    survival = [stats.expon(scale=mean) for mean in means]
    factors = {"a": ["x", "y", "z"], "b": ["p", "q"]}
    return Scenario(survival, stats.expon(scale=20), 80, tau=6, factors=factors)


def assert_rates(rates, measure, expected):
    rows = rates[rates["measure"] == measure]
    assert len(rows)
    for rate in rows["rate"]:
        assert_rate(rate * RUNS, RUNS, expected)


@pytest.mark.parametrize(
    ("procedure", "families"),
    [("groupwise", FAMILIES | {"cells": "cells"}), ("asymptotic", "terms")],
)
def test_coverage_when_the_cells_differ(procedure, families):
    unequal = scenario([3, 4, 5, 4, 8, 6])
    rates = rejection_rates(
        unequal, families, procedure, runs=RUNS, B=499, rng=1, progress=False
    )
    assert_rates(rates, "coverage", 0.95)


@pytest.mark.parametrize(
    ("procedure", "n"),
    [("permutation_bonf", 80), ("wild_rademacher", 800)],  # Wild is liberal for small n.
)
def test_error_under_the_global_null(procedure, n):
    null = scenario([4] * 6).with_n(n)
    rates = rejection_rates(
        null, FAMILIES, procedure, runs=RUNS, B=499, rng=2, progress=False
    )
    assert_rates(rates, "fwer", 0.05)


def test_step_down_spends_all_of_alpha_on_the_true_nulls():
    rates = rejection_rates(
        scenario([3, 3, 3, 12, 12, 12]),
        "dunnett",
        adjust="step-down",
        runs=RUNS,
        B=499,
        rng=3,
        progress=False,
    )
    assert_rates(rates, "fwer", 0.05)


@quiet
@pytest.mark.parametrize("method", ["groupwise", "permutation"])
def test_nested_terms_and_a_margin_at_the_truth(method):
    """Under x and y the inner levels average to the same RMST; a is a true null."""
    rng, means = np.random.default_rng(4), np.array([2, 4, 2, 3, 4]).repeat(40)
    cells = pd.DataFrame({"a": list("xxyyy"), "b": list("pqrst")}).loc[
        np.arange(5).repeat(40)
    ]
    counts = np.zeros(2)
    for _ in range(300):
        data = cells.assign(time=means + rng.uniform(-2, 2, 200), event=1)
        results = model(data, "a / b").fit(method, 199, rng=rng)
        equivalent = results.equivalence_test(1, ["a[y]:b[s] - a[y]:b[r]"])
        counts += [
            results.wald_test("a").pvalue <= 0.05,
            equivalent.summary_frame()["reject"].item(),
        ]
    for count in counts:
        assert_rate(count, 300, 0.05)
