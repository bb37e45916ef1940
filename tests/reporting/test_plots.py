"""Plots show the results' numbers, and leave everything else alone."""

import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.text import Text
from numpy.testing import assert_allclose
from scipy import stats

from rmst_factorial import FollowUpWarning

from .. import oracle
from ..helpers import fit, synthetic

PLOTS = {
    "survival": lambda r, **kw: r.plot_survival(**kw),
    "hazard": lambda r, **kw: r.plot_cumulative_hazard(**kw),
    "interaction": lambda r, **kw: r.plot_interaction(**kw),
    "sensitivity": lambda r, **kw: r.plot_tau_sensitivity(factor="a", **kw),
    "forest": lambda r, **kw: r.multiple_comparisons(factor="a").plot(**kw),
    "margins": lambda r, **kw: r.equivalence_test(1.3, factor="a", scale="ratio").plot(
        **kw
    ),
}
DATA = synthetic(ties=True, a="xy")


@pytest.mark.parametrize("name", PLOTS)
def test_labels_stay_text_and_inside_the_figure(name):
    levels = [
        r"$\oops{$",
        "_hidden",
        "a long level that goes on and on and on and on",
        "<65",
    ]
    results, settings = fit(synthetic(a=levels, b="pq")), dict(matplotlib.rcParams)
    figure = PLOTS[name](results)
    figure.canvas.draw()  # Reading the first level as mathematics would fail here.
    shown = " ".join(text.get_text() for text in figure.findobj(Text))
    assert r"$\oops{$" in shown
    assert "_hidden" in shown
    box = figure.get_tightbbox()
    assert min(box.x0, box.y0) >= 0
    assert (np.array([box.x1, box.y1]) <= figure.get_size_inches()).all()
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize("name", PLOTS)
def test_drawing_on_given_axes(name):
    figure, (other, ax) = pyplot.subplots(2)
    assert PLOTS[name](fit(DATA, "a"), ax=ax) is figure
    assert (ax.has_data(), other.has_data(), len(pyplot.get_fignums())) == (True, False, 1)


def test_survival_curves_areas_and_numbers_at_risk():
    results, cell = fit(DATA, "a"), DATA[DATA.a == "x"]
    ax = results.plot_survival().axes[0]
    times, events, at_risk, survival = np.transpose(
        oracle.steps(cell.time, cell.event, np.inf)
    )
    assert_allclose(ax.lines[0].get_xydata()[1:-1], np.c_[times, survival], atol=1e-15)
    assert set(ax.lines[1].get_xdata()) == set(cell.time[cell.event == 0])
    x, y = ax.collections[0].get_paths()[0].vertices.T
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == pytest.approx(
        results.params.iloc[0]
    )
    counts = [(t.xy[0], int(t.get_text())) for t in ax.texts if t.get_text().isdigit()]
    assert all(n == (cell.time >= t).sum() for t, n in counts[: len(counts) // 2])
    assert counts[0] == (0, 30)

    hazard = results.plot_cumulative_hazard().axes[0].lines[0].get_ydata()
    assert_allclose(hazard[1:-1], np.cumsum(events / at_risk))


def test_numbers_at_risk_do_not_depend_on_the_unit():
    def counts(unit):
        results = fit(DATA.assign(time=DATA.time / unit), "a", tau=3 / unit)
        return [t.get_text() for t in results.plot_survival().axes[0].texts[1:]]

    assert counts(10) == counts(1)


def test_interaction_plot(colon_fit):
    ax = colon_fit.plot_interaction().axes[0]
    assert_allclose(ax.lines[1].get_ydata(), colon_fit.params[1::2])
    assert_allclose(
        np.array(ax.collections[1].get_segments())[:, :, 1], colon_fit.conf_int()[1::2]
    )


def test_forest_plot_with_margins(colon_fit):
    test = colon_fit.equivalence_test(1.25, factor="rx", scale="ratio")
    ax = test.plot().axes[0]
    null, low, high, intervals = (
        np.array(c.get_segments())[:, :, 0] for c in ax.collections
    )
    assert_allclose([null, low, high], np.multiply.outer([1, 0.8, 1.25], np.ones((2, 2))))
    assert_allclose(intervals, test.summary_frame()[["ci_lower", "ci_upper"]])
    assert ax.get_xscale() == "log"


@pytest.mark.parametrize(
    "options",
    [
        {"contrast": "terms"},
        {"adjust": "step-down"},
        {"alternative": "less", "scale": "ratio"},
    ],
)
def test_forest_plots_without_whole_intervals(colon_fit, options):
    ax = colon_fit.multiple_comparisons(**options).plot().axes[0]
    assert np.isfinite(ax.get_xlim()).all()
    assert "nan" not in " ".join(text.get_text() for text in ax.texts)


def test_sensitivity_equals_separate_fits():
    ax = fit(DATA, "a", "permutation").plot_tau_sensitivity(taus=[6, 3], alpha=0.1).axes[0]
    rows = [fit(DATA, "a", tau=tau).multiple_comparisons() for tau in (3, 6)]
    assert_allclose(ax.lines[0].get_ydata(), [row.params.item() for row in rows])
    top = max((row.params + stats.norm.isf(0.05) * row.bse).item() for row in rows)
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(top)
    assert "Exploratory" in ax.get_title()


def test_sensitivity_beyond_the_follow_up_warns(colon_fit):
    with pytest.warns(FollowUpWarning):
        colon_fit.plot_tau_sensitivity(taus=[1000, 5000])


def test_without_matplotlib(monkeypatch, colon_fit):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        colon_fit.plot_survival()
