import warnings

import numpy as np
import pytest
from polars.testing import assert_frame_equal
from scipy.optimize import least_squares
from scipy.signal import lfilter

import gazecore as gz
from samples import wander


def process(ar, ma, size=1500, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.02, size)
    return lfilter([1, *ma], [1, *np.negative(ar)], noise)


def model_of(x, **options):
    """The row for x, of a recording that is one segment."""
    gaze = gz.Recording(np.arange(len(x)) / 500, x, 0 * x)
    return gz.parima(gz.Detection(gaze, ["fixation"] * len(x)), **options).row(0, named=True)


@pytest.mark.parametrize(
    ("ar", "d", "ma"),
    [
        ([], 0, []),
        ([0.8], 0, []),
        ([], 0, [0.6, 0.4]),
        ([1.1, -0.5], 0, [0.5]),
        ([0.6], 1, [0.4]),
        ([], 1, [-0.7]),
    ],
)
def test_estimates_equal_statsmodels(ar, d, ma):
    from statsmodels.tsa.arima.model import ARIMA

    w = process(ar, ma) + 0.02
    found = model_of(np.cumsum(w) if d else w)
    assert found["label"] == ("fixation", "pursuit")[d]
    assert (found["p"], found["d"], found["q"]) == (len(ar), d, len(ma))
    with warnings.catch_warnings(action="ignore"):
        peer = ARIMA(w[d:], order=(len(ar), 0, len(ma))).fit(method="innovations_mle")
    # A coefficient's standard error is about 0.025 here.
    assert found["ar"] + found["ma"] == pytest.approx([*peer.arparams, *peer.maparams], abs=0.01)
    assert found["mean_deg"] == pytest.approx(peer.params[0], abs=2e-4)
    assert found["sigma_deg"] == pytest.approx(peer.params[-1] ** 0.5, rel=0.01)


def test_the_fit_is_the_least_sum_of_squares():
    x = process([0.9, -0.4], [0.5, 0.6], 600)
    found, w = model_of(x), x - x.mean()
    assert (found["p"], found["q"]) == (2, 2)
    best = least_squares(
        lambda c: lfilter([1], [1, *c[2:]], w[2:] - c[0] * w[1:-1] - c[1] * w[:-2]), np.zeros(4)
    )
    assert found["ar"] + found["ma"] == pytest.approx(best.x, abs=2e-3)
    assert found["sigma_deg"] == pytest.approx(np.sqrt(np.mean(best.fun**2)), rel=1e-5)


@pytest.mark.parametrize("size", [5, 19, 200, 3000])
def test_kpss_equals_statsmodels(size):
    from statsmodels.tsa.stattools import kpss

    x = process([0.97], [], size) + 100
    with warnings.catch_warnings(action="ignore"):
        expected = kpss(x, nlags=int(3 * size**0.5 / 13))[0]
    assert model_of(x)["kpss"] == pytest.approx(expected, rel=1e-9)


def test_pursuit_needs_both_the_test_and_the_distance():
    t, noise = np.arange(500) / 500, process([], [], 500)
    anything = {"min_pursuit_deg": 0, "min_pursuit_deg_s": 0}
    assert model_of(noise, **anything)["label"] == "fixation"
    assert model_of(noise + 0.5 * t, **anything)["label"] == "pursuit"
    assert model_of(noise + 0.5 * t)["label"] == "fixation"
    assert model_of(noise + 3 * t)["drift_deg"] == pytest.approx(3, rel=0.01)
    assert model_of(noise + 3 * t, min_pursuit_deg_s=4)["label"] == "fixation"
    assert model_of(noise + 5 * np.sin(np.pi * t))["label"] == "pursuit"  # it ends where it began
    assert [model_of(noise + 30 * t**power)["d"] for power in (1, 2)] == [1, 2]


def test_segments_are_the_detectors_and_every_model_is_stable():
    gaze = gz.simulate(20, 250)[0]
    models, events = gz.parima(gaze, max_order=3), gz.detect(gaze, "wavelet").events
    shared = ["label", "block", "start", "stop", "onset_s", "offset_s", "duration_s"]
    between = events.filter(events["label"].is_in(["fixation", "pursuit"]))
    assert_frame_equal(models.filter(axis="y").select(shared), between.select(shared))
    assert set(models["label"]) == {"fixation", "pursuit"}
    for label, p, d, q, ar, ma in models.select("label", "p", "d", "q", "ar", "ma").rows():
        assert (len(ar), len(ma), d > 0) == (p, q, label == "pursuit")
        assert (
            np.abs(np.r_[np.roots([1, *np.negative(ar)]), np.roots([1, *ma]), 0]).max() < 1 + 1e-6
        )


def test_short_and_frozen_segments_have_order_zero():
    for x in (np.array([2.1]), np.full(300, 2.1)):
        found = model_of(x)
        assert [found[k] for k in ("p", "q", "ar", "mean_deg", "sigma_deg")] == [0, 0, [], 2.1, 0]
    assert model_of(process([0.9], []), max_order=0)["ar"] == []


@pytest.mark.parametrize("x", [[], [np.nan] * 9])
def test_nothing_gives_the_usual_columns(x):
    found = gz.parima(gz.Recording(np.arange(len(x)) / 500, x, x))
    assert (found.height, found.schema) == (0, gz.parima(gz.Recording(*wander(99, 0))).schema)


def test_bad_input():
    with pytest.raises(gz.GazecoreError, match="max_order must be a whole number from 0 to 4"):
        model_of(np.zeros(3), max_order=5)
    with pytest.raises(gz.GazecoreError, match="source must be a Recording"):
        gz.parima([1, 2])
