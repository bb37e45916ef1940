"""Simulated rejection rates."""

import warnings
from collections import Counter

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal
from scipy import stats

from rmst_factorial import ResolutionWarning, RMSTWarning
from rmst_factorial._common.tasks import child_generator
from rmst_factorial.simulation import Scenario, _simulation, paper_scenario, rejection_rates

from ..helpers import assert_rate, model, quiet

SCENARIO = paper_scenario("exp prop", "unequal high", delta=1.5)
OPTIONS = {"runs": 24, "B": 399, "rng": 5, "alpha": 0.2, "progress": False}


@quiet
def test_rates_equal_a_loop_over_the_public_interface():
    rates = rejection_rates(SCENARIO, "dunnett", ["groupwise", "permutation"], **OPTIONS)
    seen = []
    for run in range(24):
        rng = child_generator(5, run)
        seeds = rng.integers(2**63, size=5).tolist()
        drawn = model(SCENARIO.sample(rng), "group", tau=10)
        table = (
            drawn.fit(B=399, rng=seeds[0])
            .multiple_comparisons("dunnett", alpha=0.2)
            .summary_frame()
        )
        reject, truth = table["reject"].to_numpy(), np.array([0, 0, -1.5])
        covered = ((table["ci_lower"] <= truth) & (truth <= table["ci_upper"])).all()
        overall = drawn.fit("permutation", 399, rng=seeds[1]).wald_test().pvalue <= 0.2
        seen.append(
            [
                *reject,
                reject.any(),
                reject[:2].any(),
                reject[2],
                reject[2],
                covered,
                overall,
            ]
        )
    measures = ["local"] * 3 + [
        "global",
        "fwer",
        "power_any",
        "power_all",
        "coverage",
        "global",
    ]
    assert rates["measure"].tolist()[:9] == measures
    assert rates["rate"].tolist()[:9] == np.mean(seen, axis=0).tolist()
    assert rates["std_err"][:9].tolist() == pytest.approx(np.std(seen, axis=0) / 24**0.5)


def test_a_rate_does_not_depend_on_what_else_is_asked_for():
    everything = rejection_rates(SCENARIO, ["dunnett", "tukey"], "all", **OPTIONS)
    assert everything["procedure"].nunique() == 8
    alone = rejection_rates(SCENARIO, "tukey", "wild_gaussian", **OPTIONS)
    part = everything.query("family == 'tukey' and procedure == 'wild_gaussian'")
    assert_frame_equal(part.reset_index(drop=True), alone)


def test_processes_and_a_dask_cluster_give_the_same_rates(monkeypatch):
    expected = rejection_rates(SCENARIO, **OPTIONS)
    monkeypatch.setattr(_simulation, "_TASK", 200_000)
    assert_frame_equal(rejection_rates(SCENARIO, n_jobs=2, **OPTIONS), expected)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        rates = rejection_rates(SCENARIO, **OPTIONS)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert_frame_equal(rates, expected)
    assert rates.attrs == expected.attrs
    assert sum(done.values()) > 0


def test_warnings_of_single_data_sets_are_counted():
    short = Scenario(stats.expon(scale=1e9), stats.uniform(0, 1), [5, 5], tau=2)
    counts = rejection_rates(short, **OPTIONS).attrs["warnings"]
    assert counts == {
        "FollowUpWarning": 24,
        "ZeroVarianceWarning": 24,
        "SmallSampleWarning": 24,
    }
    with pytest.warns(ResolutionWarning) as caught:
        rejection_rates(SCENARIO, runs=3, B=19)
    assert len(caught) == 1


@pytest.mark.filterwarnings("always::rmst_factorial.RMSTWarning")
@pytest.mark.parametrize("method", ["groupwise", "asymptotic", "permutation"])
def test_the_warnings_are_those_of_fitting_each_data_set(method):
    scenario, seen = SCENARIO.with_n(25), Counter()
    for run in range(24):
        rng = child_generator(5, run)
        rng.integers(2**63, size=5)
        with warnings.catch_warnings(record=True) as caught:
            model(scenario.sample(rng), "group", tau=10).fit(method, 9)
        seen.update({warning.category.__name__ for warning in caught})
    assert seen
    assert rejection_rates(scenario, method=method, **OPTIONS).attrs["warnings"] == seen


def test_an_undefined_ratio_rejects_nothing():
    rare = Scenario(stats.expon(scale=1e6), None, [5, 5], tau=2)
    rates = rejection_rates(rare, scale="loss-ratio", **OPTIONS)
    assert rates.attrs["warnings"]["undefined ratio"] == 24
    assert rates.set_index("measure")["rate"].to_dict() == {
        "local": 0,
        "global": 0,
        "fwer": 0,
        "coverage": 0,
    }


