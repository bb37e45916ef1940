"""RMTLANOVA through its public interface."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rmst_factorial import RMSTANOVA, RMTLANOVA, ZeroVarianceWarning, datasets

from .helpers import quiet, synthetic
from .reference.test_extensions import reference


@pytest.fixture(scope="module")
def mgus2():
    formula = "Surv(time, event) ~ sex * age_group"
    return RMTLANOVA.from_formula(
        formula, datasets.load_mgus2(), tau=180, censored="censored"
    )


@quiet
def test_everyone_left_fails_at_once_from_different_causes():
    """The first cause costs 4, 0, 2 and 0, and the second 0, 3, 0 and 2."""
    results = RMTLANOVA(
        [1, 2, 3, 3] * 2, [1, 2, 1, 2] * 2, list("aaaabbbb"), tau=5, censored=None
    ).fit("asymptotic")
    assert_allclose(results.params[:2], [1.5, 1.25])
    assert_allclose(
        results.cov_params().iloc[:2, :2], [[0.6875, -0.46875], [-0.46875, 0.421875]]
    )


@quiet
@pytest.mark.parametrize(
    "options", [{}, {"start": 2}, {"landmark": 2}, {"weights": "w"}], ids=str
)
def test_the_times_lost_and_the_rmst_add_up(options):
    data = synthetic(ties=True).assign(
        cause=lambda d: d["event"] * (1 + d.index % 3), w=lambda d: 1.5 + np.sin(d.index)
    )
    lost = RMTLANOVA.from_formula(
        "Surv(time, cause) ~ a * b", data, tau=6, censored=0, **options
    ).fit("asymptotic")
    alive = RMSTANOVA.from_formula("Surv(time, event) ~ a * b", data, tau=6, **options).fit(
        "asymptotic"
    )
    sums = np.kron(np.eye(6), np.ones(3))
    assert_allclose(
        sums @ lost.params + alive.params, 4 if {"start", "landmark"} & set(options) else 6
    )
    assert_allclose(sums @ lost.cov_params() @ sums.T, alive.cov_params(), atol=1e-14)


@quiet
@pytest.mark.parametrize("method", ["groupwise", "permutation", "asymptotic"])
def test_one_cause_gives_the_numbers_of_the_rmst(method):
    data = synthetic()
    lost = RMTLANOVA(data.time, data.event, data.a, tau=6, censored=0).fit(
        method, 399, rng=1
    )
    alive = RMSTANOVA(data.time, data.event, data.a, tau=6).fit(method, 399, rng=1)
    assert_allclose(lost.params, 6 - alive.params)
    assert_allclose(
        lost.conf_int(contrast="tukey"), -alive.conf_int(contrast="tukey")[[1, 0]]
    )
    ratios = (
        lost.multiple_comparisons(scale="ratio"),
        alive.multiple_comparisons(scale="loss-ratio"),
    )
    assert_allclose(*(family.summary_frame().astype(float) for family in ratios))
    claims = (
        r.equivalence_test(1, kind="noninferiority").summary_frame() for r in (lost, alive)
    )
    assert_allclose(*(claim["pvalue_adj"] for claim in claims))


def test_families_and_terms_repeat_within_each_cause(mgus2):
    results = mgus2.fit("asymptotic")
    table = results.wald_test_terms().table
    for term in reference("mgus2_competing")["terms_by_cause"]:
        label, cause = term["label"], term["cause"]
        assert table.loc[f"{label} | cause[{cause}]", "statistic"] == pytest.approx(
            term["statistic"], rel=1e-9
        )
        assert results.wald_test(label, cause=cause).statistic == pytest.approx(
            term["statistic"], rel=1e-9
        )
    both = results.multiple_comparisons(factor="sex").params
    assert both.to_dict() == pytest.approx(
        {
            "sex[male] - sex[female] | cause[death]": 17.0165360365942,
            "sex[male] - sex[female] | cause[progression]": -2.5997699642692,
        }
    )
    assert results.multiple_comparisons(factor="sex", cause="death").params.equals(both[:1])
    with pytest.raises(ValueError, match="'death', 'progression'"):
        results.multiple_comparisons(cause="relapse")


def test_less_is_better(mgus2):
    """Men lose 17.0 months more to death than women, with a standard error of 3.5."""
    results = mgus2.fit("asymptotic")
    shown = [
        results.equivalence_test(margin, kind="noninferiority", factor="sex", cause="death")
        .summary_frame()["reject"]
        .item()
        for margin in (20, 25)
    ]
    assert shown == [False, True]


def test_permutation_does_not_compare_causes(mgus2):
    results = mgus2.fit("permutation", 99, rng=1)
    with pytest.raises(ValueError, match="within each cause"):
        results.wald_test([[1, -1, 0, 0, 0, 0, 0, 0]])


@pytest.mark.parametrize("method", ["groupwise", "permutation", "asymptotic"])
def test_a_rare_or_absent_cause_does_not_disable_the_others(method):
    data = synthetic(n=150, effect=1, a="xyz")
    cause = data["event"].to_numpy(copy=True)
    for level in "xy":
        cause[
            np.flatnonzero((data["a"] == level) & (cause == 1) & (data["time"] < 6))[0]
        ] = 2
    with pytest.warns(
        ZeroVarianceWarning, match=r"a\[z\]:cause\[2\] \(no event before tau"
    ):
        results = RMTLANOVA(data.time, cause, data.a, tau=6, censored=0).fit(method, rng=1)
    assert results.multiple_comparisons("dunnett").summary_frame()["reject"][:2].all()
    with pytest.warns(
        ZeroVarianceWarning, match=r"left out: a\[z\] / a\[x\] \| cause\[2\]"
    ):
        ratios = results.multiple_comparisons("dunnett", scale="ratio").summary_frame()
    assert ratios["reject"].tolist() == [True, True, False]
