"""The structure tensor of grey frames."""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._core import GazecoreError

Invariants = tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]


def tensor_invariants(frames: ArrayLike, *, out: Invariants | None = None) -> Invariants:
    """H, S and K of Böhme et al.'s structure tensor, each in the shape of `frames`.

    They are the sums of its eigenvalues, of their products in pairs, and their product: above zero
    where the video changes in at least one, two and three directions. `frames` is grey, of shape
    (time, height, width): uint8 in which 255 is white, or floats in which 1 is. Beyond each of the
    three borders the last value repeats.

    `out` is three contiguous float32 arrays in the shape of `frames`, which are filled and
    returned. Using the same ones for each piece of a long video saves the cost of fresh memory.

    >>> frames = np.zeros((3, 20, 20), np.uint8)
    >>> frames[:, 10:, 10:] = 255
    >>> h, s, k = tensor_invariants(frames)
    >>> [bool(v > 0) for v in (h[1, 16, 10], s[1, 16, 10], s[1, 10, 10], k[1, 10, 10])]
    [True, False, True, False]
    """
    pixels = grey("frames", frames, ("time", "height", "width"))
    arrays = [np.empty(pixels.shape, np.float32) for _ in "hsk"] if out is None else out
    usable = (
        isinstance(arrays, tuple | list)
        and len(arrays) == 3
        and all(
            isinstance(a, np.ndarray)
            and (a.dtype, a.shape) == (np.float32, pixels.shape)
            and a.flags.carray
            for a in arrays
        )
    )
    if not usable or any(np.may_share_memory(*pair) for pair in combinations([pixels, *arrays], 2)):
        raise GazecoreError(
            f"out must be three writable, contiguous float32 arrays of shape {pixels.shape}, "
            "which overlap neither each other nor the frames"
        )
    h, s, k = arrays
    _core.saliency.invariants(pixels, h, s, k)
    return h, s, k


def grey(
    name: str, values: ArrayLike, axes: tuple[str, ...]
) -> NDArray[np.uint8] | NDArray[np.float32]:
    """Contiguous uint8 or float32, copied only if need be."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise GazecoreError(f"{name} must be one array, with rows of one length") from None
    if array.ndim != len(axes):
        colour = array.ndim == len(axes) + 1 and array.shape[-1] in (3, 4)
        raise GazecoreError(
            f"{name} must have the shape ({', '.join(axes)}), got {array.shape}"
            + "; convert colour to grey first" * colour
        )
    if array.dtype == np.uint8:
        return np.ascontiguousarray(array)
    if array.dtype.kind != "f":
        raise GazecoreError(
            f"{name} must be uint8 (255 is white) or floats (1 is white), got {array.dtype}"
        )
    return np.require(array, np.float32, ("C", "A"))
