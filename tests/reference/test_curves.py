"""Curves, medians and proportional averages, against R's survival and emmeans."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rmst_factorial import RMSTANOVA, RMTLANOVA, datasets

from ..helpers import quiet
from .test_extensions import HERE, reference

pytestmark = quiet
EXPECTED = reference("curves")


def model(name):
    if name == "colon":
        return RMSTANOVA.from_formula(
            "Surv(time, event) ~ rx * sex", datasets.load_colon(), tau=1825
        )
    if name == "veteran":
        return RMSTANOVA.from_formula(
            "Surv(time, event) ~ trt * celltype", datasets.load_veteran(), tau=100
        )
    data = pd.read_csv(HERE / f"{name}.csv")
    if name == "diabetic":
        return RMSTANOVA.from_formula(
            "Surv(time, event) ~ trt", data, tau=60, weights="weight", cluster="id"
        )
    return RMSTANOVA.from_formula(
        "Surv(entry, exit, event) ~ sex", data, tau=1080, landmark=840
    )


@pytest.mark.parametrize("name", ["colon", "veteran", "diabetic", "channing"])
def test_survival_and_medians(name):
    results, expected = model(name).fit("asymptotic"), EXPECTED[name]
    curves, described = results.survival_function(expected["times"]), results.describe()
    for column in ("survival", "ci_lower", "ci_upper"):
        assert_allclose(curves[column], expected[column], rtol=1e-10)
    if name != "diabetic":  # R adds up the weights, where we count subjects.
        assert curves["at_risk"].tolist() == expected["at_risk"]
    for column in ("median", "median_lower", "median_upper"):
        assert_allclose(described[column], np.array(expected[column], dtype=float))


def test_cumulative_incidence():
    data, expected = datasets.load_mgus2(), EXPECTED["mgus2"]
    for options in ({}, {"weights": np.ones(len(data))}):  # Greenwood, and the jackknife.
        fitted = RMTLANOVA(
            data.time, data.event, data.sex, tau=180, censored="censored", **options
        )
        curves = fitted.fit("asymptotic").cumulative_incidence(expected["times"])
        assert curves["cause"].tolist() == (["death"] * 3 + ["progression"] * 3) * 2
        for column in ("incidence", "ci_lower", "ci_upper"):
            assert_allclose(curves[column], expected[column], rtol=1e-9)


@pytest.mark.parametrize(("name", "by"), [("rx", None), ("rx_by_sex", "sex")])
def test_proportional_averages(colon, name, by):
    fitted = RMSTANOVA.from_formula("Surv(time, event) ~ rx * sex * node4", colon, tau=1825)
    family = fitted.fit("asymptotic").multiple_comparisons(
        factor="rx", by=by, average="proportional"
    )
    assert_allclose(family.params, EXPECTED["proportional"][name]["estimate"], rtol=1e-10)
    assert_allclose(family.bse, EXPECTED["proportional"][name]["std_err"], rtol=1e-10)