@pytest.mark.parametrize(
    ("options", "true_nulls", "false_nulls"),
    [
        ({"alternative": "greater"}, True, False),
        ({"alternative": "greater", "value": -2}, False, True),
        ({"value": [0, 0, -1.5]}, True, False),
        ({"scale": "ratio"}, True, True),
    ],
)
def test_which_nulls_are_true(options, true_nulls, false_nulls):
    measures = set(
        rejection_rates(SCENARIO, "dunnett", "asymptotic", runs=1, **options)["measure"]
    )
    assert ("fwer" in measures, "power_all" in measures) == (true_nulls, false_nulls)


def test_families_of_ones_own():
    frame = pd.DataFrame([[-1, 0, 0, 1]], ["last"], SCENARIO.n.index)
    families = {"frame": frame, "stepwise": {"contrast": "tukey", "adjust": "step-down"}}
    rates = rejection_rates(SCENARIO, families, **OPTIONS)
    assert rates.loc[0, ["family", "hypothesis"]].tolist() == ["frame", "last"]
    assert rates.query("measure == 'coverage'")["family"].tolist() == ["frame"]


@pytest.mark.parametrize(
    ("method", "procedure"),
    [("permutation", "permutation_bonf"), ("wild", "wild_rademacher")],
)
def test_a_method_is_the_multiple_test_of_a_fit(method, procedure):
    rates = rejection_rates(SCENARIO, contrast="dunnett", method=method, **OPTIONS)
    expected = rejection_rates(SCENARIO, "dunnett", procedure, **OPTIONS)
    assert_frame_equal(rates, expected.assign(procedure=method))


def test_a_dict_of_single_contrasts():
    """Two independent comparisons, each with an expected score of 2.

    Uniform times of width sqrt(12) have variance 1, so a difference has 2 / 200.
    """
    arms = [stats.uniform(start, 12**0.5) for start in (0, 0.2, 0, 0.2)]
    scenario = Scenario(arms, None, 200, tau=4)
    pairs = {"first": [-1, 1, 0, 0], "second": [0, 0, -1, 1]}
    options = {"method": "asymptotic", "adjust": "bonferroni", "runs": 500, "rng": 1}
    together = rejection_rates(scenario, contrast=pairs, **options).set_index("measure")
    both = stats.norm.sf(stats.norm.isf(0.05 / 4) - 2) ** 2
    assert_rate(500 * together["rate"]["power_all"], 500, both)

    with pytest.warns(RMSTWarning, match="'first', 'second' are .* separate.*contrast="):
        apart = rejection_rates(scenario, pairs, **options | {"runs": 20})
    explicit = {name: {"contrast": row} for name, row in pairs.items()}
    assert_frame_equal(rejection_rates(scenario, explicit, **options | {"runs": 20}), apart)


def test_a_procedure_is_not_named_for_an_adjustment_that_it_lacks():
    with pytest.warns(RMSTWarning, match="replaces the Bonferroni adjustment"):
        rates = rejection_rates(
            SCENARIO, "tukey", "asymptotic_bonf", adjust="none", **OPTIONS
        )
    expected = rejection_rates(SCENARIO, method="asymptotic", adjust="none", **OPTIONS)
    assert_frame_equal(rates, expected.assign(procedure="asymptotic_none"))


@pytest.mark.parametrize(
    ("n", "average", "null_holds"),
    [
        ([30, 10, 30, 10], "proportional", True),
        ([30, 10, 30, 10], "equal", False),
        ([10, 30, 10, 30], "proportional", False),
    ],
)
def test_proportional_averages_follow_the_cell_sizes(n, average, null_holds):
    """The effects of a are 1 and -3, which cancel in the ratio 3 to 1."""
    arms = [stats.uniform(start, 1) for start in (4, 4, 5, 1)]
    scenario = Scenario(arms, None, 7, tau=9, factors={"a": [1, 2], "b": [1, 2]}).with_n(n)
    rates = rejection_rates(scenario, factor="a", average=average, **OPTIONS)
    rate = rates.set_index("measure")["rate"]
    assert ("fwer" in rate, rate["global"] < 0.5) == (null_holds, null_holds)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (
            {"families": "tukey", "contrast": "tukey"},
            TypeError,
            "Both families and contrast",
        ),
        ({"procedures": "all", "method": "wild"}, TypeError, "Both procedures and method"),
        ({"method": "asymptotic_bonf"}, ValueError, "'permutation', 'wild'"),
        ({"procedures": "wild"}, ValueError, "'wild_rademacher'"),
        (
            {"procedures": "permutation_bonf", "families": "cells"},
            ValueError,
            "only for contrasts",
        ),
        ({"runs": 0}, ValueError, "at least 1"),
        ({"nsim": 5}, TypeError, "'runs'"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        rejection_rates(SCENARIO, **options)
