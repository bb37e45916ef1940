"""Local levels and adjusted p-values, against the paper's definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from statsmodels.stats.multitest import multipletests

from rmst_factorial import RMSTANOVA, ResolutionWarning
from rmst_factorial.inference import _resampled

from .. import oracle
from ..helpers import METHODS, fit, quiet, replicates_of, synthetic

UNIT = np.eye(6)
MIXED = [
    oracle.kronecker([3, 2], (0,)),
    oracle.kronecker([3, 2], (0, 1)),
    UNIT[1] - UNIT[0],
    UNIT[3] - UNIT[2],
    UNIT[:4] - UNIT[4],
]


def literal(results, matrices):
    observed = [oracle.wald(m, results.params.to_numpy(), results.bse**2) for m in matrices]
    return oracle.replicated(matrices, *replicates_of(results)), np.array(observed)


@quiet
@pytest.mark.parametrize("method", ["groupwise", "wild"])
@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("chunk", [2**20, 500])
def test_single_step_and_step_down_equal_a_literal_search(monkeypatch, method, ties, chunk):
    monkeypatch.setattr(_resampled, "_CHUNK", chunk)
    results = fit(synthetic(ties=ties, effect=0.15), method=method, B=200)
    statistics, observed = literal(results, MIXED)
    for alpha in (0.05, 0.2):
        family = results.multiple_comparisons(MIXED, alpha=alpha)
        count = oracle.local_count(statistics, alpha)
        assert family.local_level == count / 200
        assert_allclose(
            family.critical_values, oracle.quantiles(statistics, count), atol=1e-8
        )
    local = np.maximum((statistics >= observed).mean(axis=0), 1 / 201)
    assert_allclose(family.summary_frame()["pvalue"], local)
    assert_allclose(family.pvalues, oracle.single_step(statistics, observed))
    assert family.global_pvalue == family.pvalues.min()

    closed = oracle.closed_test(
        5, lambda s: oracle.single_step(statistics[:, s], observed[s]).min()
    )
    assert_allclose(results.multiple_comparisons(MIXED, adjust="step-down").pvalues, closed)


@quiet
def test_replicates_that_tie_count_as_at_least_as_large():
    """Few distinct times make few distinct statistics, which differ only by rounding."""
    time = [0.1, 0.1, 0.7, 0.7, 0.7, 0.1, 0.7, 0.7, 0.7, 0.7, 0.1, 0.1, 0.1, 0.7, 0.7]
    model = RMSTANOVA(time, np.less(time, 0.5), np.repeat(list("abc"), 5), tau=0.7)
    results = model.fit("wild", 300, rng=1)
    rows = [[-1, 1, 0], [-1, 0, 1], [0, -1, 1]]
    statistics, observed = literal(results, rows)
    assert len(np.unique(statistics)) < 30
    family = results.multiple_comparisons(alpha=0.3)
    assert_allclose(family.pvalues, oracle.single_step(statistics, observed))
    assert family.local_level == oracle.local_count(statistics, 0.3) / 300


@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
def test_one_sided_tests_use_the_signed_statistics(alternative, sign):
    results = fit(synthetic(effect=0.1), method="groupwise", B=400)
    rows, (deviations, variances) = UNIT[1:] - UNIT[0], replicates_of(results)
    statistics = sign * deviations @ rows.T / np.sqrt(variances @ rows.T**2)
    family = results.multiple_comparisons("dunnett", alternative=alternative)
    assert_allclose(
        family.pvalues, oracle.single_step(statistics, sign * family.tvalues.to_numpy())
    )
    critical = oracle.quantiles(statistics, oracle.local_count(statistics, 0.05))
    bound, other = (0, 1) if sign > 0 else (1, 0)
    assert_allclose(family.conf_int()[bound], family.params - sign * critical * family.bse)
    assert (family.conf_int()[other] == sign * 6).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("adjust", ["bonferroni", "holm"])
def test_bonferroni_and_holm_equal_statsmodels(method, adjust):
    table = (
        fit(synthetic(), method=method).multiple_comparisons(adjust=adjust).summary_frame()
    )
    assert_allclose(table["pvalue_adj"], multipletests(table["pvalue"], method=adjust)[1])


def test_asymptotic_step_down_is_the_closed_test():
    results = fit(synthetic(effect=0.15))
    closed = oracle.closed_test(
        5, lambda s: results.multiple_comparisons([MIXED[i] for i in s]).global_pvalue
    )
    stepwise = results.multiple_comparisons(MIXED, adjust="step-down")
    assert_allclose(
        stepwise.pvalues, closed, atol=3e-4
    )  # Each subset has its own integral.
    assert stepwise.conf_int().isna().all(axis=None)


def equal_cells(cells):
    """An asymptotic fit whose cells have the same variance."""
    time = np.tile(np.arange(1.0, 21), cells)
    return RMSTANOVA(
        time, time > 0, np.repeat([f"g{i:02}" for i in range(cells)], 20), tau=20
    ).fit("asymptotic")


@pytest.mark.parametrize("cells", range(2, 13))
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


def test_too_few_replicates_warn_and_name_enough(colon_model):
    with pytest.warns(ResolutionWarning, match="B=900 or more") as caught:
        family = colon_model.fit(B=899, rng=1).multiple_comparisons()
    assert caught[0].filename == __file__
    assert "ResolutionWarning" in family.summary().as_text()
    assert colon_model.fit(B=900, rng=1).multiple_comparisons().pvalues.min() >= 1 / 901


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"adjust": "single-step"}, "'bonferroni' or 'holm'"),
        ({"adjust": "step-down"}, "method='groupwise'"),
        ({"contrast": "cells"}, "only for contrasts"),
    ],
)
def test_permutation_refuses_what_it_cannot_do(options, message):
    with pytest.raises(ValueError, match=message):
        fit(synthetic(), method="permutation").multiple_comparisons(**options)


def test_cell_intervals_after_permutation_are_normal():
    results = fit(synthetic(), method="permutation")
    assert_allclose(
        results.conf_int(0.1)[1], results.params + stats.norm.isf(0.05) * results.bse
    )
    assert "normal quantile" in results.summary().extra_txt
