"""Simulated rejection rates."""

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal
from scipy import stats

from rmst_factorial import ResolutionWarning
from rmst_factorial._common.tasks import child_generator
from rmst_factorial.simulation import Scenario, _simulation, paper_scenario, rejection_rates

from ..helpers import model, quiet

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
    assert counts == {"FollowUpWarning": 24, "ZeroVarianceWarning": 24}
    with pytest.warns(ResolutionWarning) as caught:
        rejection_rates(SCENARIO, runs=3, B=19)
    assert len(caught) == 1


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
    ("options", "error", "message"),
    [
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
