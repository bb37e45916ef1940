"""Bad input gets a message with the column, the values and the remedy."""

import time as time  # A module that shares its name with a column.

import numpy as np
import pandas as pd
import pytest

from rmst_factorial import RMSTANOVA

from ..helpers import model, synthetic

CLEAN = synthetic(ties=True)
DATES = pd.Timestamp("2020-01-01") + pd.to_timedelta(CLEAN.time, unit="D")


def first(value, column="time"):
    """The column with another first value."""
    return pd.Series([value, *CLEAN[column][1:]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (
            {"status": CLEAN.event + 1},
            r"'status' has the values 1, 2.*Surv\(time, status == <value>\)",
        ),
        ({"status": (CLEAN.event + 1).astype(str)}, "R reads 2 as the event"),
        ({"status": first(2, "event")}, "0, 1, 2.*status == <value>.*RMTLANOVA"),
        (
            {"status": CLEAN.event.map({0: "alive", 1: "dead"})},
            "'alive', 'dead'.*status == <value>",
        ),
        ({"status": CLEAN.time / 7}, "the time comes first"),
        ({"status": DATES}, r"status.notna\(\)"),
        ({"status": 0}, "no event before tau=6: 'status'"),
        (
            {"time": first(-3)},
            "'time' has negative or infinite times in 1 of its rows: -3.0",
        ),
        ({"time": first(np.inf)}, "rows: inf"),
        ({"time": first("3,5")}, "'time' must hold numbers.*'3,5'.*decimal comma"),
        ({"time": first(">60")}, "'>60'.*event 0"),
        ({"time": first("NA")}, "'NA'.*set them to missing"),
        ({"time": DATES}, r"'time' holds dates.*Surv\(end - start, event\)"),
        ({"time": DATES.astype(str)}, "pandas.to_datetime"),
        ({"time": DATES - DATES.min()}, r"tau=pandas.Timedelta\(days=6\)"),
        ({"time": CLEAN.event > 0}, "The time comes first"),
        ({"time": CLEAN.time + 5}, "no event before tau=6; the first is at 6"),
        ({"time": np.nan}, "No rows are left.*'time' in 180 rows"),
        ({"a": np.arange(180) % 13}, r"13 distinct values.*compares groups.*C\(a\)"),
        ({"a": (np.arange(180) % 13).astype(str)}, "13 distinct values"),
        ({"a": first("X", "a")}, r"no subject is in a\[X\]:b\[q\].*only in letter case"),
        ({"a": "x"}, "'a' has only one level, 'x'"),
    ],
)
def test_bad_columns(columns, message):
    with pytest.raises(ValueError, match=message):
        model(
            CLEAN.assign(status=CLEAN.event).assign(**columns),
            response="Surv(time, status)",
        )


def test_many_numeric_levels_can_be_declared():
    data = CLEAN.assign(a=np.arange(180) % 13)
    assert len(model(data, "C(a)").hypotheses["C(a)"]) == 12
    assert len(model(data.astype({"a": "category"}), "a").hypotheses["a"]) == 12


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("time ~ a", r"needs Surv\(\)"),
        ("a * b", r"needs Surv\(\)"),
        ("Surv(time, event) + time ~ a", r"needs Surv\(\)"),
        ("Surv(time, time, event) ~ a", "not later than the entry"),
        ("Surv(time, time, event=event) ~ a", "not later than the entry"),
        ("Surv(time) ~ a", r"must be Surv\(time, event\), or"),
        ("Surv(time, event, type='left') ~ a", "only right censoring"),
        ("Surv(time, 1) ~ a", "reads no column"),
        ("Surv(time, event) ~ 0", "no factor"),
        ("Surv(time, event) ~ ", "Cannot read"),
        ("Surv(time, event ~ a", "Cannot read"),
        ("Surv(os months, event) ~ a", r'Q\("os months"\)'),
        ("Surv(time, event) ~ `a b`", "no column 'a b'"),
        ("Surv(time, event) ~ factor(a)", r"Write C\(x\) for factor"),
        ("Surv(time, event) ~ as.factor(a)", r"Write C\(x\) for as.factor"),
        ("Surv(time, event) ~ a + cluster(b)", "as cluster="),
        ("Surv(time, event) ~ (a + b)^2", r"Write \*\*2"),
        ("Surv(time^0.5, event) ~ a", r"Write \*\*0.5"),
        ("Surv(time, event) ~ C(a, ref='y')", "no option 'ref'.*Treatment"),
        ("Surv(time, event) ~ A", "no column 'A'. Did you mean 'a'"),
        ("Surv(time, event) ~ type", "no column 'type'"),
        ("Surv(time, event) ~ C(type)", "no column 'type'"),
        ("Surv(time, event) ~ strata(a)", "'strata' in .* is not defined.*covariates="),
        ("Surv(time, event) ~ C(a, levels=['x', 'y'])", "'z', which are not among"),
        ("Surv(time, event == '1') ~ a", "Drop the quotes"),
        ("Surv(time, a == 1) ~ b", "compares 'a' with a number"),
        ("Surv(time, a.astype(bool)) ~ b", "'a' must hold numbers"),
        ("Surv(a / 7, event) ~ b", "'a' must hold numbers"),
        ("Surv(time, not event) ~ a", "Write &, |, ~"),
        ("Surv(time.mean(), event) ~ a", "one value for each row"),
        ("Surv(time, event) ~ " + "*".join("abcdefghijklmnopqrstuvwxyz"), "26 factors"),
    ],
)
def test_bad_formulas(formula, message):
    with pytest.raises(ValueError, match=message):
        RMSTANOVA.from_formula(formula, CLEAN, tau=6)


