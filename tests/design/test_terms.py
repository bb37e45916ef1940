"""Cells and the hypotheses of the terms."""

import numpy as np
import pandas as pd
import patsy
import pytest
from numpy.testing import assert_allclose

from rmst_factorial import RMSTANOVA

from .. import oracle
from ..helpers import fit, model, synthetic

THREE = synthetic(n=20, a="xyz", b="pq", c="klmn")


def with_cells(*cells):
    """Data for cells written as strings, one letter for each of a, b and c."""
    data = synthetic(n=30, effect=0.1, cell=cells)
    return data.assign(
        **{f: data.cell.str[i] for i, f in enumerate("abc"[: len(cells[0])])}
    )


def assert_same_hypothesis(matrix, expected):
    assert len(matrix) == np.linalg.matrix_rank(expected)
    assert_allclose(oracle.projection(matrix), oracle.projection(expected), atol=1e-12)


@pytest.mark.parametrize(
    ("terms", "names"),
    [
        ("a + b + c", "a b c"),
        ("a * b * c", "a b c a:b a:c b:c a:b:c"),
        ("(a + b + c)**2", "a b c a:b a:c b:c"),
        ("0 + a * b + c", "a b c a:b"),
        ("a * b * c - a:b:c - a:c", "a b c a:b b:c"),
    ],
)
def test_crossed_terms_are_the_papers_kronecker_products(terms, names):
    hypotheses = model(THREE, terms).hypotheses
    assert list(hypotheses) == names.split()
    for name, matrix in hypotheses.items():
        term = ["abc".index(factor) for factor in name.split(":")]
        assert_same_hypothesis(matrix, oracle.kronecker([3, 2, 4], term))


def test_cells_are_labelled_as_by_patsy_with_the_last_factor_fastest():
    data = synthetic(a="xy", b="pq")
    labels = list(fit(data).params.index)
    assert labels == ["a[x]:b[p]", "a[x]:b[q]", "a[y]:b[p]", "a[y]:b[q]"]
    plain = {name: list(data[name]) for name in "ab"}
    assert set(labels) == set(patsy.dmatrix("0 + a:b", plain).design_info.column_names)


def test_a_categorical_keeps_its_order():
    data = synthetic(a="xyz").astype({"a": pd.CategoricalDtype(list("zwxy"))})
    assert list(fit(data, "a").params.index) == ["a[z]", "a[x]", "a[y]"]


def test_terms_with_one_degree_of_freedom_estimate_familiar_differences():
    results = fit(synthetic(a="xy", b="pq"))
    xp, xq, yp, yq = results.params
    expected = [(yp + yq - xp - xq) / 2, (xq + yq - xp - yp) / 2, (yq - yp) - (xq - xp)]
    assert_allclose(results.multiple_comparisons("terms").params, expected)


def test_the_global_test_joins_the_formulas_terms():
    data = synthetic()
    assert [fit(data, terms).wald_test().df for terms in ("a * b", "a + b")] == [5, 3]
    equal = fit(data, "a:b").wald_test("b : a")
    assert equal.statistic == pytest.approx(fit(data).wald_test().statistic)


@pytest.mark.parametrize("cells", ["xp xq yr ys yt", "x1 x2 y1 y2 y3"])
@pytest.mark.parametrize("terms", ["a / b", "a + a:b"])
def test_nesting(cells, terms):
    hypotheses = model(with_cells(*cells.split()), terms).hypotheses
    assert_allclose(hypotheses["a"], [[-1 / 2, -1 / 2, 1 / 3, 1 / 3, 1 / 3]])
    assert_allclose(
        hypotheses["a:b"], [[-1, 1, 0, 0, 0], [0, 0, -1, 1, 0], [0, 0, -1, 0, 1]]
    )


def test_nesting_twice_weights_each_level_of_the_hierarchy_equally():
    hypotheses = model(
        with_cells("xp1", "xp2", "xp3", "xq1", "yr1", "yr2"), "a / b / c"
    ).hypotheses
    assert_allclose(hypotheses["a"], [[-1 / 6, -1 / 6, -1 / 6, -1 / 2, 1 / 2, 1 / 2]])
    assert_allclose(hypotheses["a:b"], [[-1 / 3, -1 / 3, -1 / 3, 1, 0, 0]])
    expected = [[-1, 1, 0, 0, 0, 0], [-1, 0, 1, 0, 0, 0], [0, 0, 0, 0, -1, 1]]
    assert_allclose(hypotheses["a:b:c"], expected)


def test_nesting_in_a_crossed_design():
    data = with_cells("xp1", "xp2", "xq3", "yp4", "yq5", "yq6")
    hypotheses = model(data, "(a * b) / c").hypotheses
    assert_allclose(hypotheses["b"], [[-1 / 4, -1 / 4, 1 / 2, -1 / 2, 1 / 4, 1 / 4]])
    assert_allclose(hypotheses["a:b"], [[1 / 2, 1 / 2, -1, -1, 1 / 2, 1 / 2]])
    assert_allclose(hypotheses["a:b:c"], [[-1, 1, 0, 0, 0, 0], [0, 0, 0, 0, -1, 1]])


def test_a_nested_factor_crossed_with_another():
    hypotheses = model(THREE, "(a / b) * c").hypotheses
    for name, parts in {"a:b": [(1,), (0, 1)], "a:b:c": [(1, 2), (0, 1, 2)]}.items():
        expected = sum(oracle.kronecker([3, 2, 4], term) for term in parts)
        assert_same_hypothesis(hypotheses[name], expected)


def test_an_empty_cell():
    data = with_cells("xp", "xq", "yp")
    for terms in ("a * b", "a + b"):
        with pytest.raises(
            ValueError, match=r"a\[y\]:b\[q\]\. Merge levels, or write 'a:b'"
        ):
            model(data, terms)
    results = fit(data, "a:b")
    assert_same_hypothesis(results.model.hypotheses["a:b"], np.eye(3) - 1 / 3)
    assert (
        "Not every combination"
        in results.multiple_comparisons(factor="a").summary().extra_txt
    )
    with pytest.raises(ValueError, match=r"no subject is in a\[y\]:b\[q\]\."):
        model(with_cells("xp1", "xp2", "xq1", "yp1"), "(a * b) / c")


def test_a_nested_factor_that_does_not_vary():
    with pytest.raises(ValueError, match="'b' has only one level within each level of 'a'"):
        model(with_cells("xp", "yq"), "a / b")


def test_the_array_constructor_crosses_its_factors():
    data = synthetic()
    for groups, terms in [(data[["a", "b"]], "a * b"), (data["b"], "b")]:
        arrays = RMSTANOVA(data.time.to_numpy(), list(data.event), groups, tau=6)
        expected = fit(data, terms, "groupwise").summary().as_text()
        assert arrays.fit(B=999, rng=1).summary().as_text() == expected
