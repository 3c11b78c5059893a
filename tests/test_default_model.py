"""The shipped model, on gaze from another generator than the simulator that it was trained with."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gazecore as gz
from samples import LUND, logistic, named, scanpath


def test_it_is_small_and_knows_every_class():
    model = gz.Model.default()
    assert len(bytes(model)) < 1_000_000
    assert model.classes == ("fixation", "saccade", "pso", "pursuit", "blink", "noise")


@pytest.mark.parametrize("noise", [0, 0.01, 0.1])
@pytest.mark.parametrize("rate", [30, 60, 120, 250, 500, 650, 1000, 2000])
def test_saccades_at_every_rate(rate, noise):
    t, x, y, steps = scanpath(rate, noise=noise, jitter=0.1)
    found = gz.detect(gz.Recording(t, x, y))
    assert_allclose(found.events.filter(label="saccade")["amplitude_deg"], np.abs(steps), rtol=0.15)
    assert np.mean(named(found) == "fixation") > 0.65


@pytest.mark.parametrize("rate", [500, 1000])
def test_microsaccades_in_clean_data(rate):
    t = np.arange(10 * rate) / rate
    x, y = np.random.default_rng(0).normal(0, 0.005, (2, len(t)))
    sizes = np.geomspace(0.15, 0.8, 9)
    for k, size in enumerate(sizes, 1):
        x += logistic(t, size * (-1) ** k, k, 0.0022)
    saccades = gz.detect(gz.Recording(t, x, y)).events.filter(label="saccade")
    assert_allclose(saccades["onset_s"], np.arange(1, 10), atol=0.015)


@pytest.fixture(scope="module")
def mixed():
    """Pursuit from 2 to 4 s, a blink at 5 s, one wild sample at 6 s, and 3 s of loss from 7 s."""
    t = np.arange(5500) / 500
    x, y = np.random.default_rng(0).normal(0, 0.01, (2, len(t)))
    x += logistic(t, -8, 2, 0.005) + 9 * np.clip(t - 2, 0, 2) + logistic(t, -8, 4, 0.005)
    y += 8 * np.exp(-(((t - 5) / 0.06) ** 2))
    x[3000] += 5
    x[(np.abs(t - 5) < 0.05) | (np.abs(t - 8.5) < 1.5)] = np.nan
    return gz.Recording(t, x, y)


def test_each_kind_of_event(mixed):
    found = gz.detect(mixed)
    labels = named(found)[[500, 1000, 1500, 2460, 2500, 3000, 4000]]
    assert labels.tolist() == [
        "fixation",
        "saccade",
        "pursuit",
        "blink",
        "blink",
        "fixation",
        "lost",
    ]
    assert named(gz.detect(mixed, bridge_s=0))[3000] == "noise"
    for row in found.events.rows(named=True):
        assert row["confidence"] == pytest.approx(
            found.confidence[row["start"] : row["stop"]].mean(), 1e-4
        )
    assert 0 < found.confidence.min() <= found.confidence.max() <= 1


def test_pursuit_can_be_turned_off(mixed):
    usual, still = named(gz.detect(mixed)), named(gz.detect(mixed, pursuit=False))
    assert "pursuit" not in still
    assert np.mean(np.where(usual == "pursuit", "fixation", usual) == still) > 0.995


def test_loss_without_end_is_no_blink():
    t, x, y, _ = scanpath()
    x[:100] = x[-100:] = np.nan
    assert set(named(gz.detect(gz.Recording(t, x, y)))[np.isnan(x)]) == {"lost"}


def test_dropped_rows_make_no_saccades():
    t = np.arange(2000) / 250
    x = 10 * np.sin(t) + np.random.default_rng(0).normal(0, 0.01, len(t))
    kept = (np.arange(len(t)) % 100) < 92
    assert "saccade" not in named(gz.detect(gz.Recording(t[kept], x[kept], 0 * x[kept])))


def test_events_are_plausible_and_confidence_means_something():
    gaze, truth = gz.simulate(120, settings=None, seed=99)
    found = gz.detect(gaze)
    events = found.events
    assert set(events["label"].shift().filter(events["label"] == "pso")) == {"saccade"}
    assert events.filter(label="fixation")["duration_s"][1:-1].min() >= 0.02
    right = named(found) == truth
    assert right[found.confidence > 0.95].mean() > 0.97 > 0.8 > right[found.confidence < 0.6].mean()


def test_blocks_do_not_see_each_other():
    a, b = (gz.simulate(5, seed=seed)[0] for seed in (1, 2))
    both = gz.Recording(np.r_[a.t, b.t + 9], np.r_[a.x, b.x + 30], np.r_[a.y, b.y])
    assert (
        np.mean(gz.detect(both).labels == np.r_[gz.detect(a).labels, gz.detect(b).labels]) > 0.999
    )


def test_pieces_of_a_long_block_join_without_a_seam():
    gaze = gz.simulate(120, seed=5)[0]
    part = slice(44_000, 56_000)  # the seam is at 50,000
    alone = gz.detect(gz.Recording(gaze.t[part], gaze.x[part], gaze.y[part]))
    assert_array_equal(alone.labels[5500:6500], gz.detect(gaze).labels[49_500:50_500])


@pytest.mark.parametrize(
    ("unit", "options", "words"),
    [
        ("raw", {}, "no known scale"),
        ("deg", {"pursuit": 0}, "True or False"),
        ("deg", {"model": "my.ferns"}, "must be a Model"),
        ("deg", {"method": "ivt", "model": gz.Model.default()}, "belongs to the method 'ferns'"),
    ],
)
def test_bad_use(unit, options, words):
    with pytest.raises(gz.GazecoreError, match=words):
        gz.detect(gz.Recording([0, 1], [0, 0], [0, 0], unit=unit), **options)


def test_it_agrees_with_the_coders_of_a_test_recording(data):
    import polars as pl

    path = data / "lund2013" / "test" / "UH21_img_Rome.csv.gz"
    scores = gz.score(pl.read_csv(path)["label"], gz.detect(gz.read(path, screen=LUND))).classes
    assert scores.filter(label="saccade")["kappa"][0] > 0.85
