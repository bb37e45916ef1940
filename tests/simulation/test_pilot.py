"""Scenarios from pilot data, against hand calculations and SciPy's Kaplan-Meier curve."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from rmst_factorial import FollowUpWarning, ZeroVarianceWarning
from rmst_factorial.simulation import Scenario, rejection_rates

from ..helpers import fit

ARMS = "Surv(time, event) ~ arm"
QUICK = {"method": "asymptotic", "runs": 5, "rng": 1, "adjust": "none"}


def pilot(a, b):
    """Two arms; a negative time stands for censoring."""
    time = np.array([*a, *b])
    arm = ["a"] * len(a) + ["b"] * len(b)
    return pd.DataFrame({"time": abs(time), "event": time > 0, "arm": arm})


def test_a_pilot_scenario_has_the_pilots_curves(colon, colon_fit):
    formula = "Surv(time, event) ~ rx * sex"
    scenario = Scenario.from_pilot(formula, colon, tau=1825)
    assert_allclose(scenario.rmst, colon_fit.params, rtol=1e-9)
    assert_allclose(
        scenario.censoring_rates, 1 - colon.groupby(["rx", "sex"]).event.mean(), rtol=1e-8
    )
    assert scenario.n.tolist() == colon_fit.cells.n.tolist()
    drawn = scenario.with_n(3000).sample(1)
    assert set(drawn.time) <= set(colon.time)
    results = fit(drawn, "rx * sex", tau=1825)
    assert ((results.params - scenario.rmst).abs() < 3.5 * results.bse).all()

    pooled = stats.ecdf(stats.CensoredData.right_censored(colon.time, colon.event == 0)).sf
    null = Scenario.from_pilot(formula, colon, tau=1825, null=True)
    assert_allclose(null.rmst, pooled.evaluate(np.arange(1825)).sum(), rtol=1e-9)


def test_a_pilot_without_censoring_gives_none_under_the_null():
    null = Scenario.from_pilot(
        ARMS, pilot(range(1, 11), range(2, 42, 4)), tau=30, null=True
    )
    assert null.censoring_rates.tolist() == [0, 0]
    assert null.with_n(500).sample(1).event.all()


def test_censoring_stays_flat_after_a_last_event():
    """In arm a, half are censored at 2. The pooled curve is 5/6 there."""
    null = Scenario.from_pilot(ARMS, pilot([1, -2, 3], [4, 5, 6]), tau=6, null=True)
    assert_allclose(null.censoring_rates, [5 / 12, 0], atol=1e-9)


def test_nobody_is_followed_for_longer_than_the_pilot():
    with pytest.warns(FollowUpWarning):
        null = Scenario.from_pilot(ARMS, pilot([1, 2], [3, -4]), tau=9, null=True, n=200)
    assert null.sample(1).groupby("arm", observed=True).time.max().tolist() == [4, 4]


def test_an_arm_without_events_is_not_made_immortal_in_silence():
    with pytest.warns(ZeroVarianceWarning) as caught:
        scenario = Scenario.from_pilot(ARMS, pilot([1, 2, -5], [-5, -6, -7]), tau=4)
    assert_allclose(scenario.rmst, [7 / 3, 4])
    assert any("in arm[b], so no simulated subject" in str(w.message) for w in caught)
    assert {w.filename for w in caught} == {__file__}


def test_the_reference_level_stays_the_control(colon):
    formula = "Surv(time, event) ~ C(rx, Treatment('Obs'))"
    scenario = Scenario.from_pilot(formula, colon, tau=1825).with_n(50)
    rates = rejection_rates(scenario, contrast="dunnett", **QUICK)
    labels = rates.query("measure == 'local'")["hypothesis"]
    assert [label.endswith("[Obs]") for label in labels] == [True, True]


def test_one_cell():
    scenario = Scenario.from_pilot("Surv(time, event) ~ 1", pilot([1, 2], [3, 6]), tau=4)
    assert scenario.rmst.to_dict() == pytest.approx({"all": 2.5})
    assert scenario.sample(1).columns.tolist() == ["time", "event"]
    rates = rejection_rates(scenario.with_n(400), contrast="cells", value=2, **QUICK)
    assert rates.set_index("measure")["rate"]["power_all"] == 1  # The score is about 9.


def test_a_null_value_may_be_a_duration_if_the_times_are():
    data = pilot([1, 2, 3, 4], [3, 4, 5, 6])
    data["time"] = pd.to_timedelta(data["time"], unit="D")
    scenario = Scenario.from_pilot(ARMS, data, tau=pd.Timedelta(days=7), n=20)
    rates = rejection_rates(scenario, value=pd.Timedelta(hours=48), **QUICK)
    assert set(rates["measure"]) == {"local", "global", "fwer", "coverage"}


def test_refusals():
    data = pilot([1, 2], [3, 6]).assign(entry=0.5)
    with pytest.raises(ValueError, match="has entry times"):
        Scenario.from_pilot("Surv(entry, time, event) ~ arm", data, tau=4)
    with pytest.raises(TypeError, match="True or False, not 'no'"):
        Scenario.from_pilot(ARMS, data, tau=4, null="no")
