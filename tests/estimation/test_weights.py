"""Weighted RMSTs, against integrals in closed form."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rmst_factorial import RMSTANOVA

from .. import oracle
from ..helpers import METHODS, assert_rate, fit, model, quiet, replicates_of, synthetic

#: A weight and its antiderivative.
WEIGHTS = {
    "discount": (lambda t: np.exp(-0.3 * t), lambda t: -math.exp(-0.3 * t) / 0.3),
    "scalar only": (lambda t: math.sqrt(t), lambda t: t**1.5 / 1.5),
    "jump": (lambda t: 3 if t > math.e else 1, lambda t: t + 2 * max(t - math.e, 0)),
    "kink": (
        lambda t: np.minimum(t, 2.1),
        lambda t: min(t, 2.1) ** 2 / 2 + 2.1 * max(t - 2.1, 0),
    ),
    "pole": (lambda t: t**-0.5, lambda t: 2 * t**0.5),
    "waves": (lambda t: 1 + np.sin(200 * t), lambda t: t - math.cos(200 * t) / 200),
    "stairs": (
        lambda t: np.floor(333 * t),
        lambda t: (n := math.floor(333 * t)) * (t - (n + 1) / 666),
    ),
    "constant": (lambda t: 2, lambda t: 2 * t),
}


@pytest.mark.parametrize("name", WEIGHTS)
@pytest.mark.parametrize("start", [0, 1.5])
def test_weighted_rmst_and_variance(name, start):
    weight, primitive = WEIGHTS[name]
    data = synthetic(n=20, a="xy")
    results = fit(data, "a", time_weight=weight, start=start)
    expected = [
        oracle.rmst(c.time, c.event, 6, start, lambda a, b: primitive(b) - primitive(a))
        for _, c in data.groupby("a")
    ]
    assert_allclose(np.c_[results.params, results.bse**2], expected, rtol=1e-9)


def test_a_window_is_a_difference_of_two_rmsts():
    data = synthetic(ties=True)
    assert_allclose(fit(data, start=2).params, fit(data).params - fit(data, tau=2).params)
    assert "from 2 to tau = 6" in fit(data, start=2).summary().as_text()


@pytest.mark.parametrize("method", METHODS[:3])
def test_a_weight_is_a_change_of_the_time_axis_in_every_replicate(method):
    data = synthetic()
    weighted = fit(data, method=method, B=99, time_weight=lambda t: 2 * t)
    squared = fit(data.assign(time=data.time**2), method=method, B=99, tau=36)
    assert_allclose(replicates_of(weighted), replicates_of(squared), atol=1e-9)


def test_a_weight_for_each_cell():
    data = synthetic(a="xy", b="pq")
    one, double = (lambda t: 1), (lambda t: 2)
    weights = {("x", "p"): one, "a[x]:b[q]": double, ("y", "q"): one, ("y", "p"): one}
    results = fit(data, time_weight=weights)
    assert_allclose(results.params, fit(data).params * [1, 2, 1, 1])
    lost = (12 - results.params.iloc[1]) / (6 - results.params.iloc[0])
    assert results.multiple_comparisons(scale="loss-ratio").params.iloc[0] == pytest.approx(
        lost
    )
    with pytest.raises(ValueError, match="one time_weight"):
        fit(data, method="permutation", time_weight=weights)


def test_a_common_weight_can_be_permuted_and_pickled():
    weights = dict.fromkeys("xy", lambda t: t)
    original = model(synthetic(a="xy"), "a", time_weight=weights)
    copies = original, pickle.loads(pickle.dumps(original))
    first, second = (m.fit("permutation", 99, rng=1).wald_test().pvalue for m in copies)
    assert first == second


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"time_weight": lambda t: 1 - t}, ValueError, "not negative"),
        ({"time_weight": lambda t: 0 * t}, ValueError, "is 0 from 0 to tau"),
        ({"time_weight": lambda t: np.log(t - 1)}, ValueError, "is nan at time"),
        ({"time_weight": lambda t: 1 / t}, ValueError, "cannot be integrated"),
        ({"time_weight": lambda: 1}, ValueError, "must take a time"),
        ({"time_weight": [1, 2]}, TypeError, "function of time"),
        ({"time_weight": {"x": abs}}, ValueError, r"no entry for 'a\[y\]'"),
        ({"time_weight": {"w": abs}}, ValueError, "names 'w'"),
        ({"start": 6}, ValueError, "below tau"),
        ({"start": -1}, ValueError, "at least 0"),
    ],
)
def test_bad_windows(options, error, message):
    with pytest.raises(error, match=message):
        model(synthetic(a="xy"), "a", **options)


@quiet
def test_intervals_cover_the_true_weighted_rmst():
    """For Exp(1/4) and w = t, the integral from 1 to 6 is 20 e^(-1/4) - 40 e^(-3/2)."""
    truth, rng, covered = (
        20 * np.exp(-0.25) - 40 * np.exp(-1.5),
        np.random.default_rng(0),
        0,
    )
    for _ in range(200):
        life, end = rng.exponential(4, 200), rng.exponential(15, 200)
        columns = np.minimum(life, end), life <= end, np.arange(200) % 2
        weighted = RMSTANOVA(*columns, tau=6, start=1, time_weight=lambda t: t)
        limits = weighted.fit(B=299, rng=rng).conf_int()
        covered += ((limits[0] <= truth) & (truth <= limits[1])).sum()
    assert_rate(covered, 400, 0.95)
