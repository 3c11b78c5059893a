import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gazecore as gz
from gazecore.kernels import densest_center
from samples import LUND, named, runs, wander


def densities(x, y, weights, radius):
    return ((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2 < radius**2) @ weights


def looking_at(*places, samples=30, **options):
    """A detection at 100 Hz: a fixation on each x, after a saccade of one sample."""
    x = np.repeat(np.array(places, float), samples)
    first = np.cumsum(np.r_[0, np.broadcast_to(samples, len(places))])[1:-1]
    labels = np.where(np.isin(np.arange(len(x)), first), "saccade", "fixation")
    return gz.Detection(gz.Recording(np.arange(len(x)) / 100, x, 0 * x, **options), labels)


@settings(max_examples=40)
@given(
    st.integers(1, 700),
    st.sampled_from(["normal", "lattice", "line", "scales"]),
    st.sampled_from([0.01, 0.3, 1, 5, 1000]),
    st.integers(0, 99),
)
def test_densest_center_equals_brute_force(target, size, kind, radius, seed):
    random = np.random.default_rng(seed)
    x, y = random.normal(0, 2, (2, size))
    if kind == "lattice":  # repeats, ties, and distances of exactly the radius
        x, y = x.round(), y.round()
    elif kind == "line":
        y *= 0
    elif kind == "scales":
        x, y = (x, y) * 10.0 ** random.integers(-20, 20, size)
    weights = random.integers(0, 4, size) * 1.0
    best = densities(x, y, weights, radius).argmax()
    assert densest_center(x, y, weights, radius) == (x[best], y[best])


@pytest.mark.parametrize("scale", [1e-310, 1, 1e307])
def test_weights_of_any_size(scale):
    x, y, weights = np.random.default_rng(0).uniform(1, 2, (3, 500))
    best = densities(x, y, weights, 0.1).argmax()
    assert densest_center(x, y, weights * scale, 0.1) == (x[best], y[best])


def test_lost_points_are_left_out():
    assert densest_center([np.nan, 1, np.inf], [0, 2, 0], [np.nan, 1, 9], 1) == (1, 2)
    assert np.isnan(densest_center([], [], [], 1)).all()


@pytest.mark.parametrize(
    ("weights", "radius", "words"),
    [
        ([1], 1, "same length"),
        ([1, -1], 1, "each weight must be zero or a positive number, got -1"),
        ([1, np.nan], 1, "each weight"),
        ([1, 1], 0, "radius must be a positive number"),
        ([1, 1], 1e-200, "radius must be from"),
    ],
)
def test_bad_points(weights, radius, words):
    with pytest.raises(gz.GazecoreError, match=words):
        densest_center([0, 1], [0, 1], weights, radius)


@settings(max_examples=30)
@given(st.integers(0, 99), st.floats(5, 60), st.floats(0, 2))
def test_regions_equal_the_paper(seed, threshold, merge):
    t, x, y = wander(500, seed, loss=0)
    t *= 2.5  # so that the speed is that of one step
    gaze = gz.Recording(t, x, y)
    durations = np.r_[np.diff(t), 1 / gaze.rate_hz]
    groups = []
    for start, stop in runs(np.r_[0, np.hypot(np.diff(x), np.diff(y)) / np.diff(t)] <= threshold):
        centre = complex(x[start:stop].mean(), y[start:stop].mean())
        if not groups or abs(centre - groups[-1][0]) >= merge:
            groups.append((centre, []))
        groups[-1][1].extend(range(start, stop))
    members = [np.array(own) for _, own in groups if durations[own].sum() >= 0.1]

    regions = gz.attention_regions(gaze, threshold_deg_s=threshold, merge_deg=merge)
    for own, found in zip(members, regions.rows(named=True), strict=True):
        assert (found["start"], found["stop"], found["samples"]) == (own[0], own[-1] + 1, len(own))
        assert_allclose(
            [found[name] for name in ("dwell_s", "mean_x_deg", "mean_y_deg", "spread_deg")],
            [
                durations[own].sum(),
                x[own].mean(),
                y[own].mean(),
                np.hypot(x[own].std(), y[own].std()),
            ],
        )
        density = densities(x[own], y[own], np.rint(durations[own] * 1e6), 0.3)
        assert density[(x[own] == found["x_deg"]) & (y[own] == found["y_deg"])] == density.max()


def test_merging_is_measured_from_the_first_cluster():
    regions = gz.attention_regions(looking_at(0, 0.6, 1.2, 1.8))
    assert regions.select("start", "stop", "clusters").rows() == [(0, 60, 2), (61, 120, 2)]


def test_the_least_dwell_leaves_out_the_saccades():
    regions = gz.attention_regions(looking_at(0, 5, 9, 9, samples=[10, 10, 6, 5]))
    assert regions["x_deg"].to_list() == [0]


def test_the_densest_centre_ignores_a_glance():
    found = gz.attention_regions(looking_at(2, 2.8, 2, samples=31)).row(0, named=True)
    assert (found["x_deg"], found["mean_x_deg"]) == pytest.approx((2, 2 + 0.8 * 30 / 91))


def test_of_equally_dense_samples_the_middle_one_is_the_centre():
    gaze = gz.Recording(1e3 + np.arange(41) / 120, np.linspace(0, 0.2, 41), np.zeros(41))
    assert gz.attention_regions(gaze)["x_deg"].to_list() == [0.1]


def test_revisits():
    found = looking_at(-0.1, 5, 0.8, 5, 1.5, 5, 0.6, 9, 0.6, samples=[*[30] * 7, 3, 30])
    regions = gz.attention_regions(found)
    assert regions["place"].to_list() == [0, 1, 0, 1, 2, 1, 0, 0]
    assert regions["visit"].to_list() == [1, 1, 2, 2, 1, 3, 3, 3]


def test_no_region_spans_blocks_and_each_trial_counts_its_own_visits():
    regions = gz.attention_regions(looking_at(0, 5, 0, 0, blocks=["a"] * 90 + ["b"] * 30))
    assert regions.select("block_name", "place", "visit").rows()[2:] == [("a", 0, 2), ("b", 0, 1)]


def test_both_units_describe_the_same_samples():
    t, x, y = wander(3000, seed=4)
    gaze = gz.Recording(t, 10 * x + 500, 10 * y + 400, unit="px", screen=LUND)
    found = gz.detect(gaze, "idt")
    regions = gz.attention_regions(found)
    centres = gz.Recording(
        regions["onset_s"], regions["x_px"], regions["y_px"], unit="px", screen=LUND
    )
    assert_allclose(centres.degrees(), regions.select("x_deg", "y_deg").to_numpy().T)
    start, stop, mean = regions.select("start", "stop", "mean_x_px").row(-1)
    assert mean == pytest.approx(gaze.x[start:stop][named(found)[start:stop] == "fixation"].mean())


def test_labels_are_known_by_name():
    gaze = looking_at(0, 5).gaze
    found = gz.Detection(gaze, [1] * 30 + [0] * 30, names=("fixation", "other"))
    assert gz.attention_regions(found)["x_deg"].to_list() == [5]


@pytest.mark.parametrize("x", [[], [1], [1, 1, 1], [np.nan] * 99], ids=lambda x: str(len(x)))
def test_nothing_gives_the_usual_columns(x):
    regions = gz.attention_regions(gz.Recording(np.arange(len(x)) / 100, x, x))
    assert (regions.height, regions.schema) == (0, gz.attention_regions(looking_at(0)).schema)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("gaze.csv", {}, "source must be a Recording"),
        (looking_at(0), {"threshold_deg_s": 9}, "a Detection has its own fixations"),
        (looking_at(0), {"merge_deg": -1}, "merge_deg"),
        (looking_at(0, unit="raw"), {}, "no known scale"),
    ],
)
def test_bad_input(source, options, words):
    with pytest.raises(gz.GazecoreError, match=words):
        gz.attention_regions(source, **options)
