"""What a family compares, and how it is labelled."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

from ..helpers import fit, quiet, synthetic
from .test_terms import with_cells

RESULTS = fit(synthetic())
XP, XQ, YP, YQ, ZP, ZQ = RESULTS.params
X, Y, Z = (XP + XQ) / 2, (YP + YQ) / 2, (ZP + ZQ) / 2
CELLS = list(RESULTS.params.index)
UNIT = np.eye(6)


@pytest.mark.parametrize(
    ("contrast", "options", "expected"),
    [
        ("TUKEY", {}, {"a[y] - a[x]": Y - X, "a[z] - a[x]": Z - X, "a[z] - a[y]": Z - Y}),
        ("dunnett", {}, {"a[y] - a[x]": Y - X, "a[z] - a[x]": Z - X}),
        ("Dunnett", {"control": "y"}, {"a[x] - a[y]": X - Y, "a[z] - a[y]": Z - Y}),
        ("dunnett", {"control": "a[z]"}, {"a[x] - a[z]": X - Z, "a[y] - a[z]": Y - Z}),
        ("sequential", {}, {"a[y] - a[x]": Y - X, "a[z] - a[y]": Z - Y}),
        ("sequential", {"scale": "ratio", "by": "b"}, {
            "a[y] / a[x] | b[p]": YP / XP, "a[z] / a[y] | b[p]": ZP / YP,
            "a[y] / a[x] | b[q]": YQ / XQ, "a[z] / a[y] | b[q]": ZQ / YQ,
        }),
        ("grand-mean", {}, {
            f"a[{name}] - mean": m - (X + Y + Z) / 3
            for name, m in [("x", X), ("y", Y), ("z", Z)]
        }),
        ("cells", {}, {"a[x]": X, "a[y]": Y, "a[z]": Z}),
        ([1, -2, 1], {}, {"a[x] + a[z] - 2*a[y]": X - 2 * Y + Z}),
        ({"trend": [-1, 0, 1]}, {"by": "b"}, {
            "trend | b[p]": ZP - XP, "trend | b[q]": ZQ - XQ,
        }),
    ],
)  # fmt: skip
def test_families_of_one_factor(contrast, options, expected):
    params = RESULTS.multiple_comparisons(contrast, factor="a", **options).params
    assert list(params.index) == list(expected)
    assert_allclose(params, list(expected.values()))


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ({"control": ("y", "q")}, "a[x]:b[p] - a[y]:b[q]"),
        ({"control": "a[y]:b[q]"}, "a[x]:b[p] - a[y]:b[q]"),
        ({"control": ("q", "y"), "factor": ["b", "a"]}, "b[p]:a[x] - b[q]:a[y]"),
        ({"control": ("q", "y"), "factor": "b:a"}, "b[p]:a[x] - b[q]:a[y]"),
    ],
)
def test_a_cell_as_control(options, label):
    params = RESULTS.multiple_comparisons("dunnett", **options).params
    assert (params.index[0], params.iloc[0]) == (label, pytest.approx(XP - YQ))


def test_by_alone_compares_the_other_factors():
    labels = RESULTS.multiple_comparisons(by="a").params.index
    assert list(labels) == [f"b[q] - b[p] | a[{level}]" for level in "xyz"]


def test_families_in_a_nested_design():
    results = fit(with_cells("x1", "x2", "y1", "y2", "y3", "z1"), "a / b")
    within = results.multiple_comparisons("dunnett", factor="b", by="a").params
    assert list(within.index) == [
        "b[2] - b[1] | a[x]",
        "b[2] - b[1] | a[y]",
        "b[3] - b[1] | a[y]",
    ]
    # Site 1 of x and site 1 of y are different sites, and are never averaged.
    assert list(results.conf_int(contrast="cells", factor="b").index) == list(
        results.params.index
    )
    outer = results.multiple_comparisons(factor="a").params.iloc[0]
    assert outer == pytest.approx(results.params[2:5].mean() - results.params[:2].mean())


def test_constraints():
    table = RESULTS.multiple_comparisons(
        "a[y]:b[p] - a[x]:b[p] = 0.5, a[z] = a[x], 2 * (a[x]:b[q] - 1) = 3"
    ).summary_frame()
    assert list(table.index) == [
        "a[y]:b[p] - a[x]:b[p] = 0.5",
        "a[z] - a[x]",
        "2*a[x]:b[q] = 5",
    ]
    assert_allclose(table["estimate"], [YP - XP, Z - X, 2 * XQ])
    assert_allclose(
        table["statistic"], ((table["estimate"] - [0.5, 0, 5]) / table["std_err"]) ** 2
    )
    joint = RESULTS.wald_test("a[x] = a[y] = a[z]")
    assert joint.statistic == pytest.approx(RESULTS.wald_test("a").statistic)


def test_a_list_of_terms_and_constraints_is_tested_jointly():
    assert RESULTS.wald_test(["a", "b", "a:b"]).statistic == RESULTS.wald_test().statistic
    listed = RESULTS.wald_test(["b", "a[x] = 3"]).statistic
    assert listed == pytest.approx(RESULTS.wald_test("b[p] = b[q], a[x] = 3").statistic)


def test_labels_with_operators_in_constraints(colon_fit):
    test = colon_fit.wald_test("rx[Lev+5FU]:sex[male] = rx[Lev]:sex[male]")
    assert test.statistic == pytest.approx(
        colon_fit.wald_test([0, -1, 0, 1, 0, 0]).statistic
    )


def test_a_dict_of_mixed_hypotheses():
    items = {
        "term": "b:a",
        "all": None,
        "pair": (UNIT[1] - UNIT[0], 0.5),
        "twice": [UNIT[0] * 0, UNIT[2] - UNIT[0], 2 * (UNIT[0] - UNIT[2])],
        "text": "a[x]:b[p] = 3",
    }
    table = RESULTS.multiple_comparisons(items).summary_frame()
    assert table["df"].to_dict() == {"term": 2, "all": 5, "pair": 1, "twice": 1, "text": 1}
    assert_allclose(table["estimate"], [np.nan, np.nan, XQ - XP, YP - XP, XP])
    assert_allclose(
        table["statistic"], [RESULTS.wald_test(h).statistic for h in items.values()]
    )


def test_frames_of_contrasts_are_aligned_by_label():
    frame = pd.DataFrame([UNIT[1] - UNIT[0], UNIT[5] - UNIT[2]], ["one", "two"], CELLS)
    params = RESULTS.multiple_comparisons(frame.iloc[:, ::-1]).params
    assert params.to_dict() == pytest.approx({"one": XQ - XP, "two": ZQ - YP})
    assert (
        RESULTS.wald_test(frame.iloc[0, ::-1]).statistic
        == RESULTS.wald_test(frame[:1]).statistic
    )


@pytest.mark.parametrize(
    "value",
    [
        [0.1, 0.2],
        np.array([0.1, 0.2]),
        {"a[z] - a[x]": 0.2, "a[y] - a[x]": 0.1},
        pd.Series({"a[z] - a[x]": 0.2, "a[y] - a[x]": 0.1}),
    ],
)
def test_one_null_value_for_each_hypothesis(value):
    family = RESULTS.multiple_comparisons("dunnett", factor="a", value=value)
    assert_allclose(family.tvalues * family.bse, [Y - X - 0.1, Z - X - 0.2])


def test_a_labelled_c_follows_its_labels():
    frame = pd.DataFrame([UNIT[1] - UNIT[0], UNIT[5] - UNIT[2]], ["one", "two"], CELLS)
    labelled = RESULTS.wald_test((frame, pd.Series({"two": 0.2, "one": 0.1})))
    assert labelled.statistic == RESULTS.wald_test((frame, [0.1, 0.2])).statistic


@pytest.mark.parametrize(
    ("contrast", "options", "message"),
    [
        ("tuckey", {}, "Choose one of 'tukey', 'dunnett'"),
        (np.ones((2, 5)), {}, r"needs 6 columns.*'a\[x\]:b\[p\]', 'a\[x\]:b\[q\]'"),
        (pd.DataFrame(UNIT), {}, "aligned by its column labels"),
        (pd.DataFrame(UNIT[:, :5], columns=CELLS[:5]), {}, r"lacks 'a\[z\]:b\[q\]'"),
        (np.zeros((2, 6)), {}, "only zero"),
        (np.array([UNIT[0], UNIT[0] * 0]), {}, "only zero"),
        (["a[x] = 0.5 * a[x]:b[p] + 0.5 * a[x]:b[q]"], {}, "only zero"),
        (UNIT * np.nan, {}, "finite numbers"),
        ([], {}, "no hypothesis"),
        ((UNIT, [1, 2]), {}, "2 entries but H has 6 rows"),
        (["a[x] = 1, a[x] = 2"], {}, "contradict"),
        (["a[x] - a[y] = 1, a[y] - a[z] = 1, a[x] - a[z] = 1"], {}, "contradict"),
        (["a[x] - a[y] = 4, a[y] - a[z] = 4"], {}, "between 0 and 6"),
        ("tukey", {"value": 6.5}, "between 0 and 6"),
        ("cells", {"value": -1}, "between 0 and 6"),
        ("tukey", {"value": [1, 2]}, "2 entries for 15"),
        ("terms", {"value": 1}, "for each of its rows"),
        ("a[x] = 1", {"value": 2}, "its own null value"),
        ([""], {}, "neither a term nor a valid constraint"),
        ("a[w] = 1", {}, "neither a term nor a valid constraint"),
        ("a[x] * a[y] = 1", {}, "linear equation"),
        ("tukey", {"factor": "c"}, "factors are 'a', 'b'"),
        ("tukey", {"factor": "a", "by": "a"}, "different factors"),
        ("tukey", {"control": "x"}, "only to contrast='dunnett'"),
        ("dunnett", {"control": "x"}, "not among the groups"),
        ("terms", {"factor": "a"}, "do not apply"),
        ("terms", {"alternative": "less"}, "one degree of freedom"),
        ("tukey", {"alpha": 5}, "5% is 0.05"),
        ("tukey", {"adjust": "sidak"}, "'single-step', 'step-down'"),
        ("tukey", {"alternative": "larger"}, "'greater'"),
        ("tukey", {"scale": "log"}, "'loss-ratio'"),
    ],
)
def test_refusals(contrast, options, message):
    with pytest.raises(ValueError, match=message):
        RESULTS.multiple_comparisons(contrast, **options)


def test_a_term_that_the_formula_lacks():
    with pytest.raises(ValueError, match="The terms are 'a', 'b'"):
        fit(synthetic(), "a + b").wald_test("a:b")


@quiet
def test_too_many_hypotheses():
    many = fit(synthetic(n=2, effect=0, a=[f"g{i}" for i in range(101)]), "a")
    for contrast in ("tukey", np.ones((5001, 101))):
        with pytest.raises(ValueError, match="the limit is 5,000"):
            many.multiple_comparisons(contrast)


@pytest.mark.parametrize("reference", ['"Obs"', "2", 'reference="Obs"', "-1"])
def test_the_reference_level_is_the_default_control(colon, reference):
    declared = fit(colon, f"C(rx, Treatment({reference})) * sex", tau=1825)
    plain = fit(colon, "rx * sex", tau=1825)
    assert_allclose(declared.params, plain.params)
    for options, control in [
        ({"factor": "rx"}, "Obs"),
        ({"factor": "rx", "by": "sex"}, "Obs"),
        ({}, ("Obs", "female")),
    ]:
        expected = plain.multiple_comparisons("dunnett", control=control, **options).params
        assert_allclose(
            declared.multiple_comparisons("dunnett", **options).params, expected
        )
        test = declared.equivalence_test(30, kind="noninferiority", **options)
        assert_allclose(test.summary_frame()["estimate"], expected)
    chosen = declared.multiple_comparisons("dunnett", factor="rx", control="Lev")
    assert chosen.params.index.str.endswith("[Lev]").all()


def test_thousands_of_constraints_in_one_string():
    levels = ["(0, 1]", "b", "c"]
    results = fit(synthetic(a=levels), "a")
    text = ", ".join(f"a[c] - a[(0, 1]] = {value / 1000}" for value in range(1, 1501))
    family = results.multiple_comparisons(text, adjust="none")
    difference = results.params["a[c]"] - results.params["a[(0, 1]]"]
    assert_allclose(family.tvalues * family.bse, difference - np.arange(1, 1501) / 1000)


def test_frames_of_other_libraries_are_matched_by_name():
    results = fit(synthetic(a="xyz"), "a")
    columns = {"a[z]": [1, 0], "a[x]": [-1, -1], "a[y]": [0, 1]}
    x, y, z = results.params
    for frame in (pl.DataFrame(columns), pa.table(columns)):
        assert_allclose(results.multiple_comparisons(frame).params, [z - x, y - x])
