"""Any small frame gives either a coherent result or one of our errors."""

import traceback

import numpy as np
import pandas as pd
import pytest

from rmst_factorial import RMSTANOVA

from ..helpers import METHODS, quiet

USUAL = {
    "time": [0, 0.1 + 0.2, 0.3, 1, 2, 2, 3, 5],
    "event": [0, 1, 1],
    "a": ["x", "y"],
    "b": [0, 1],
}
ODD = [
    None,
    np.nan,
    pd.NA,
    pd.NaT,
    "",
    " ",
    "1",
    "X",
    "3,5",
    "yes",
    -1,
    2,
    np.inf,
    True,
    1e-300,
]
ODD += [pd.Timestamp("2020-01-01"), pd.Timedelta(days=1), (1, 2), b"x", 10**30, 1j]
RESPONSES = ["Surv(time, event)", "Surv(time / 2, event == 1)", "Surv(time, 1 - event)"]
TERMS = ["a", "C(b)", "a * b", "a + b", "a / b", "a:b"]
CONVERSIONS = [
    pd.DataFrame.copy,
    pd.DataFrame.infer_objects,
    lambda data: data.astype("string"),
    lambda data: data.to_dict("list"),
]


def pick(rng, options):
    return options[rng.integers(len(options))]


def analyse(rng):
    size, oddness = rng.integers(25), pick(rng, [0, 0, 0.02, 0.2])
    columns = {
        name: [pick(rng, ODD if rng.random() < oddness else usual) for _ in range(size)]
        for name, usual in USUAL.items()
    }
    data = pick(rng, CONVERSIONS)(pd.DataFrame(columns, dtype=object))
    formula = f"{pick(rng, RESPONSES)} ~ {pick(rng, TERMS)}"
    results = RMSTANOVA.from_formula(formula, data, tau=pick(rng, [0.3, 2, 4, 9])).fit(
        pick(rng, METHODS), 49, rng=rng
    )
    scale = pick(rng, ["difference", "difference", "ratio", "loss-ratio"])
    family = results.multiple_comparisons(scale=scale, alpha=0.3)
    return results, family, float(scale != "difference")


@quiet
@pytest.mark.parametrize("seed", range(4))
def test_any_small_frame(seed):
    rng, analysed = np.random.default_rng(seed), 0
    for _ in range(150):
        try:
            results, family, null = analyse(rng)
        except (ValueError, TypeError) as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            if "rmst_factorial" not in place.filename or not place.line.startswith("raise"):
                raise
            continue
        analysed += 1
        table, terms = family.summary_frame(), results.wald_test_terms().table
        assert results.params.between(0, results.tau).all()
        assert not any(
            frame.isna().any(axis=None) for frame in (table, terms, results.cells)
        )
        assert table["pvalue_adj"].between(table["pvalue"], 1).all()
        assert table["reject"].equals(
            (table["ci_lower"] > null) | (table["ci_upper"] < null)
        )
        for shown in (results, family):
            assert " nan" not in repr(shown)
    assert analysed > 30
