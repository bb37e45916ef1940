"""Equivalence and non-inferiority tests."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from rmst_factorial import RMSTANOVA

from ..helpers import METHODS, fit, quiet, synthetic

KINDS = ["equivalence", "noninferiority", "nonsuperiority"]


@pytest.mark.parametrize("margin", [0.1, 0.6, 1.5])
def test_one_asymptotic_hypothesis_is_the_two_one_sided_tests(margin):
    results = fit(synthetic())
    row = results.multiple_comparisons(factor="b").summary_frame().iloc[0]
    above = stats.norm.sf((row.estimate - 0.1 + margin) / row.std_err)
    below = stats.norm.cdf((row.estimate - 0.1 - margin) / row.std_err)
    for kind, expected in zip(KINDS, [max(above, below), above, below], strict=True):
        table = results.equivalence_test(
            margin, factor="b", value=0.1, kind=kind
        ).summary_frame()
        assert list(table) == [
            "estimate",
            "ci_lower",
            "ci_upper",
            "margin",
            "pvalue_adj",
            "reject",
        ]
        assert table["pvalue_adj"].iloc[0] == pytest.approx(expected, rel=1e-10)


@quiet
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", ["difference", "ratio", "loss-ratio"])
def test_a_claim_is_shown_when_the_interval_at_two_alpha_supports_it(method, scale):
    results, decisions = fit(synthetic(effect=0.1), method=method, B=399), set()
    limits = results.conf_int(0.1, "dunnett", scale=scale)
    for kind, size in product(KINDS, [0.3, 0.8, 1.2, 1.6, 2.2, 7]):
        high = size if scale == "difference" else np.exp(size / 3)
        low = -high if scale == "difference" else 1 / high
        table = results.equivalence_test(high, kind=kind, scale=scale).summary_frame()
        assert_allclose(table[["ci_lower", "ci_upper"]], limits)
        above, below = limits[0] > low, limits[1] < high
        good, bad = (below, above) if scale == "loss-ratio" else (above, below)
        shown = dict(zip(KINDS, [above & below, good, bad], strict=True))[kind]
        assert (
            table["reject"].tolist() == shown.tolist() == list(table["pvalue_adj"] <= 0.05)
        )
        decisions.update(shown)
    assert decisions == {True, False}


@pytest.mark.parametrize("method", ["groupwise", "asymptotic"])
@pytest.mark.parametrize("adjust", ["single-step", "step-down"])
def test_a_signed_calibration_is_the_one_sided_test_at_the_margin(method, adjust):
    results, margins = fit(synthetic(), method=method), np.linspace(0.2, 1, 5)
    for kind, alternative, sign in [(KINDS[1], "greater", -1), (KINDS[2], "less", 1)]:
        options = {"alternative": alternative, "adjust": adjust}
        test = results.equivalence_test(margins, kind=kind, **options).summary_frame()
        family = results.multiple_comparisons("dunnett", value=sign * margins, **options)
        assert_allclose(test["pvalue_adj"], family.pvalues)
        assert_allclose(test[["ci_lower", "ci_upper"]], family.conf_int())


def test_a_margin_beyond_tau_is_noted():
    test = fit(synthetic()).equivalence_test(30, factor="b")
    assert test.summary_frame()["reject"].all()
    assert "Check the unit of the margin" in test.summary().extra_txt


@pytest.mark.parametrize(
    ("margin", "options", "error", "message"),
    [
        (0, {}, ValueError, "greater than 0"),
        (np.nan, {}, ValueError, "finite"),
        ("1", {}, TypeError, "must be a number"),
        ([1, 2], {}, ValueError, "2 entries for 5"),
        (0.8, {"scale": "ratio"}, ValueError, "margin=1.25"),
        (1, {"kind": "same"}, ValueError, "'noninferiority'"),
        (1, {"alpha": 0.5}, ValueError, "below 0.5"),
        (1, {"contrast": "terms"}, ValueError, "one degree of freedom"),
        (1, {"alternative": "less"}, ValueError, "Use alternative='two-sided'"),
        (
            1,
            {"kind": KINDS[1], "alternative": "less"},
            ValueError,
            "Use alternative='greater'",
        ),
        (1, {"level": 0.9}, TypeError, "options are 'factor'"),
    ],
)
def test_refusals(margin, options, error, message):
    with pytest.raises(error, match=message):
        fit(synthetic()).equivalence_test(margin, **options)


def error_on_opposite_margins(controls, adjust):
    """The limiting chance of a false claim when two arms lie on opposite margins.

    Each arm has 20 x 9 subjects, and the control 20 x `controls`. Given the control's
    error, the two claims are independent.
    """
    time = np.tile(np.arange(1.0, 21), controls + 18)
    arms = np.repeat(list("abc"), [20 * controls, 180, 180])
    results = RMSTANOVA(time, time > 0, arms, tau=20).fit("asymptotic")
    row = results.equivalence_test(9, adjust=adjust).summary_frame().iloc[0]
    half, (control, arm, _) = row["ci_upper"] - row["estimate"], results.bse

    def neither(z):
        shifts = np.array([half + control * z, half - control * z])
        return stats.norm.pdf(z) * stats.norm.cdf(shifts / arm).prod()

    return 1 - integrate.quad(neither, -9, 9, points=[-2, 2])[0]


@pytest.mark.parametrize("controls", [9, 1])
def test_only_bonferroni_keeps_the_level_on_opposite_margins(controls):
    assert error_on_opposite_margins(controls, "single-step") > 0.054
    assert 0.049 < round(error_on_opposite_margins(controls, "bonferroni"), 12) <= 0.05
