"""What covariates, weights, clusters, entry and bands cost beside a plain analysis."""

import numpy as np
import pandas as pd

from rmst_factorial import RMSTANOVA, datasets

from .work import COVARIATES, analysis, fit, quietly, report, seconds, synthetic


def _extensions():
    """A thousand rows, and the options that use their further columns."""
    rng, data = np.random.default_rng(2), synthetic(4, 250)
    data = data.assign(
        w=rng.lognormal(0, 0.5, 1000),
        family=np.arange(1000) // 4,
        pair=np.arange(1000) % 500,
        entry=data["time"] * rng.uniform(-0.5, 0.5, 1000).clip(0),
    )
    return data, {
        "weights": {"weights": "w"},
        "clusters within cells": {"cluster": "family"},
        "clusters that span cells": {"cluster": "pair"},
        "delayed entry": {"response": "entry, time, event"},
    }


def _against_the_first(runs, repeats):
    times = seconds(*runs.values(), repeats=repeats)
    for name, time in zip(runs, times, strict=True):
        report(name, f"{1000 * time:.1f} ms, {time / times[0]:.1f} x the first")


def extensions():
    colon = datasets.load_colon(covariates=True)
    options = {"terms": "rx * sex", "tau": 1825, "contrast": "dunnett"}
    options["family"] = {"factor": "rx", "control": "Obs"}
    runs = {
        "colon": analysis(colon, **options),
        "colon, 4 covariates": analysis(colon, **options, model={"covariates": COVARIATES}),
    }
    _against_the_first(runs, 31)
    data, models = _extensions()
    runs = {f"4 x 250, {name}": analysis(data, model=x) for name, x in models.items()}
    _against_the_first({"4 x 250": analysis(data)} | runs, 31)


def counts():
    """Ten million subjects, as a table by group, month and outcome."""
    rows = synthetic(4, 25_000)
    rows["time"] = np.ceil(12 * rows["time"]) / 12
    table = (100 * rows.value_counts()).reset_index(name="count")
    for method in ("groupwise", "permutation"):
        run = analysis(table, method=method, model={"freq_weights": "count"})
        (time,) = seconds(run, repeats=3)
        subjects = table["count"].sum()
        report(f"{len(table):,} rows for {subjects:,} subjects, {method}", f"{time:.2f} s")


def bands():
    colon = datasets.load_colon(covariates=True)
    data, models = _extensions()
    cases = {
        "colon": (colon, "rx * sex", 1825, {}),
        "colon, 4 covariates": (colon, "rx * sex", 1825, {"covariates": COVARIATES}),
        "mgus2": (datasets.load_mgus2(), "sex * age_group", 180, {"censored": "censored"}),
    } | {f"4 x 250, {name}": (data, "group", 10, x) for name, x in models.items()}
    for name, case in cases.items():
        one, forty = seconds(
            quietly(lambda case=case: fit(*case).multiple_comparisons("dunnett")),
            quietly(fit(*case).tau_band),
            repeats=5,
        )
        report(f"{name}, 40 horizons", f"{forty:.2f} s, {forty / one:.1f} x one analysis")


def large_designs():
    """Ten binary factors: 1,024 cells and 1,023 terms."""
    data = synthetic(1024, 20)
    codes = pd.factorize(data.pop("group"))[0]
    data = data.assign(**{f"f{bit}": codes >> bit & 1 for bit in range(10)})
    terms, found = " * ".join(data.columns[2:]), []
    fitting, summary = seconds(
        quietly(lambda: found.append(fit(data, terms, 5, {}))),
        quietly(lambda: found.pop().summary().as_text()),
        repeats=3,
    )
    report("ten binary factors", f"fit {fitting:.2f} s, summary {summary:.2f} s")
    rows = synthetic(1000, 20)
    results = quietly(RMSTANOVA(rows.time, rows.event, rows.group, tau=5).fit)("asymptotic")
    labels = results.params.index
    for count in (200, 5000):
        pairs = [(i % 1000, (i + 1 + i // 1000) % 1000) for i in range(count)]
        strings = [f"{labels[a]} = {labels[b]}" for a, b in pairs]
        test = quietly(results.multiple_comparisons)
        (time,) = seconds(lambda x=strings, f=test: f(x, adjust="holm"), repeats=3)
        report(f"1,000 cells, {count:,} constraints as strings", f"{time:.2f} s")
