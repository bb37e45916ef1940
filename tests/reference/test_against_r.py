"""Agreement with R, at the tolerances in README.md."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rmst_factorial import RMSTANOVA, datasets

from ..helpers import quiet

pytestmark = quiet
trials = pytest.mark.parametrize("trial", ["colon", "veteran"])


@cache
def reference(trial):
    return json.loads(Path(__file__).with_name(f"{trial}.json").read_text())


@cache
def fit(trial, method="asymptotic", part=None):
    values = reference(trial)
    formula = (values[part] if part else values)["formula"]
    data = getattr(datasets, f"load_{trial}")()
    return RMSTANOVA.from_formula(formula, data, tau=values["tau"]).fit(
        method, 99_999, rng=1, progress=False
    )


@trials
def test_cells(trial):
    expected, cells = reference(trial)["cells"], fit(trial).cells
    assert list(cells.index) == list(expected)
    rows = [[cell["n"], cell["rmst"], cell["se"]] for cell in expected.values()]
    assert_allclose(cells[["n", "rmst", "std_err"]], rows, rtol=1e-10)


@trials
@pytest.mark.parametrize("method", ["asymptotic", "groupwise", "permutation"])
def test_terms(trial, method):
    expected, table = reference(trial)["terms"], fit(trial, method).wald_test_terms().table
    assert list(table.index) == expected["label"]
    assert_allclose(table["statistic"], expected["statistic"], rtol=1e-8)
    pvalues = np.array(expected[f"{method}_pvalue_adj"])
    errors = np.abs(table["pvalue_adj"] - pvalues)
    assert (errors <= np.where(pvalues < 0.05, 0.008, 0.025)).all()


@pytest.mark.parametrize(
    ("method", "in_p", "in_width"),
    [("asymptotic", 0.003, 0.005), ("groupwise", 0.025, 0.05)],
)
def test_tukey(method, in_p, in_width):
    expected = reference("colon")["tukey"]
    table = fit("colon", method).multiple_comparisons("tukey").summary_frame()
    assert list(table.index) == expected["label"]
    for column in ("estimate", "statistic"):
        assert_allclose(table[column], expected[column], rtol=1e-8)
    assert_allclose(table["pvalue_adj"], expected[f"{method}_pvalue_adj"], atol=in_p)
    limits = np.array([expected[f"{method}_ci_lower"], expected[f"{method}_ci_upper"]])
    errors = np.abs(table[["ci_lower", "ci_upper"]].to_numpy().T - limits)
    assert (errors <= in_width * (limits[1] - limits[0])).all()


@trials
@pytest.mark.parametrize(
    ("adjust", "key"), [("single-step", "single_step"), ("step-down", "closed")]
)
def test_one_way_stepwise(trial, adjust, key):
    expected = reference(trial)["one_way_stepwise"]
    pvalues = (
        fit(trial, part="one_way_stepwise").multiple_comparisons(adjust=adjust).pvalues
    )
    assert list(pvalues.index) == expected["label"]
    assert_allclose(pvalues, expected[f"asymptotic_pvalue_{key}"], atol=0.003)


@trials
@pytest.mark.parametrize("scale", ["difference", "ratio", "loss-ratio"])
def test_two_arms(trial, scale):
    expected, results = reference(trial)["two_arms"][scale], fit(trial, part="two_arms")
    row = results.multiple_comparisons(scale=scale).summary_frame().iloc[0]
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-8)
    assert results.wald_test(scale=scale).pvalue == pytest.approx(
        expected["pvalue"], rel=1e-8
    )
