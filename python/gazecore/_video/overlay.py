"""Gaze, labels, candidates and predictions, drawn on a frame."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats, Labels
from .._base.lazy import pl
from .._data.detection import LABEL_COLOURS
from .._data.placement import Placement
from .file import Picture, opencv

Colour = tuple[int, int, int]  # blue, green, red

_COLOURS: dict[str, Colour] = {name: (b, g, r) for name, (r, g, b) in LABEL_COLOURS.items()}
OTHER, CANDIDATE, PREDICTED, LANDING = (
    (170, 170, 170),
    (66, 228, 240),
    (255, 255, 255),
    (167, 121, 204),
)
TRAIL_S = 0.25
_FRACTION_BITS = 4


@dataclass(frozen=True)
class Track:
    """One value for each sample, in degrees and in rising time. NaN is not drawn."""

    t: Floats
    x: Floats
    y: Floats
    labels: Labels
    names: tuple[str, ...]
    predicted_x: Floats
    predicted_y: Floats
    landing_x: Floats
    landing_y: Floats


class Overlay:
    """Draws what had happened by the end of a frame's time."""

    def __init__(self, track: Track, candidates: pl.DataFrame, placement: Placement) -> None:
        self._track, self._cv2 = track, opencv()
        self._unit = max(min(placement.size) / 576, 0.6)  # the width of a thin line
        self._gaze = np.column_stack(placement.pixels(track.x, track.y))
        self._predicted = np.column_stack(placement.pixels(track.predicted_x, track.predicted_y))
        self._landing = np.column_stack(placement.pixels(track.landing_x, track.landing_y))
        self._stale_s = 5 * float(np.median(np.diff(track.t))) if len(track.t) > 1 else 0.0
        rows = candidates.sort("time_s")
        self._from_s, self._until_s, self._levels, x, y = (
            rows[name].to_numpy() for name in ("time_s", "end_s", "level", "x_deg", "y_deg")
        )
        self._candidates = np.column_stack(placement.pixels(x, y))

    def latest(self, start_s: float, end_s: float) -> int | None:
        """The last sample before the frame's end, unless the recording had stopped by its start."""
        i = int(np.searchsorted(self._track.t, end_s)) - 1
        return i if i >= 0 and self._track.t[i] >= start_s - self._stale_s else None

    def draw(self, picture: Picture, start_s: float, end_s: float) -> None:
        stop = int(np.searchsorted(self._from_s, start_s, "right"))
        if stop and self._until_s[stop - 1] > start_s:
            for row in range(np.searchsorted(self._from_s, self._from_s[stop - 1]), stop):
                self._ring(
                    picture, self._candidates[row], 3 + 2.5 * self._levels[row], CANDIDATE, 1
                )
        label = "no gaze"
        if (i := self.latest(start_s, end_s)) is not None:
            label = self._track.names[self._track.labels[i]]
            self._trail(picture, i)
            self._saccade(picture, int(np.searchsorted(self._track.t, start_s)), i)
            self._ring(picture, self._gaze[i], 13, _COLOURS.get(label, OTHER), 3)
            for arm in np.eye(2) * 6 * self._unit:
                self._line(picture, self._predicted[i] + [-arm, arm], PREDICTED, 2.5)
        self._caption(picture, start_s, label)

    def _trail(self, picture: Picture, last: int) -> None:
        track = self._track
        first = int(np.searchsorted(track.t, track.t[last] - TRAIL_S))
        points, labels = self._gaze[first : last + 1], track.labels[first : last + 1]
        # A step has the label of the sample that it arrives at, and none across loss or a pause.
        known = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
        joined = known[1:] & known[:-1] & (np.diff(track.t[first : last + 1]) <= self._stale_s)
        steps = np.where(joined, labels[1:].astype(int), -1)
        edges = np.flatnonzero(np.diff(steps, prepend=-2, append=-2))
        for start, stop in itertools.pairwise(edges):
            if steps[start] >= 0:
                colour = _COLOURS.get(track.names[steps[start]], OTHER)
                self._line(picture, points[start : stop + 1], colour, 2)

    def _saccade(self, picture: Picture, first: int, last: int) -> None:
        """A saccade may be over within a frame, so the first guess in the frame's time is shown."""
        guessed = np.flatnonzero(np.isfinite(self._landing[first : last + 1]).all(axis=1))
        if len(guessed):
            i = first + guessed[0]
            diamond = np.array([[1, 0], [0, 1], [-1, 0], [0, -1], [1, 0]]) * 11 * self._unit
            self._line(picture, np.array([self._gaze[i], self._landing[i]]), LANDING, 1)
            self._line(picture, self._landing[i] + diamond, LANDING, 2.5)

    def _strokes(self, colour: Colour, width: float) -> list[tuple[Colour, int, int, int]]:
        """A dark edge and then the colour, so that a mark shows on any picture."""
        pixels, smooth = max(round(width * self._unit), 1), self._cv2.LINE_AA
        return [
            (c, w, smooth, _FRACTION_BITS) for c, w in (((0, 0, 0), pixels + 2), (colour, pixels))
        ]

    def _ring(
        self, picture: Picture, at: Floats, radius: float, colour: Colour, width: float
    ) -> None:
        if np.isfinite(at).all():
            x, y, size = _fixed(np.append(at, radius * self._unit)).tolist()
            for stroke in self._strokes(colour, width):
                self._cv2.circle(picture, (x, y), size, *stroke)

    def _line(self, picture: Picture, points: Floats, colour: Colour, width: float) -> None:
        if np.isfinite(points).all():
            for stroke in self._strokes(colour, width):
                self._cv2.polylines(picture, [_fixed(points)], False, *stroke)

    def _caption(self, picture: Picture, time_s: float, label: str) -> None:
        cv2, unit = self._cv2, self._unit
        font, thickness = (cv2.FONT_HERSHEY_SIMPLEX, 0.5 * unit), max(round(unit), 1)
        picture[: round(24 * unit)] //= 4
        words = [(f"{time_s:.2f} s", PREDICTED), (label, _COLOURS.get(label, OTHER))]
        key = [("o candidate", CANDIDATE), ("+ predicted", PREDICTED), ("<> landing", LANDING)]
        widths = [cv2.getTextSize(text, *font, thickness)[0][0] + 14 * unit for text, _ in key]
        left = [8 * unit, 8 * unit + max(80, 10 * len(words[0][0])) * unit]
        if (start := picture.shape[1] - sum(widths)) > left[1] + 80 * unit:
            words, left = words + key, [*left, *(start + np.cumsum([0, *widths[:-1]]))]
        for (text, colour), x in zip(words, left, strict=True):
            where = round(x), round(17 * unit)
            cv2.putText(picture, text, where, *font, colour, thickness, cv2.LINE_AA)


def _fixed(values: Floats) -> NDArray[np.int32]:
    return np.asarray(np.rint(values * 2**_FRACTION_BITS), np.int32)
