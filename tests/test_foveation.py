import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import gazecore as gz


def viewing(**options):
    """At 100 Hz: loss, a fixation at 2, a saccade, pursuit from 10 to 20, and a blink."""
    x = np.r_[np.full(20, np.nan), np.full(50, 2), 4, 7, np.linspace(10, 20, 101), np.full(9, 99)]
    labels = np.repeat(["lost", "fixation", "saccade", "pursuit", "blink"], [20, 50, 2, 101, 9])
    return gz.Detection(gz.Recording(np.arange(len(x)) / 100, x, -x, **options), labels)


def test_gaps_take_the_coming_fixation_and_pursuit_is_followed():
    times = [-5, 0.1, 0.2, 0.699, 0.7, 0.719, 1.22, 1.75, 9]
    regions = gz.foveation_centers(viewing(), times)
    assert_allclose(regions["x_deg"], [2, 2, 2, 2, 10.3, 10.3, 15, 19.7, 19.7], atol=0.06)
    assert_allclose(regions["y_deg"], -regions["x_deg"])
    assert regions["filled"].to_list() == [True, True, False, False, True, True, False, True, True]


def test_regions_come_in_both_units():
    found = viewing(unit="px", screen=gz.Screen(px_per_deg=4))
    assert gz.foveation_centers(found, [0.5]).select("x_px", "x_deg").row(0) == (2, 0.5)


def test_a_clock_that_restarts_needs_a_block():
    gaze = gz.Recording([0, 0.1, 0, 0.1], [1, 1, 5, 5], [0] * 4, blocks=[1, 1, 2, 2])
    found = gz.Detection(gaze, ["fixation"] * 4)
    assert [gz.foveation_centers(found, [0.1], block=k)["x_deg"][0] for k in (0, 1)] == [1, 5]
    with pytest.raises(gz.GazecoreError, match=r"starts anew with block 1.*block="):
        gz.foveation_centers(found, [0.1])
    with pytest.raises(gz.GazecoreError, match="times_s must be finite"):
        gz.foveation_centers(found, [np.nan], block=0)


@pytest.mark.parametrize("x", [[], [np.nan] * 5])
def test_no_fixation_gives_no_region(x):
    found = gz.Detection(gz.Recording(np.arange(len(x)), x, x), np.ones(len(x), int))
    assert gz.foveation_centers(found, [1]).rows() == [(1, None, None, True)]
    assert gz.foveation_centers(found, []).schema == gz.foveation_centers(viewing(), [1]).schema


def pyramid(image, x, y, radius, falloff, scale=1):
    if image.size == 1:
        return image
    even = np.pad(image, [(0, n % 2) for n in image.shape], "edge")
    coarse = even.reshape(len(even) // 2, 2, -1, 2).mean((1, 3))
    coarse = pyramid(coarse, x, y, radius, falloff, 2 * scale)
    at = np.indices(image.shape) + 0.5
    blurred = ndimage.map_coordinates(coarse, at / 2 - 0.5, order=1, mode="nearest")
    beyond = np.maximum(np.hypot(at[1] * scale - 0.5 - x, at[0] * scale - 0.5 - y) - radius, 0)
    return blurred + np.clip(2 - (1 + falloff * beyond) / scale, 0, 1) * (image - blurred)


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 77, 2), (77, 1, 1), (61, 90, 3), (64, 128, 4)])
@pytest.mark.parametrize("centre", [(20.5, 30), (-400, 900)])
def test_foveate_equals_a_plain_pyramid(shape, centre):
    frame = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    expected = [pyramid(plane * 1.0, *centre, 10, 0.2) for plane in frame.transpose(2, 0, 1)]
    found = gz.foveate(frame, *centre, 4, falloff=0.2)
    assert_allclose(found, np.dstack(expected), atol=0.501, rtol=0)


def test_the_region_is_untouched_and_detail_falls_beyond_it():
    frame = np.random.default_rng(0).integers(0, 256, (300, 400), np.uint8)[:, ::-1]
    found = gz.foveate(frame, 60, 100, (10, 20))
    rows, columns = np.indices(frame.shape)
    degrees = np.hypot((columns - 60) / 10, (rows - 100) / 20)
    assert_array_equal(found[degrees <= 2.5], frame[degrees <= 2.5])
    contrast = [found[(degrees // 5) == ring].std() for ring in range(6)]
    assert contrast == sorted(contrast, reverse=True)
    assert contrast[-1] < contrast[0] / 8
    assert_array_equal(gz.foveate(frame, 60, 100, 10, falloff=0), frame)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.zeros((4, 4)), 0, 0, 9), "frame must be uint8.*got float64"),
        ((np.zeros(4, np.uint8), 0, 0, 9), r"shaped \(4,\)"),
        ((np.zeros((4, 4), np.uint8), None, None, 9), "two numbers"),
        ((np.zeros((4, 4), np.uint8), np.nan, 0, 9), "centre must be finite"),
        ((np.zeros((4, 4), np.uint8), 0, 0, 0), "px_per_deg must be a positive number"),
    ],
)
def test_bad_frames(arguments, words):
    with pytest.raises(gz.GazecoreError, match=words):
        gz.foveate(*arguments)
