"""The joint normal law, against exact integrals and plain simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from rmst_factorial import RMSTANOVA

from .. import oracle
from ..helpers import fit, synthetic
from .test_adjustment import MIXED, RANKS, UNIT


def test_step_down_is_the_closed_test_on_simulated_normal_vectors():
    results, runs = fit(synthetic(effect=0.15)), 400_000
    variances = results.bse.to_numpy() ** 2
    normal = np.random.default_rng(0).normal(size=(runs, 6))
    simulated = np.column_stack(
        [
            np.sum((normal @ oracle.projection(m * variances**0.5)) ** 2, axis=1)
            for m in MIXED
        ]
    )
    local = stats.chi2.sf([oracle.wald(m, results.params, variances) for m in MIXED], RANKS)

    def intersection(subset):
        critical = stats.chi2.isf(local[subset].min(), RANKS[subset])
        return (simulated[:, subset] >= critical).any(axis=1).mean()

    closed = np.array(oracle.closed_test(5, intersection))
    stepwise = results.multiple_comparisons(MIXED, adjust="step-down")
    assert (
        abs(stepwise.pvalues - closed) < 4 * np.sqrt(closed * (1 - closed) / runs)
    ).all()
    assert stepwise.conf_int().isna().all(axis=None)


def equal_cells(cells):
    """An asymptotic fit whose cells have the same variance."""
    time = np.tile(np.arange(1.0, 21), cells)
    return RMSTANOVA(
        time, time > 0, np.repeat([f"g{i:04}" for i in range(cells)], 20), tau=20
    ).fit("asymptotic")


@pytest.mark.parametrize("cells", range(2, 14))
def test_tukey_with_equal_variances_is_the_studentized_range(cells):
    results = equal_cells(cells)
    error, tests = results.bse.iloc[0], cells * (cells - 1) // 2
    for ranges in (np.linspace(0.5, 6.5, tests), np.linspace(3.4, 2, tests)):
        family = results.multiple_comparisons(value=ranges * error)
        assert_allclose(
            family.pvalues, stats.studentized_range.sf(ranges, cells, np.inf), atol=1e-3
        )
    reached = stats.studentized_range.sf(
        np.sqrt(2 * family.critical_values.iloc[0]), cells, np.inf
    )
    assert reached == pytest.approx(0.05, abs=1e-3)


def test_one_sided_dunnett_with_equal_variances():
    results, scores = equal_cells(6), np.array([-1.5, -0.2, 0, 1, 2.5])

    def exact(z):  # Given the control, the five comparisons are independent.
        inner = integrate.quad(
            lambda x: stats.norm.pdf(x) * stats.norm.cdf(x + z * 2**0.5) ** 5, -9, 9
        )
        return 1 - inner[0]

    values = -scores * results.bse.iloc[0] * 2**0.5
    family = results.multiple_comparisons("dunnett", value=values, alternative="greater")
    assert_allclose(family.pvalues, [exact(z) for z in scores], atol=3e-4)


def test_independent_blocks_of_unequal_rank_give_sidak():
    blocks = [UNIT[:3], UNIT[3:5], UNIT[5]]
    results = fit(synthetic())
    values = [np.atleast_2d(b) @ (results.params + 1.6 * results.bse) for b in blocks]
    table = results.multiple_comparisons(blocks, value=values).summary_frame()
    assert_allclose(table["pvalue_adj"], 1 - (1 - table["pvalue"]) ** 3, atol=3e-4)


def test_repeated_hypotheses_cost_nothing():
    table = fit(synthetic()).multiple_comparisons(["a", "a", "a"]).summary_frame()
    assert list(table.index) == ["a", "a (2)", "a (3)"]
    assert_allclose(table["pvalue_adj"], table["pvalue"], rtol=1e-4)


def test_the_local_level_far_in_the_tail():
    level = fit(synthetic()).multiple_comparisons(alpha=1e-300).local_level
    assert 1 <= level / (1e-300 / 15) < 1.1


def test_asymptotic_results_ignore_b_and_the_seed(colon_model):
    fits = colon_model.fit("asymptotic", 5, rng=1), colon_model.fit("asymptotic", rng=2)
    first, second = (f.multiple_comparisons().summary_frame() for f in fits)
    assert first.equals(second)


def dunnett_error(z, tests):
    """Two-sided and with equal variances. Given the control, the tests are independent."""

    def any_beyond(x):
        beyond = stats.norm.sf(z * 2**0.5 + x) + stats.norm.sf(z * 2**0.5 - x)
        return stats.norm.pdf(x) * (1 - (1 - beyond) ** tests)

    return integrate.quad(any_beyond, -9, 9, points=[-4, 0, 4], epsabs=1e-12)[0]


def graded_dunnett(cells, adjust=None):
    """Dunnett's family on equal cells, and its scores, which fall from 5.6 to 2.5."""
    results, scores = equal_cells(cells), np.linspace(5.6, 2.5, cells - 1)
    values = -scores * results.bse.iloc[0] * 2**0.5
    return results.multiple_comparisons("dunnett", value=values, adjust=adjust), scores


@pytest.mark.parametrize(
    ("cells", "adjust"), [(40, "single-step"), (40, "step-down"), (1024, "single-step")]
)
def test_dunnett_with_many_cells(cells, adjust):
    family, scores = graded_dunnett(cells, adjust)
    rows = np.linspace(0, cells - 2, 39).astype(int)
    left = cells - 1 - rows * (adjust == "step-down")
    exact = list(map(dunnett_error, scores[rows], left))
    exact = np.maximum.accumulate(exact)
    assert min(exact) < 1e-4
    assert_allclose(family.pvalues.iloc[rows], exact, rtol=0.1)
    if adjust == "single-step":
        reached = dunnett_error(family.critical_values.iloc[0] ** 0.5, cells - 1)
        assert reached == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize("cells", [14, 40])
def test_tukey_with_many_cells(cells):
    results, tests = equal_cells(cells), cells * (cells - 1) // 2
    ranges = np.resize(np.linspace(3, 7.5, 10), tests)
    family = results.multiple_comparisons(value=ranges * results.bse.iloc[0])
    exact = stats.studentized_range.sf(ranges[:10], cells, np.inf)
    assert_allclose(family.pvalues[:10], exact, rtol=0.1)
    critical = np.sqrt(2 * family.critical_values.iloc[0])
    assert stats.studentized_range.sf(critical, cells, np.inf) == pytest.approx(
        0.05, abs=0.002
    )


def test_many_independent_blocks_give_sidak():
    results, unit = equal_cells(30), np.eye(30)
    blocks = [unit[:12], unit[12:20], unit[20:29], unit[29]]
    pairs = zip(blocks, [1.9, 1.5, 1.7, 3.9], strict=True)
    values = [np.atleast_2d(b) @ (results.params + z * results.bse) for b, z in pairs]
    table = results.multiple_comparisons(blocks, value=values).summary_frame()
    assert_allclose(table["pvalue_adj"], 1 - (1 - table["pvalue"]) ** 4, rtol=0.05)
