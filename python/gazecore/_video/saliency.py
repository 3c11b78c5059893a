"""The salient places of a video, as a table."""

from __future__ import annotations

import os

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import Columns, finite, flag, positive, whole
from .._base.lazy import pl
from .._base.progress import with_bar
from .._base.tables import table
from .._core import GazecoreError
from .._data.placement import Place, Placement, checked, screen_px
from .._data.screen import Screen
from ..kernels._tensor import grey
from .file import Video, opencv

_BATCH = 1024


class CandidateFinder:
    """Finds the salient places of frames as they come, in constant memory and without OpenCV.

    Args:
        screen: Its size in pixels, and its scale.
        place: Where the frames are shown, unless they are the screen's size: "center" (unscaled),
            "fit", "stretch", or (left, top, width, height) in the screen's pixels.
        count: The most candidates of one frame.
        threshold: A region is salient above this share of the greatest value on its level.
        levels: Of the pyramid.

    >>> frame = np.zeros((101, 101), np.uint8)
    >>> frame[50:, 70:] = 255
    >>> finder = CandidateFinder(Screen(px=(101, 101), px_per_deg=10), levels=1)
    >>> finder.push(0.0, frame).select("x_deg", "y_deg").rows()
    [(2.0, 0.0)]
    """

    def __init__(
        self,
        screen: Screen,
        *,
        place: Place = None,
        count: int = 32,
        threshold: float = 0.5,
        levels: int = 4,
    ) -> None:
        screen_px(screen)
        self._screen, self._place = screen, checked(place)
        self._count = whole("count", count, 1, 10_000)
        self._levels = whole("levels", levels, 1, 6)
        self._threshold = positive("threshold", threshold)
        if self._threshold >= 1:
            raise GazecoreError(f"threshold must be below 1, got {threshold!r}")
        self.reset()

    def reset(self) -> None:
        """The next frame starts a new video, which may have another size."""
        self._started: tuple[_core.saliency.Finder, Placement] | None = None
        self._frame, self._time_s = 0, -np.inf

    def push(self, time_s: float, frame: ArrayLike) -> pl.DataFrame:
        """The candidates of a grey frame that appears at `time_s`, the strongest first.

        It has the shape (height, width), and is uint8, or floats in which 1 is white.
        """
        return table(self._columns(time_s, np.inf, frame))

    def _columns(self, time_s: float, end_s: float, frame: ArrayLike) -> Columns:
        time_s, pixels = finite("time_s", time_s), grey("a frame", frame, ("height", "width"))
        if time_s <= self._time_s:
            raise GazecoreError(
                f"time must rise, but {time_s} follows {self._time_s}; reset() starts a new video"
            )
        if self._started is None:
            size = pixels.shape[1], pixels.shape[0]
            self._started = (
                _core.saliency.Finder(*size, self._levels, self._threshold),
                Placement(size, self._screen, self._place),
            )
        finder, placement = self._started
        x_px, y_px, strength, level = finder.push(pixels, self._count)
        x_deg, y_deg = placement.degrees(x_px, y_px)
        self._frame, self._time_s = self._frame + 1, time_s
        return {
            "frame": np.full(len(level), self._frame - 1),
            "time_s": np.full(len(level), time_s),
            "end_s": np.full(len(level), end_s),
            "x_deg": x_deg,
            "y_deg": y_deg,
            "strength": strength,
            "level": level,
            "x_px": x_px,
            "y_px": y_px,
        }


def find_candidates(
    path: str | os.PathLike[str],
    screen: Screen,
    *,
    place: Place = None,
    offset_s: float = 0.0,
    frame_times_s: ArrayLike | None = None,
    count: int = 32,
    threshold: float = 0.5,
    levels: int = 4,
    progress: bool | None = None,
) -> pl.DataFrame:
    """The salient places of a video or an image: a row for each candidate of each frame.

    Args:
        offset_s: When the first frame appeared, on the clock of the gaze.
        frame_times_s: A time for each frame, in place of the file's. `offset_s` is added to them.
        progress: Whether to show a bar; by default, on a terminal.

    The others are those of `CandidateFinder`. This needs the video extra.
    """
    finder = CandidateFinder(screen, place=place, count=count, threshold=threshold, levels=levels)
    shown = None if progress is None else flag("progress", progress)
    return scan(Video(path, offset_s=offset_s, frame_times_s=frame_times_s), finder, shown)[0]


def scan(
    video: Video, finder: CandidateFinder, progress: bool | None
) -> tuple[pl.DataFrame, tuple[float, float]]:
    """The table, and when the video began and ended."""
    cv2 = opencv()
    batches: list[Columns] = []
    parts: list[Columns] = []
    start_s, end_s = np.inf, -np.inf
    for time_s, end_s, picture in with_bar(video.frames(), "Saliency", video.count, progress):
        start_s = min(start_s, time_s)
        grey_picture = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY)
        parts.append(finder._columns(time_s, end_s, grey_picture))  # noqa: SLF001
        if len(parts) == _BATCH:  # small arrays weigh more than what they hold
            batches.append(_joined(parts))
            parts.clear()
    return table(_joined(batches + parts)), (start_s, end_s)


def _joined(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
