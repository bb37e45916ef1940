"""The Wald statistic, and what must not change it."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from rmst_factorial.inference import Hypotheses
from rmst_factorial.inference._wald import block_scores

from .. import oracle
from ..helpers import METHODS, fit, quiet, synthetic


@pytest.mark.parametrize("rank", range(1, 7))
def test_any_matrix_and_null_value(rank):
    rng, results = np.random.default_rng(rank), fit(synthetic())
    matrix = rng.normal(size=(rank + 2, rank)) @ rng.normal(size=(rank, 6))
    value = matrix @ rng.uniform(3, 5, 6)
    test = results.wald_test((matrix, value))
    expected = oracle.wald(matrix, results.params.to_numpy(), results.bse**2, value)
    assert (test.df, test.statistic) == (rank, pytest.approx(expected, rel=1e-9))
    assert test.pvalue == pytest.approx(stats.chi2.sf(expected, rank), rel=1e-7)
    assert (type(test.df), type(test.statistic), type(test.pvalue)) == (int, float, float)


def test_tiny_pvalues_keep_their_digits():
    test = fit(synthetic(n=900, effect=1)).wald_test("a")
    assert 0 < test.pvalue < 1e-50
    assert test.pvalue == pytest.approx(np.exp(-test.statistic / 2), rel=1e-10, abs=0)


@pytest.mark.parametrize("term", [(0,), (0, 1), "all", "each"])
def test_singular_covariances_use_the_moore_penrose_inverse(term):
    """Every pattern of zero variances, by both ways of computing the statistic."""
    rng = np.random.default_rng(0)
    special = {"all": np.eye(6) - 1 / 6, "each": np.eye(6)}
    matrix = special[term] if term in special else oracle.kronecker([3, 2], term)
    variances = np.array(list(product([0, 1], repeat=6))) * rng.uniform(1, 9, (64, 6))
    deviations = rng.normal(size=(64, 6))
    expected = [
        oracle.wald(matrix, x, v) for x, v in zip(deviations, variances, strict=True)
    ]
    expected[0] = np.inf
    block = Hypotheses([""], [matrix]).blocks[0]
    for unit in (1, 1e-12, 1e12):
        arguments = unit * deviations.T, unit**2 * variances.T, np.full(6, 1e-12 * unit)
        assert_allclose(block_scores(block, *arguments) ** 2, expected, rtol=1e-9)


@quiet
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", METHODS)
def test_row_order_and_the_unit_of_time_change_nothing(seed, method):
    data = synthetic(seed, n=4 + 3 * seed, ties=seed % 2)
    unit = 10.0 ** np.random.default_rng(seed).uniform(-9, 9)
    changed = data.sample(frac=1, random_state=seed).assign(time=lambda d: d.time * unit)
    fits = fit(data, method=method, B=199), fit(changed, method=method, B=199, tau=6 * unit)
    for family in ("terms", "tukey"):
        before, after = (f.multiple_comparisons(family).summary_frame() for f in fits)
        for column in ("statistic", "pvalue", "pvalue_adj"):
            assert_allclose(after[column], before[column], rtol=1e-8, atol=1e-12)
        assert_allclose(after["ci_upper"] / unit, before["ci_upper"], rtol=1e-8, atol=1e-9)


@quiet
@pytest.mark.parametrize("seed", range(8))
def test_term_order_and_level_names_change_no_statistic(seed):
    data = synthetic(seed, n=2 + seed, ties=seed % 2, a="xyz", b="pq", c="uv")
    rng = np.random.default_rng(seed)
    renamed = data.assign(
        **{
            f: data[f].map(
                dict(zip(data[f].unique(), rng.permutation(list("klm")), strict=False))
            )
            for f in "abc"
        }
    )
    before, after = fit(data, "a * b * c"), fit(renamed, "c:b:a + (b + c + a) ** 2")
    for term in [*before.model.hypotheses, None]:
        expected = pytest.approx(before.wald_test(term).statistic, rel=1e-9)
        assert after.wald_test(term).statistic == expected
