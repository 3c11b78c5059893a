"""Areas of interest as polygons."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.checks import Floats
from .._core import GazecoreError


@dataclass(frozen=True)
class Area:
    name: str
    corners: Floats  # one row (x, y) each
    trial: str | None = None  # None: every trial
    unit: str | None = None  # None: the recording's
    is_from_top: bool = False  # a rectangle whose y is that of its upper edge, wherever y grows

    def contains(self, x: Floats, y: Floats) -> NDArray[np.bool_]:
        """By the even-odd rule. Of two areas that share an edge, just one holds a point on it."""
        inside = np.zeros(len(x), bool)
        for ends in zip(self.corners, np.roll(self.corners, 1, axis=0), strict=True):
            # The same way round for both neighbours, so that they round alike.
            (x0, y0), (x1, y1) = sorted(ends, key=lambda corner: corner[1])
            inside ^= (y0 <= y) & (y < y1) & ((x - x0) * (y1 - y0) < (y - y0) * (x1 - x0))
        return inside


def corners_of(name: str, shape: ArrayLike) -> Floats:
    """The corners of a rectangle (x, y, width, height), or of a polygon [(x, y), ...], checked."""
    wrong = GazecoreError(
        f"the area {name!r} must be a rectangle (x, y, width, height) or a list of corners (x, y)"
    )
    try:
        values = np.array(shape, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise wrong from None
    if not (np.abs(values) < 1e100).all():
        raise GazecoreError(f"the area {name!r} has a number that is missing or far too large")
    if values.shape == (4,):
        x, y, width, height = values
        if width <= 0 or height <= 0:
            raise GazecoreError(
                f"the area {name!r} needs a positive width and height, got {width:g} and {height:g}"
            )
        return np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]])
    if values.ndim != 2 or values.shape[1] != 2:
        raise wrong
    if len(values) < 3 or np.linalg.matrix_rank(values - values[0]) < 2:
        raise GazecoreError(
            f"the area {name!r} encloses nothing: a rectangle needs a width and a height, and a "
            "polygon three corners that are not on one line"
        )
    return values