@pytest.mark.parametrize("name", ["Time", " time ", "\ufefftime", "ï»¿time", "times"])
@pytest.mark.parametrize(
    "response", ["Surv(time, event)", "Surv(time / 7, event)", "Surv(Q('time'), event)"]
)
def test_near_matches(name, response):
    with pytest.raises(ValueError, match="no column 'time'") as caught:
        RMSTANOVA.from_formula(
            f"{response} ~ a", CLEAN.rename(columns={"time": name}), tau=6
        )
    assert f"Did you mean {name!r}" in str(caught.value)


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        ("trial.csv", {}, TypeError, "DataFrame or a dict"),
        ({"time;event;a;b": ["1;1;x;p"]}, {}, ValueError, "the right sep="),
        (CLEAN[:0], {}, ValueError, "No rows are left"),
        (CLEAN.set_index("a"), {}, ValueError, "reset_index"),
        (pd.concat([CLEAN, CLEAN.a], axis=1), {}, ValueError, "2 columns named 'a'"),
        ({**CLEAN, "a": ["x", "y"]}, {}, ValueError, "'a' has 2 values"),
        ({**CLEAN, "a": CLEAN.a[::-1]}, {}, ValueError, "index of 'a' differs"),
        (CLEAN.assign(a=[[1]] * 180), {}, TypeError, "neither numbers nor labels"),
        (CLEAN, {"subset": CLEAN.a == "w"}, ValueError, "No rows are left"),
        (CLEAN, {"subset": CLEAN.event}, ValueError, "subset == 1"),
        (CLEAN, {"subset": [True, False]}, ValueError, "does not select rows"),
        (CLEAN, {"subset": [999]}, ValueError, "does not select rows"),
        (CLEAN, {"subset": "a == 'x'"}, TypeError, "boolean mask"),
        (CLEAN, {"tau": 0}, ValueError, "tau must be greater than 0"),
        (CLEAN, {"tau": np.inf}, ValueError, "finite"),
        (CLEAN, {"tau": "6"}, TypeError, "tau must be a number"),
        (CLEAN, {"tau": pd.Timedelta(days=6)}, TypeError, "as a number in the same unit"),
        (CLEAN, {"start": np.array([1, 2])}, TypeError, "start must be a number"),
        (CLEAN, {"missing": "none"}, ValueError, "'drop', 'raise'"),
    ],
)
def test_bad_arguments(data, options, error, message):
    with pytest.raises(error, match=message):
        model(data, **options)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (
            {"method": "bootstrap"},
            ValueError,
            "'groupwise', 'permutation', 'wild', 'asymptotic'",
        ),
        ({"B": 0}, ValueError, "at least 1"),
        ({"B": 99.5}, TypeError, "integer"),
        ({"B": 10**8}, ValueError, "limit is 2 GB. Use B=[0-9,]+ or less"),
        ({"rng": -1}, ValueError, "at least 0"),
        ({"rng": np.random.RandomState(0)}, TypeError, "Generator"),
        ({"n_jobs": 0}, ValueError, "-1 for one per core"),
        ({"progress": "yes"}, ValueError, "True, False or None"),
        ({"multiplier": "gaussian"}, ValueError, "only to method='wild'"),
    ],
)
def test_bad_fits(options, error, message):
    with pytest.raises(error, match=message):
        model(CLEAN).fit(**options)


@pytest.mark.parametrize("terms", ["a * b", "a:b", "a / b", "C(id)"])
def test_too_many_cells(terms):
    rows = np.arange(33 * 32)
    data = {"time": rows, "event": rows % 2, "id": rows}
    data |= {"a": [f"a{i // 32}" for i in rows], "b": [f"b{i % 32}" for i in rows]}
    with pytest.raises(ValueError, match="1,056 cells, and the limit is 1,024"):
        model(data, terms)


def test_arrays_that_do_not_belong_together():
    with pytest.raises(ValueError, match="index of 'time' differs"):
        RMSTANOVA(CLEAN.time[::-1], CLEAN.event, CLEAN[["a", "b"]], tau=6)
    with pytest.raises(ValueError, match="'event' has 179 values"):
        RMSTANOVA(CLEAN.time, CLEAN.event.to_numpy()[1:], CLEAN.a, tau=6)
    with pytest.raises(TypeError, match="must be one column"):
        RMSTANOVA(CLEAN.time, CLEAN.event, CLEAN[["a", "b"]].to_numpy(), tau=6)
