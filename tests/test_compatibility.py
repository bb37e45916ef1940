"""Programs written for 0.1.0 keep working, and their seeds keep their meaning.

This is the one test whose expected values are the package's own. They are in
reference/release_0.1.0.json, which holds what `snapshot` returned under that release.
"""

import importlib
import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from rmst_factorial import RMSTANOVA, datasets, simulation

METHODS = ["asymptotic", "groupwise", "permutation", "wild"]

#: What the API reference of 0.1.0 shows, by the path that it shows.
PUBLIC = {
    "": "RMSTANOVA RMSTANOVAResults RMSTWarning FollowUpWarning ZeroVarianceWarning "
    "ResolutionWarning DataWarning",
    ".model": "RMSTANOVA",
    ".results": "RMSTANOVAResults",
    ".reporting": "WaldTest TermTests MultipleComparisons ConfidenceRegion EquivalenceTest",
    ".simulation": "Scenario paper_scenario rejection_rates sample_size "
    "PiecewiseExponential AdministrativeCensoring",
    ".simulation._sample_size": "SampleSize",
    ".datasets": "load_colon load_veteran load_synthetic_hay_fever",
}

#: The classes whose constructors are public, too.
CONSTRUCTED = {"RMSTANOVA", "Scenario", "PiecewiseExponential", "AdministrativeCensoring"}

#: Defaults that are now None, so that a clash with a new argument can be seen.
SENTINELS = {"rejection_rates": {"families", "procedures"}}


def parameters(function):
    """Those that go by position, and the default of each that has one."""
    found = inspect.signature(function).parameters.values()
    return {
        "positional": [p.name for p in found if p.kind == p.POSITIONAL_OR_KEYWORD],
        "keywords": [p.name for p in found if p.kind == p.KEYWORD_ONLY],
        "defaults": {p.name: repr(p.default) for p in found if p.default is not p.empty},
    }


def signatures():
    found = {}
    for path, names in PUBLIC.items():
        module = importlib.import_module(f"rmst_factorial{path}")
        for name in names.split():
            thing = getattr(module, name)
            if name in CONSTRUCTED or inspect.isfunction(thing):
                found[name] = parameters(thing)
            if inspect.isclass(thing) and not issubclass(thing, Warning):
                for member, value in inspect.getmembers(thing):
                    if not member.startswith("_"):
                        known = parameters(value) if callable(value) else None
                        found[f"{name}.{member}"] = known
    return found


def seeded(method):
    formula = "Surv(time, event) ~ trt * celltype"
    data = datasets.load_veteran()
    res = RMSTANOVA.from_formula(formula, data, tau=90).fit(method, 999, rng=2024)
    tables = {
        "cells": res.cells,
        "terms": res.multiple_comparisons("terms", adjust="holm").summary_frame(),
        "pairs": res.multiple_comparisons(
            factor="celltype", scale="ratio", adjust="bonferroni"
        ).summary_frame(),
    }
    return {
        name: json.loads(table.select_dtypes("number").to_json(double_precision=12))
        for name, table in tables.items()
    }


def snapshot():
    return {
        "numpy": np.__version__,
        "signatures": signatures(),
        "results": {method: seeded(method) for method in METHODS},
    }


@pytest.fixture(scope="module")
def released():
    return json.loads((Path(__file__).parent / "reference/release_0.1.0.json").read_text())


def test_every_call_is_still_accepted(released):
    current = signatures()
    assert set(released["signatures"]) <= set(current)
    for name, old in released["signatures"].items():
        if old is None:
            continue
        new = current[name]
        assert new["positional"][: len(old["positional"])] == old["positional"], name
        accepted = {*new["positional"], *new["keywords"]}
        assert accepted >= set(old["keywords"]), name
        assert accepted - set(new["defaults"]) <= {*old["positional"], *old["keywords"]}
        changed = {key for key, x in old["defaults"].items() if new["defaults"][key] != x}
        assert changed == SENTINELS.get(name, set()), name


def test_the_defaults_that_became_none_mean_the_same():
    scenario, options = simulation.paper_scenario("Weib prop"), {"runs": 9, "rng": 1}
    assert_frame_equal(
        simulation.rejection_rates(scenario, **options),
        simulation.rejection_rates(scenario, "tukey", "groupwise", **options),
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_the_same_results(released, method):
    def series(version):
        return version.split(".")[:2]

    if method != "asymptotic" and series(np.__version__) != series(released["numpy"]):
        pytest.skip(f"The replicates were drawn with NumPy {released['numpy']}.")
    current = seeded(method)
    for name, table in released["results"][method].items():
        for column, old in table.items():
            new = current[name][column]
            assert list(new) == list(old)
            old, new = (np.array(list(x.values()), float) for x in (old, new))
            assert_allclose(new, old, rtol=1e-9, atol=1e-11, err_msg=f"{name}, {column}")
