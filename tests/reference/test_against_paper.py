"""A small seeded slice of the paper's simulations."""

import pytest
from scipy import stats

from rmst_factorial.simulation import paper_scenario, rejection_rates

from ..helpers import assert_rate
from . import paper_report, reproduce_paper


def test_censoring_table():
    paper, ours = paper_report.censoring_rates()
    assert paper.shape == (12, 4)
    assert abs(ours - paper).max(axis=None) < 0.015


def test_power_of_one_setting(tmp_path):
    setting = {"survival": "Weib diff", "censoring": "unequal high", "delta": 1.5}
    rates = reproduce_paper.simulate(
        setting, ["groupwise", "asymptotic_bonf"], 300, tmp_path
    )
    both = paper_report.powers(rates)
    assert len(both) == 16
    pvalues = [
        stats.binomtest(round(300 * r.rate), 300, r.paper).pvalue for r in both.itertuples()
    ]
    assert min(pvalues) > 0.01 / 16


def test_only_the_recommended_procedures_keep_the_level_in_a_hard_setting():
    scenario = paper_scenario("Weib prop", "unequal high", design="unbalanced")

    def errors(procedures, runs):
        rates = rejection_rates(scenario, "tukey", procedures, runs=runs, B=399, rng=1)
        return runs * rates.query("measure == 'fwer'").set_index("procedure")["rate"]

    for count in errors(["groupwise", "permutation", "permutation_bonf"], 600):
        assert_rate(count, 600, 0.05)
    liberal = ["asymptotic", "asymptotic_global", "asymptotic_bonf"]
    for count in errors([*liberal, "wild_rademacher", "wild_gaussian"], 120):
        assert stats.binomtest(round(count), 120, 0.1, "greater").pvalue < 0.01


def test_the_script_resumes_and_reports(tmp_path, monkeypatch):
    nulls = reproduce_paper.NULL_SETTINGS
    assert len(nulls) == 108
    monkeypatch.setattr(reproduce_paper, "NULL_SETTINGS", nulls[::36])
    monkeypatch.setattr(
        reproduce_paper, "POWER_SETTINGS", reproduce_paper.POWER_SETTINGS[:1]
    )
    arguments = ["--null-runs", "2", "--power-runs", "2", "--n-jobs", "1", "--folder"]
    monkeypatch.setattr("sys.argv", ["reproduce_paper", *arguments, str(tmp_path)])
    reproduce_paper.main()
    report = (tmp_path / "report.md").read_text()
    assert "of 32 within three standard errors" in report

    monkeypatch.setattr(reproduce_paper, "rejection_rates", pytest.fail)
    reproduce_paper.main()
    assert (tmp_path / "report.md").read_text() == report
