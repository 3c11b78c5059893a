"""Duchowski's frame-based method on bare arrays."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import Floats, Indices, one_of, positive
from .._detect.methods import DEFAULTS

RULES = ("erase", "delete", "keep")
_DEFAULTS = DEFAULTS["wavelet3d"]


def frame_regions(
    t: ArrayLike,
    x: ArrayLike,
    y: ArrayLike,
    *,
    frame_rate_hz: float = _DEFAULTS["frame_rate_hz"],
    pixel_deg: float = _DEFAULTS["pixel_deg"],
    cell_deg: float = _DEFAULTS["cell_deg"],
    span_s: float = _DEFAULTS["span_s"],
    alpha: float = _DEFAULTS["alpha"],
    region_deg: float = 5.0,
    rule: Literal["erase", "delete", "keep"] = "erase",
) -> tuple[Indices, Floats, Floats, Floats]:
    """The regions that Duchowski's 3D wavelet analysis leaves in each frame.

    Returns each region's frame, counted from the first sample, its centroid x and y, and its area
    in square degrees. At the modulus maxima, `rule` "erase" leaves nothing, so that a saccade's
    frames have no region; "delete" drops only the detail there, and "keep" all other detail.

    >>> t = np.arange(12) / 60
    >>> frame, x, y, area = frame_regions(t, [1] * 6 + [9] * 6, [1] * 12)
    >>> frame.tolist(), x.round(2).tolist()
    ([0, 1, 4, 5], [0.64, 0.64, 9.6, 9.6])
    """
    t, x, y = _core.column(t, "t"), _core.column(x, "x"), _core.column(y, "y")
    return _core.wavelet.frame_regions(
        _core.Gaze(t, x, y, np.array([0, len(t)] if len(t) else [0]), 0, 0),
        positive("frame_rate_hz", frame_rate_hz),
        positive("pixel_deg", pixel_deg),
        positive("cell_deg", cell_deg),
        positive("span_s", span_s, or_zero=True),
        positive("alpha", alpha, or_zero=True),
        positive("region_deg", region_deg),
        RULES.index(one_of("rule", rule, RULES)),
    )
