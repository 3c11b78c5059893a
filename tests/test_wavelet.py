import importlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gazecore as gz
from samples import ROOT, logistic, named, runs, scanpath, wander


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return lambda name: importlib.import_module(f"bench.{name}")


def labels_of(t, x, method="wavelet", noise=0.01, **options):
    dx, y = np.random.default_rng(0).normal(0, noise, (2, len(t)))
    return named(gz.detect(gz.Recording(t, x + dx, y), method, **options))


@pytest.mark.parametrize("rate", [30, 60, 120, 250, 500, 1000, 2000])
def test_one_setting_serves_every_rate(rate):
    t, x, y, steps = scanpath(rate, saccades=6, jitter=0.1)
    events = gz.detect(gz.Recording(t, x, y), "wavelet").events
    assert events["label"].to_list() == ["fixation", "saccade"] * 6 + ["fixation"]
    amplitudes = events.filter(label="saccade")["amplitude_deg"].to_numpy()
    assert amplitudes == pytest.approx(np.abs(steps), rel=0.1)


@pytest.mark.parametrize("at", range(124, 133))
def test_a_step_is_found_wherever_it_falls(at):
    """A decimated transform would miss the one at 128 on every level."""
    t = np.arange(256) / 60
    assert runs(labels_of(t, 3.0 * (t >= t[at])) == "saccade").tolist() == [[at, at + 1]]


def test_alpha_is_a_share_of_the_range_of_the_maxima():
    t = np.arange(400) / 60
    x = 20.0 * (t > 1) + 1.1 * (t > 3) + 0.9 * (t > 5)
    counts = [len(runs(labels_of(t, x, alpha=a) == "saccade")) for a in (0, 0.05, 0.06)]
    assert counts == [3, 2, 1]


def test_an_artefact_raises_the_threshold_only_nearby():
    t = np.arange(60 * 40) / 60
    assert len(runs(labels_of(t, 900.0 * (t > 1) + (t > 2) + (t > 30)) == "saccade")) == 2


@pytest.mark.parametrize("noise", [0, 0.02, 0.3])
def test_noise_alone_is_one_fixation(noise):
    t = np.arange(5000) / 500
    assert set(labels_of(t, 0 * t, noise=noise)) == {"fixation"}


@pytest.mark.parametrize("speed", [4, 45])
def test_pursuit_is_no_saccade_and_hides_none(speed):
    t = np.arange(750) / 500
    x = speed * np.maximum(t - 0.3, 0) + logistic(t, 5, 0.3, 0.004) + logistic(t, 1, 0.9, 0.003)
    labels = labels_of(t, x)
    assert labels[np.r_[True, labels[1:] != labels[:-1]]].tolist() == [
        *("fixation", "saccade", "pursuit", "saccade", "pursuit")
    ]
    assert_array_equal(
        labels_of(t, x, pursuit=False), np.char.replace(labels, "pursuit", "fixation")
    )


@pytest.mark.parametrize("method", ["wavelet", "wavelet3d"])
def test_blocks_are_apart_and_loss_stays_loss(method):
    t, x, y = wander(3000, seed=1)
    whole = gz.detect(gz.Recording(t, x, y, blocks=t >= t[1400]), method, max_blink_s=0, bridge_s=0)
    assert_array_equal(named(whole) == "lost", np.isnan(x))
    for part in (slice(1400), slice(1400, None)):
        alone = gz.detect(
            gz.Recording(t[part], x[part], y[part]), method, max_blink_s=0, bridge_s=0
        )
        assert_array_equal(whole.labels[part], alone.labels)


@pytest.mark.parametrize("method", ["wavelet", "wavelet3d"])
@pytest.mark.parametrize(
    "x", [[], [1], [1, 1], [np.nan] * 50, [1e308, -1e308] * 30], ids=lambda x: str(len(x))
)
def test_awkward_recordings(method, x):
    gaze = gz.Recording(np.arange(len(x)) / 500, x, x)
    assert_array_equal(named(gz.detect(gaze, method)) == "lost", np.isnan(x))


