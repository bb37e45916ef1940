"""Scenarios and distributions, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from rmst_factorial.simulation import (
    AdministrativeCensoring,
    PiecewiseExponential,
    Scenario,
    paper_scenario,
)

from ..helpers import assert_rate, fit

EXPONENTIALS = [stats.expon(scale=2), stats.expon(scale=5)]


def test_true_values_of_exponential_times():
    scenario = Scenario(EXPONENTIALS, stats.expon(scale=10), [10, 20], tau=3)
    assert_allclose(
        scenario.rmst, [2 * (1 - np.exp(-1.5)), 5 * (1 - np.exp(-0.6))], rtol=1e-12
    )
    assert_allclose(scenario.censoring_rates, [0.1 / 0.6, 0.1 / 0.3], rtol=1e-9)
    assert scenario.n.to_dict() == {"group[1]": 10, "group[2]": 20}


def test_administrative_censoring():
    """P(C < T) is the mean of exp(-c / 2) over c from 3 to 5."""
    scenario = Scenario(EXPONENTIALS, AdministrativeCensoring(2, 3), 10, tau=3)
    assert scenario.censoring_rates.iloc[0] == pytest.approx(np.exp(-1.5) - np.exp(-2.5))
    assert AdministrativeCensoring(0, 3).sf([2.9, 3]).tolist() == [1, 0]


@pytest.mark.parametrize(
    "distribution",
    [
        PiecewiseExponential([0.5, 0, 2], [1, 3]),
        AdministrativeCensoring(2, 3, stats.expon(scale=2)),
    ],
)
def test_draws_follow_the_survival_function(distribution):
    draws = distribution.rvs(size=5000, random_state=1)
    assert stats.kstest(draws, lambda t: 1 - distribution.sf(t)).pvalue > 1e-3


def test_a_share_that_never_fails():
    cure = PiecewiseExponential([np.log(2), 0], [1])
    assert_allclose(cure.isf([1, 2**-0.5, 0.4]), [0, 0.5, np.inf])
    scenario = Scenario(cure, None, [2000, 2000], tau=3)
    assert_allclose(scenario.rmst, 0.5 / np.log(2) + 1)
    assert_allclose(scenario.censoring_rates, 0.5)
    data = scenario.sample(1)
    assert_rate(data.event.sum(), 4000, 0.5)
    assert (data.time[data.event == 0] == 3).all()


def test_a_sample_matches_the_scenario():
    survival = {
        (a, b): stats.weibull_min(2, scale=s)
        for a, b, s in ["xp3", "xq4", "yp5", "yq6"]
        for s in [int(s)]
    }
    scenario = Scenario(survival, stats.uniform(0, 12), 4000, tau=6, factors=["a", "b"])
    data = scenario.sample(rng=1)
    assert data.equals(scenario.sample(np.random.default_rng(1)))
    results = fit(data)
    assert ((results.params - scenario.rmst).abs() < 3.5 * results.bse).all()
    events = data.groupby(["a", "b"], observed=True).event.sum()
    for count, rate in zip(events, scenario.censoring_rates, strict=True):
        assert_rate(count, 4000, 1 - rate)


@pytest.mark.parametrize(
    ("names", "survival"),
    [
        ("exp early, exp late, exp prop, pwExp, pwExp diff", lambda t: np.exp(-0.2 * t)),
        ("logn", lambda t: stats.norm.sf((np.log(t) - 2) / 0.25**0.5)),
        (
            "Weib late, Weib prop, Weib scale, Weib shape, Weib diff",
            lambda t: np.exp(-((t / 8) ** 3)),
        ),
    ],
)
@pytest.mark.parametrize("delta", [0, 1.5])
def test_the_papers_settings_differ_by_delta(names, survival, delta):
    first = integrate.quad(survival, 0, 10)[0]
    for name in names.split(", "):
        assert_allclose(
            paper_scenario(name, delta=delta).rmst,
            first - np.array([0, 0, 0, delta]),
            rtol=1e-9,
        )


def test_the_papers_sizes():
    assert paper_scenario("logn").n.tolist() == [15] * 4
    assert (
        paper_scenario("exp_early", design="unbalanced", size="medium").n.tolist()
        == [20, 40] * 2
    )
    assert paper_scenario("weib diff", "unequal, low").n.tolist() == [40, 80] * 2


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: Scenario([stats.expon] * 2, None, 5, tau=1), TypeError, "frozen"),
        (
            lambda: Scenario([stats.norm(1)] * 2, None, 5, tau=1),
            ValueError,
            "negative times",
        ),
        (
            lambda: Scenario(EXPONENTIALS, None, [5, 5, 5], tau=1),
            ValueError,
            "3 entries for 2",
        ),
        (
            lambda: Scenario(EXPONENTIALS, None, 0, tau=1),
            ValueError,
            "n must be at least 1",
        ),
        (lambda: Scenario(stats.expon(), None, 5, tau=1), ValueError, "cannot be told"),
        (
            lambda: Scenario(EXPONENTIALS, None, 5, tau=1, factors={"a": 2}),
            ValueError,
            "two distinct",
        ),
        (lambda: PiecewiseExponential([1, 2], [1, 2]), ValueError, "one more hazard"),
        (lambda: AdministrativeCensoring(-1, 2), ValueError, "negative"),
        (lambda: paper_scenario("gamma"), ValueError, "'exp early'"),
        (lambda: paper_scenario("exp late", delta=4), ValueError, "Choose a delta between"),
    ],
)
def test_refusals(build, error, message):
    with pytest.raises(error, match=message):
        build()
