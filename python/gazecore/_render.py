"""A video or an image with a recording drawn on it, written as a video."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ._drawing import Overlay
from ._video import Picture, Shown, Video, with_bar, write_video

# Changes a frame before anything is drawn on it. It is given the frame's time and gaze in the
# frame's pixels, which is NaN where there is none.
Filter: TypeAlias = Callable[[Picture, float, tuple[float, float]], Picture]

STILL_HZ = 30.0


def render(
    video: Video,
    overlay: Overlay,
    path: Path,
    span_s: tuple[float, float],
    *,
    before_drawing: Filter | None = None,
    inputs: Iterable[Path] = (),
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
                gaze_px = overlay.gaze_px(time_s, end_s)
                picture = np.require(before_drawing(picture, time_s, gaze_px), None, ("C", "W"))
            overlay.draw(picture, time_s, end_s)
            yield picture

    return write_video(path, drawn(), rate_hz, inputs=[video.path, *inputs])


def _rate_hz(video: Video, duration_s: float) -> float:
    """The mean rate, since the writer knows no other. MPEG-4 takes only short fractions."""
    return max(
        round(video.count / duration_s if video.count else video.rate_hz or STILL_HZ, 2), 0.01
    )


def _repeated(picture: Picture, times: Iterable[float]) -> Iterator[Shown]:
    return (Shown(start, end, picture.copy()) for start, end in itertools.pairwise(times))
