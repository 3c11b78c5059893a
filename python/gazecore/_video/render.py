"""A video or an image with a recording drawn on it, written as a video."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np

from .._base.progress import with_bar
from .._core import GazecoreError
from .._data.detection import Detection
from .._data.placement import Placement
from .file import Picture, Shown, Video, write_video
from .foveation import foveate, foveation_centers
from .overlay import Overlay

# Changes a frame, given the middle of its time on the screen.
Filter: TypeAlias = Callable[[Picture, float], Picture]

STILL_HZ = 30.0


def render(
    video: Video,
    overlay: Overlay | None,
    path: Path,
    span_s: tuple[float, float],
    *,
    before_drawing: Filter | None = None,
    progress: bool | None = None,
) -> int:
    """Returns the number of frames. `span_s` is when the video began and ended, or an image did."""
    duration_s = span_s[1] - span_s[0]
    if video.still is None:
        count, frames = video.count, video.frames()
        rate_hz = _rate_hz(video, duration_s)
    else:
        count, rate_hz = max(math.ceil(duration_s * STILL_HZ), 1), STILL_HZ
        frames = _repeated(video.still, span_s[0] + np.arange(count + 1) / STILL_HZ)

    def drawn() -> Iterator[Picture]:
        for time_s, end_s, picture in with_bar(frames, "Drawing", count, progress):
            if before_drawing is not None:
                changed = before_drawing(picture, (time_s + end_s) / 2)
                picture = np.require(changed, None, ("C", "W"))
            if overlay is not None:
                overlay.draw(picture, time_s, end_s)
            yield picture

    return write_video(path, drawn(), rate_hz)


def foveation(found: Detection, placement: Placement, region_deg: float) -> Filter:
    """Degrades each frame around its region of interest."""
    times = found.gaze.t[:: max(round(found.gaze.rate_hz / 250), 1)]
    x_deg, y_deg = foveation_centers(found, times).select("x_deg", "y_deg").to_numpy().T
    if np.isnan(x_deg).any():
        raise GazecoreError("has no fixation or pursuit, so there is no region to keep sharp")
    x, y = placement.pixels(x_deg, y_deg)
    px_per_deg = placement.px_per_deg()

    def degraded(picture: Picture, time_s: float) -> Picture:
        at = min(int(np.searchsorted(times, time_s)), len(times) - 1)
        return foveate(picture, x[at], y[at], px_per_deg, region_deg=region_deg)

    return degraded


def _rate_hz(video: Video, duration_s: float) -> float:
    """The mean rate, since the writer knows no other. MPEG-4 takes only short fractions."""
    return max(
        round(video.count / duration_s if video.count else video.rate_hz or STILL_HZ, 2), 0.01
    )


def _repeated(picture: Picture, times: Iterable[float]) -> Iterator[Shown]:
    return (Shown(start, end, picture.copy()) for start, end in itertools.pairwise(times))
