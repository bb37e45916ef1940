"""What statsmodels' users type either works, or names the way to do it here."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from statsmodels.iolib.summary2 import summary_col


def test_t_test_and_t_test_pairwise(colon_fit):
    text = "rx[Lev] = rx[Obs], sex[male] - sex[female] = 30"
    for found, expected in [
        (colon_fit.t_test(text), colon_fit.multiple_comparisons(text, adjust="none")),
        (
            colon_fit.t_test_pairwise("rx"),
            colon_fit.multiple_comparisons("tukey", factor="rx"),
        ),
    ]:
        assert_frame_equal(found.summary_frame(), expected.summary_frame())


@pytest.mark.parametrize(
    ("scale", "low", "upp"), [("difference", -60, 250), ("ratio", 0.97, 1.2)]
)
def test_unequal_limits_give_two_one_sided_tests(colon_model, scale, low, upp):
    results = colon_model.fit("asymptotic")
    options = {"factor": "rx", "control": "Obs", "adjust": "none", "scale": scale}
    family = results.multiple_comparisons("dunnett", **options)
    estimates, errors, limits = family.params, family.bse, np.array([low, upp])
    if scale == "ratio":
        estimates, errors, limits = np.log(estimates), errors / estimates, np.log(limits)
    above, below = stats.norm.sf(
        [(estimates - limits[0]) / errors, (limits[1] - estimates) / errors]
    )
    both = results.equivalence_test(low=low, upp=upp, **options)
    assert_allclose(both.summary_frame()["pvalue_adj"], np.maximum(above, below))
    lower = results.equivalence_test(low=low, kind="noninferiority", **options)
    assert_allclose(lower.summary_frame()["pvalue_adj"], above)


@pytest.mark.parametrize(
    ("habit", "message"),
    [
        (lambda r: r.model.fit(seed=1), "rng="),
        (lambda r: r.model.fit(random_state=1), "rng="),
        (lambda r: r.model.fit(method="holm"), "adjust='holm'"),
        (lambda r: r.multiple_comparisons(method="holm"), "adjust='holm'"),
        (lambda r: r.t_test_pairwise("rx", method="hs"), "adjust="),
        (lambda r: r.wald_test("rx", scalar=True), "Leave it out"),
        (lambda r: r.equivalence_test(factor="rx"), "needs a margin"),
        (lambda r: r.equivalence_test(30, low=-5, upp=9), "either margin or low="),
        (lambda r: r.equivalence_test(low=-5), "takes low= and upp="),
        (lambda r: r.equivalence_test(low=5, upp=-9), "not below upp"),
        (
            lambda r: r.equivalence_test(
                low=0.8, kind="noninferiority", scale="loss-ratio"
            ),
            "takes upp=",
        ),
        (lambda r: r.pvalues, "multiple_comparisons"),
        (lambda r: r.f_test, "wald_test"),
        (lambda r: r.predict, "survival_function"),
        (lambda r: summary_col([r]), r"summary_col\(\[res.multiple_comparisons"),
    ],
)
def test_other_habits_get_the_remedy(colon_fit, habit, message):
    with pytest.raises((TypeError, ValueError, AttributeError), match=message):
        habit(colon_fit)
