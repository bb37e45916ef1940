"""Adjustment for covariates: cases solved by hand, invariances and refusals."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rmst_factorial import RMSTANOVA, datasets

from .. import oracle, weighted_oracle
from ..helpers import model, quiet, synthetic

pytestmark = quiet


@pytest.fixture
def data():
    rows, rng = synthetic(n=60, ties=True, a="xyz"), np.random.default_rng(1)
    return rows.assign(
        age=rng.normal(60, 9, 180) + 3 * (rows["a"] == "z"),
        stage=rng.choice(["I", "II", "III"], 180, p=[0.5, 0.3, 0.2]),
    )


def test_without_censoring_it_is_direct_standardization():
    """Half of all are old. Arm a has the means 2 and 6, and arm b has 4 and 9."""
    time, old = [1, 2, 3, 6, 4, 8, 9, 10], [0, 0, 0, 1, 0, 1, 1, 1]
    fitted = RMSTANOVA(
        time, [1] * 8, list("aaaabbbb"), tau=10, covariates=pd.DataFrame({"old": old})
    )
    results = fitted.fit("asymptotic")
    assert_allclose(results.params, [4, 6.5])
    assert_allclose(fitted.weights, [2 / 3] * 3 + [2, 2] + [2 / 3] * 3)
    assert_allclose(results.cells["effective_n"], 3)
    # Within the strata: 2 x (1/6)^2. Through the share of the old: slope x slope / 32.
    assert_allclose(results.cov_params(), np.eye(2) / 18 + np.outer([4, 5], [4, 5]) / 32)
    assert_allclose(results.balance()["before"], [-0.5, 0.5])
    assert_allclose(results.balance()["after"], 0, atol=1e-12)


def test_one_categorical_covariate_gives_the_post_stratified_curve(data):
    results = model(data, "a", covariates="stage").fit("asymptotic")
    for level, rows in data.groupby("a"):
        shares = [d["stage"].value_counts(normalize=True) for d in (data, rows)]
        weights = rows["stage"].map(shares[0] / shares[1]).to_numpy()
        columns = np.zeros(60), rows["time"].to_numpy(), rows["event"].to_numpy()
        lost = weighted_oracle.time_lost(*columns, weights, 1, lambda t: max(6 - t, 0))
        assert results.params[f"a[{level}]"] == pytest.approx(6 - lost[0], rel=1e-12)
        failed = weighted_oracle.time_lost(*columns, weights, 1, lambda t: t <= 3)
        curve = results.survival_function(3).set_index("a")
        assert curve.loc[level, "survival"] == pytest.approx(1 - failed[0], rel=1e-12)


def test_the_error_of_an_adjusted_curve_is_the_derivative(data):
    results = model(data, "a", covariates="age").fit("asymptotic")
    rows = data.assign(cell=data["a"], entry=0, cause=data["event"])

    def failed(weight):
        return weighted_oracle.estimates(
            rows, data[["age"]].to_numpy(), weight, 1, lambda t: t <= 3
        )

    errors = np.linalg.norm(
        weighted_oracle.influences(failed, np.ones(180), np.arange(180)), axis=0
    )
    curve = results.survival_function([2, 3]).query("time == 3")
    power = np.exp(
        -1.959963984540054 * errors / (curve["survival"] * np.log(curve["survival"]))
    )
    assert_allclose(curve["ci_lower"], curve["survival"] ** power, rtol=1e-9)


@pytest.mark.parametrize(
    "coding",
    [
        "I(age * 365.25 + 1e6) + C(stage, Sum)",
        "I(stage == 'I') + I((stage == 'II') + age) + I(-age / 1e9)",
        "age + stage + I(2 * age) + I(0 * age + 1) + I(stage != 'I')",
    ],
)
def test_units_origins_codings_and_redundant_columns_change_nothing(data, coding):
    expected, found = (
        model(data, "a", covariates=x).fit(B=199, rng=1) for x in ("age + stage", coding)
    )
    assert_allclose(found.params, expected.params, rtol=1e-10)
    assert_allclose(found.cov_params(), expected.cov_params(), rtol=1e-8)
    assert_allclose(
        found.conf_int(contrast="tukey"), expected.conf_int(contrast="tukey"), rtol=1e-7
    )


def test_the_weights_follow_the_index_and_balance_every_cell():
    data = datasets.load_colon(covariates=True).sample(frac=1, random_state=0)
    fitted = model(data, "rx", tau=1825, covariates="bs(age, 4) + nodes")
    used = data.dropna(subset="nodes")
    assert fitted.weights.index.equals(used.index)
    for _, rows in used.groupby("rx", observed=True):
        mean = np.average(rows["nodes"], weights=fitted.weights[rows.index])
        assert mean == pytest.approx(used["nodes"].mean(), rel=1e-10)
    assert model(data, "rx", tau=1825).weights is None


def test_windows_and_time_weights_apply_to_the_adjusted_curve(data):
    window = {"start": 1, "time_weight": lambda t: 2 * t}
    results = model(data, "a", covariates="age", **window).fit("asymptotic")
    for level, steps in results.survival_function().query("time < 6").groupby("a"):
        curve = list(zip(steps["time"], steps["survival"], strict=True))
        expected = oracle.area(curve, 1, 6, lambda a, b: b**2 - a**2)
        assert results.params[f"a[{level}]"] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("change", "covariates", "message"),
    [
        (
            lambda d: d.query("a != 'y' or stage != 'III'"),
            "age + stage",
            r"a\[y\] cannot be balanced: nobody in it has stage\[III\]. Merge",
        ),
        (
            lambda d: d.query("a != 'z' or age > 66"),
            "stage + age",
            r"a\[z\] cannot be balanced: its values of age run from 66.*Restrict",
        ),
        (
            lambda d: d.iloc[57:],
            "age + stage",
            r"a\[x\] has 3 subjects, too few .* 3 independent columns .*fewer covariates",
        ),
        (
            lambda d: d.assign(u=d["age"] + (d["a"] == "x") * (1 + np.sin(d.index) ** 2)),
            "age + u",
            r"a\[x\] cannot be balanced: no weighting .* differs most in",
        ),
    ],
)
def test_a_cell_that_cannot_be_balanced_is_refused(data, change, covariates, message):
    with pytest.raises(ValueError, match=message):
        model(change(data), "a", covariates=covariates)


def test_balance_needs_covariates(colon_fit):
    with pytest.raises(ValueError, match="covariates="):
        colon_fit.balance()
