"""The search for a sample size."""

import numpy as np
import pytest
from scipy import integrate, stats

from rmst_factorial.simulation import (
    AdministrativeCensoring,
    Scenario,
    paper_scenario,
    rejection_rates,
    sample_size,
)
from rmst_factorial.simulation._sample_size import _smallest

from ..helpers import assert_rate

OPTIONS = {"runs": 200, "rng": 1, "progress": False}


def test_two_exponential_arms_against_the_textbook_formula():
    def variance(rate):
        def integrand(t):
            area = (np.exp(-rate * t) - np.exp(-rate * 4)) / rate
            return area**2 * rate / np.exp(-(rate + 0.1) * t)

        return integrate.quad(integrand, 0, 4)[0]

    arms = [stats.expon(scale=1 / rate) for rate in (0.4, 0.25)]
    scenario = Scenario(arms, stats.expon(scale=10), 1, tau=4)
    effect = (1 - np.exp(-1)) / 0.25 - (1 - np.exp(-1.6)) / 0.4
    needed = (variance(0.4) + variance(0.25) / 2) * (
        stats.norm.isf([0.025, 0.1]).sum() / effect
    ) ** 2

    plan = sample_size(scenario, power=0.9, allocation=[1, 2], B=199, **OPTIONS)
    assert plan.asymptotic_n.tolist() == [np.ceil(needed), 2 * np.ceil(needed)]
    assert plan.n.iloc[1] == 2 * plan.n.iloc[0]
    assert plan.power >= 0.9
    assert plan.std_err == pytest.approx(np.sqrt(plan.power * (1 - plan.power) / 200))
    assert plan.search.set_index("total").loc[plan.total - 3, "power"] < 0.9
    theory = stats.norm.sf(1.96 - 3.2415 * np.sqrt(plan.n.iloc[0] / needed))
    assert_rate(200 * plan.power, 200, theory)


def test_any_one_and_all_of_the_false_hypotheses():
    scenario, totals = paper_scenario("Weib prop", delta=1.5), []
    goals = {"any": "power_any", "group[4] - group[2]": "local", "all": "power_all"}
    for goal, measure in goals.items():
        plan = sample_size(scenario, hypothesis=goal, method="asymptotic", **OPTIONS)
        rates = rejection_rates(scenario.with_n(plan.n), "tukey", "asymptotic", **OPTIONS)
        row = rates[(rates["measure"] == measure) & rates["hypothesis"].isin(["", goal])]
        assert row["rate"].item() == plan.power >= 0.8
        totals.append(plan.total)
    assert totals[0] < totals[1] < totals[2]


@pytest.mark.parametrize("start", [2, 30, 37, 38, 90, 500])
def test_the_search_finds_the_threshold(start):
    assert _smallest(lambda size: size >= 37, start, 100, 0) == 37
    assert _smallest(lambda size: True, start, 100, 0) == 2
    assert _smallest(lambda size: size > 100, start, 100, 0) is None


@pytest.mark.parametrize(
    ("delta", "options", "message"),
    [
        (0, {}, "null hypothesis is true"),
        (1.5, {"hypothesis": "group[2] - group[1]"}, "null hypothesis is true"),
        (1.5, {"alternative": "greater"}, "null hypothesis is true"),
        (0.01, {}, r"not reached with max_total=100,000.*about \d,\d{3},\d{3}"),
        (1.5, {"hypothesis": "each"}, "'any', 'all'"),
        (1.5, {"power": 80}, "between 0 and 1"),
        (1.5, {"allocation": [1, 1, 1, 0]}, "greater than 0"),
    ],
)
def test_refusals(delta, options, message):
    with pytest.raises(ValueError, match=message):
        sample_size(paper_scenario("Weib prop", delta=delta), **options)


def test_tau_beyond_the_end_of_the_study():
    arms = [stats.expon(scale=2), stats.expon(scale=4)]
    with pytest.raises(ValueError, match="Nobody is followed up to tau=6"):
        sample_size(Scenario(arms, AdministrativeCensoring(2, 3), 1, tau=6))
