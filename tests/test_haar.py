import warnings

import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gazecore as gz
from gazecore.kernels import haar, inverse_haar


def reference(values, levels):
    with warnings.catch_warnings(action="ignore"):  # of more levels than a short array has
        if values.ndim < 3:
            return (pywt.wavedec, pywt.wavedec2)[values.ndim - 1](values, "haar", level=levels)
        in_time = pywt.wavedec(values, "haar", level=levels[0], axis=0)
        return [pywt.wavedec2(band, "haar", level=levels[1]) for band in in_time]


def assert_same(ours, theirs, tolerance):
    assert type(ours) is type(theirs)
    if isinstance(ours, np.ndarray):
        assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        assert np.abs(ours - theirs).max() <= tolerance * max(np.abs(theirs).max(), 1)
    else:
        for a, b in zip(ours, theirs, strict=True):
            assert_same(a, b, tolerance)


def check(shape, levels, dtype):
    values = np.random.default_rng(0).normal(size=shape).astype(dtype)
    tolerance = 50 * np.finfo(dtype).eps
    bands = haar(values, levels)
    assert_same(bands, reference(values, levels), tolerance)
    assert_same(inverse_haar(bands, shape), values, tolerance)


@settings(max_examples=40)
@given(
    st.lists(st.integers(1, 21), min_size=1, max_size=3),
    st.tuples(st.integers(0, 5), st.integers(0, 5)),
    st.sampled_from([np.float32, np.float64]),
)
def test_equals_pywavelets_and_reconstructs(target, shape, levels, dtype):
    check(shape, levels if len(shape) == 3 else levels[0], dtype)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("shape", "levels"),
    [((2049,), 8), ((4096,), 9), ((600_001,), 18), ((701, 603), 4), ((37, 121, 99), (3, 2))],
)
def test_arrays_of_many_pieces(shape, levels, threads):
    gz.set_threads(threads)
    check(shape, levels, np.float64)


@pytest.mark.parametrize(("shape", "levels"), [((12,), 3), ((6, 10), 2), ((4, 3, 5), (1, 0))])
def test_even_lengths_need_no_shape(shape, levels):
    values = np.random.default_rng(0).normal(size=shape)
    assert_allclose(inverse_haar(haar(values, levels)), values, atol=1e-14)


def test_any_array_of_real_numbers_serves():
    values = np.arange(24).reshape(4, 6)
    for other in (values.astype(np.uint8), np.asfortranarray(values * 1.0), values.astype(">f8")):
        assert_same(haar(other, 2), reference(values * 1.0, 2), 1e-15)
    masked = np.ma.array([1.0, 2, 3, 4], mask=[0, 0, 1, 0])
    assert_array_equal(np.isnan(haar(masked, 1)), [[False, True], [False, True]])
    assert [band.shape for band in haar([], 2)] == [(0,)] * 3
    assert inverse_haar(haar(np.empty((0, 4)), 1)).shape == (0, 4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: haar([1, 2], -1), "levels must be a whole number from 0 to 62, got -1"),
        (lambda: haar([1, 2], (1, 1)), "levels must be a whole number"),
        (lambda: haar(np.ones((2, 2, 2)), 1), r"pair \(temporal, spatial\)"),
        (lambda: haar(3.0, 1), "one to three dimensions"),
        (lambda: haar([1j], 1), "real numbers, got complex128"),
        (lambda: haar([[1], [1, 2]], 1), "array of numbers"),
        (lambda: inverse_haar([]), "nested as"),
        (lambda: inverse_haar([[1.0], [2.0]]), "nested as"),
        (lambda: inverse_haar([np.ones((1, 1)), np.ones((1, 1))]), "nested as"),
        (lambda: inverse_haar([np.ones(2), np.ones(3)]), r"band of \(3,\), but got \(2,\)"),
        (lambda: inverse_haar(haar(np.ones(8), 1), 9), r"shape \(9,\)"),
        (lambda: inverse_haar(haar(np.ones(8), 1), (8, 1)), "1 dimensions"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(gz.GazecoreError, match=words):
        call()