@settings(max_examples=60)
@given(
    st.integers(1, 150),
    st.integers(0, 99),
    st.sampled_from(["erase", "delete", "keep"]),
    st.integers(0, 3),
    st.integers(1, 3),
    st.sampled_from([0, 0.05, 0.5]),
    st.sampled_from([16, 50, 400]),
)
def test_frames_equal_the_dense_steps(bench, size, seed, rule, spatial, temporal, alpha, rate):
    t, x, y = wander(size, seed, loss=0.03)
    x, y = (4 * x + 16) % 32, (4 * y + 8) % 16
    expected = bench("dense_frames").dense_regions(
        *(t, x, y),
        **{"size_px": (32, 16), "frame_rate_hz": rate, "alpha": alpha, "rule": rule},
        **{"spatial": spatial, "temporal": temporal, "region_px": 9},
    )
    # Half a degree to the pixel, about an origin inside the frame.
    frame, x_deg, y_deg, area = gz.kernels.frame_regions(
        *(t, x / 2 - 8, y / 2 - 4),
        **{"pixel_deg": 0.5, "frame_rate_hz": rate, "alpha": alpha, "rule": rule},
        **{"cell_deg": 2**spatial / 2, "span_s": 2**temporal / rate, "region_deg": 4.5},
    )
    assert_allclose(np.c_[frame, 2 * x_deg + 16, 2 * y_deg + 8, 4 * area], expected, atol=1e-9)


def test_frames_without_a_region_are_the_saccades():
    gaze = gz.simulate(5, 120, seed=3)[0]
    lit = gz.kernels.frame_regions(gaze.t, gaze.x, gaze.y)[0]
    empty = ~np.isin(np.floor((gaze.t - gaze.t[0] + 1e-6) * 30), lit) & ~np.isnan(gaze.x)
    assert 0 < empty.mean() < 0.5
    assert_array_equal(named(gz.detect(gaze, "wavelet3d", max_blink_s=0)) == "saccade", empty)


def test_empty_frames_cost_nothing():
    t = np.r_[np.arange(120), 6e10 + np.arange(120)] / 60
    frame = gz.kernels.frame_regions(t, np.ones(240), np.ones(240))[0]
    assert frame.tolist() == [*range(60), *range(3 * 10**10, 3 * 10**10 + 60)]
    assert [len(column) for column in gz.kernels.frame_regions([], [], [])] == [0] * 4


def test_the_moving_dot(bench):
    experiment = bench("duchowski")
    corpus = experiment.viewings()
    for method, least in (("wavelet", (0.95, 0.95)), ("wavelet3d", (0.45, 0.29))):
        labels = [named(gz.detect(k.gaze, method)) for k in corpus]
        assert np.greater(experiment.rates(corpus, labels), least).all()


def test_coded_saccades_are_found(bench, data):
    corpus = bench("data").trials("lund2013", "train")
    labels = [named(gz.detect(k.gaze, "wavelet")) for k in corpus]
    assert min(bench("duchowski").rates(corpus, labels, over_deg=1)) > 0.85


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("wavelet", {"min_span_s": 0.2}, "must not exceed max_span_s"),
        ("wavelet", {"alpha": -1}, "alpha must be zero or a positive number"),
        ("wavelet", {"pursuit": 1}, "pursuit must be True or False"),
        ("wavelet3d", {"cell_deg": 0.5}, "1 to 65536 times pixel_deg, got 0.5 and 1.28"),
        ("wavelet3d", {"span_s": 60}, "less than 512 frames"),
        ("wavelet3d", {"frame_rate_hz": 1e300, "span_s": 0}, "frames"),
    ],
)
def test_bad_settings(method, options, words):
    with pytest.raises(gz.GazecoreError, match=words):
        gz.detect(gz.Recording([0, 1], [0, 0], [0, 0]), method, **options)


@pytest.mark.parametrize(
    ("t", "options", "words"),
    [
        ([0, 2, 1], {}, "time must rise"),
        ([0, 1, np.inf], {}, "too many to count"),
        ([0, 1], {}, "same length"),
        ([0, 1, 2], {"rule": "drop"}, "rule must be one of"),
    ],
)
def test_bad_frames(t, options, words):
    with pytest.raises(gz.GazecoreError, match=words):
        gz.kernels.frame_regions(t, [0] * 3, [0] * 3, **options)
