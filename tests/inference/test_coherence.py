"""A decision, its adjusted p-value, its interval and its region always agree."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from .. import oracle
from ..helpers import METHODS, fit, quiet, synthetic

pytestmark = quiet


def adjustments(method):
    return ["bonferroni", "none"] + ["single-step"] * (method != "permutation")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("n", "ties", "B"), [(25, False, 499), (4, True, 199), (9, True, 9)]
)
def test_rejection_pvalue_and_interval(method, n, ties, B):
    results = fit(synthetic(n, n=n, ties=ties, a="wxyz"), "a", method, B)
    decisions = set()
    for adjust, alternative, scale in product(
        adjustments(method), ["two-sided", "greater", "less"], ["difference", "ratio"]
    ):
        options = {"adjust": adjust, "alternative": alternative, "scale": scale}
        pvalues = results.multiple_comparisons(**options).pvalues
        # Levels at and just below the p-values are where the three could part.
        edges = [p * f for p in pvalues[pvalues < 0.99][:2] for f in (1 + 1e-7, 1 - 1e-7)]
        exact = list(pvalues[pvalues < 1][:2]) if method != "asymptotic" else []
        for alpha in [0.05, 0.3, *edges, *exact]:
            table = results.multiple_comparisons(alpha=alpha, **options).summary_frame()
            null = float(scale == "ratio")
            excluded = (table["ci_lower"] > null) | (table["ci_upper"] < null)
            assert table["reject"].equals(table["pvalue_adj"] <= alpha)
            assert table["reject"].equals(excluded), (options, alpha)
            assert (table["pvalue"] <= table["pvalue_adj"]).all()
            decisions.update(table["reject"])
    assert decisions == {True, False}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", ["difference", "loss-ratio"])
def test_a_region_holds_the_values_that_are_not_rejected(method, scale):
    results, rng = fit(synthetic(), method=method, B=299), np.random.default_rng(0)
    family = results.multiple_comparisons("terms", scale=scale)
    for position, label in enumerate(["a", "b", "a:b"]):
        region, found = family.conf_region(label), set()
        for _ in range(16):
            shift = 2.2 * np.sqrt(np.diag(region.cov)) * rng.normal(size=len(region.center))
            point = (
                region.center * np.exp(shift) if "ratio" in scale else region.center + shift
            )
            values = [point.to_numpy() if i == position else None for i in range(3)]
            test = results.multiple_comparisons("terms", value=values, scale=scale)
            assert region.contains(point) == (test.pvalues[label] > 0.05)
            assert region.contains(point) == region.contains(point[::-1])  # By label.
            distance = shift @ np.linalg.solve(region.cov, shift)
            assert region.contains(point) == (distance <= region.critical_value)
            found.add(region.contains(point))
        assert found == {True, False}


def test_a_region_of_a_matrix_with_dependent_rows():
    results, matrix = fit(synthetic()), oracle.kronecker([3, 2], (0,))
    region = results.multiple_comparisons({"a": matrix}).conf_region("a")
    assert region.contains(matrix @ results.params)
    assert not region.contains(matrix @ results.params + 1e-3)  # No RMSTs give this.
    with pytest.raises(ValueError, match="one for each row"):
        region.contains([0, 0])


def test_a_one_sided_region_is_the_half_line():
    family = fit(synthetic()).multiple_comparisons(factor="b", alternative="greater")
    region, (lower, _) = family.conf_region("b[q] - b[p]"), family.conf_int().iloc[0]
    assert [region.contains(x) for x in (lower - 1e-6, lower + 1e-6, 6, 6.1)] == [
        0,
        1,
        1,
        0,
    ]


def test_regions_that_do_not_exist():
    results = fit(synthetic())
    with pytest.raises(ValueError, match="'single-step' or 'bonferroni'"):
        results.multiple_comparisons("terms", adjust="holm").conf_region("a")
    with pytest.raises(ValueError, match="labels are 'a', 'b', 'a:b'"):
        results.multiple_comparisons("terms").conf_region("c")


def test_intervals_are_cut_to_the_possible_range():
    results = fit(synthetic(n=3, a="xy"), "a")
    assert_allclose(results.conf_int(1e-40), [[0, 6], [0, 6]])
    assert_allclose(results.conf_int(1e-90, [[2, -0.5]]), [[-3, 12]])
