"""Gaze samples, with their time repaired and split into blocks."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, SupportsInt

import numpy as np

from .. import _core
from .._base.checks import Columns, Floats, Indices, instance, one_of, positive, read_only
from .._base.tables import table
from .._core import GazecoreError
from .screen import GAZE_UNITS, Frame, GazeUnit, Screen

if TYPE_CHECKING:
    import polars as pl
    from numpy.typing import ArrayLike, NDArray

_NO_MESSAGES: Columns = {
    "time_s": np.empty(0),
    "offset_s": np.empty(0),
    "sample": np.empty(0, np.intp),
    "text": np.empty(0, object),
}
_EVENT_WORDS = ("label", "eye", "unit")
_EVENT_NUMBERS = (
    *("onset_s", "offset_s", "duration_s", "x", "y", "start_x", "start_y", "end_x", "end_y"),
    *("amplitude_deg", "peak_velocity_deg_s", "pupil"),
)


class Recording:
    """Gaze over time: `t` in seconds, `x` and `y` in `unit`, and NaN where gaze was lost.

    Args:
        unit: "deg", "px", "norm" (fractions of the screen), "href" (EyeLink's head-referenced
            plane) or "raw" (no known scale).
        screen: The geometry that "px" and "norm" need to become degrees.
        blocks: A trial number or name for each sample. A new block starts where it changes.
        distance_cm: A viewing distance for each sample, in place of the screen's.
        pupil: The pupil's size at each sample, in any unit.
        y_up: y grows upwards.
        centered: The origin of "px" or "norm" is the middle of the screen, not its corner.
        max_gap_s: A longer step in time starts a new block. The default is 0.1 s, or five usual
            steps if that is longer.

    Odd stamps and infinities are repaired, and counted in `repairs`. Arrays of float64 that need no
    repair are not copied, so leave them unchanged afterwards.

    >>> gaze = Recording([0, 0.01, 0.03, 0.02, 5, 5.01], [1, 2, 4, 3, 5, 6], [0] * 6)
    >>> gaze.x.tolist(), gaze.blocks.tolist(), gaze.rate_hz, gaze.repairs
    ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [[0, 4], [4, 6]], 100.0, {'backward_stamps': 1})
    """

    def __init__(
        self,
        t: ArrayLike,
        x: ArrayLike,
        y: ArrayLike,
        *,
        unit: GazeUnit = "deg",
        screen: Screen | None = None,
        blocks: ArrayLike | None = None,
        distance_cm: ArrayLike | None = None,
        pupil: ArrayLike | None = None,
        y_up: bool = False,
        centered: bool = False,
        max_gap_s: float | None = None,
    ) -> None:
        self._frame = Frame(
            one_of("unit", unit, GAZE_UNITS),
            None if screen is None else instance("screen", screen, Screen),
            bool(y_up),
            bool(centered),
        )
        given = {"t": t, "x": x, "y": y, "distance_cm": distance_cm, "pupil": pupil}
        samples: dict[str, NDArray[Any]] = {
            name: _core.column(values, name)  # type: ignore[arg-type]
            for name, values in given.items()
            if values is not None or name in ("t", "x", "y")
        }
        if blocks is not None:
            samples["blocks"] = np.asarray(blocks)
        for name, values in samples.items():
            if values.shape != samples["t"].shape:
                raise GazecoreError(
                    f"t and {name} must have the same length, got {len(samples['t'])} and "
                    f"{len(values) if values.ndim == 1 else f'shape {values.shape}'}"
                )

        self._repairs: dict[str, int] = {}
        self._notes: tuple[str, ...] = ()
        self._metadata: dict[str, Any] = {}
        self._messages: Columns = _NO_MESSAGES
        self._tracker_events: Columns = {}
        self._degrees: tuple[Floats, Floats] | None = None
        self._rows: Indices | None = None
        self._labels: NDArray[np.str_] | None = None
        self._repair_time(samples, 0 if max_gap_s is None else positive("max_gap_s", max_gap_s))
        self._t = read_only(samples["t"])
        self._x, self._y = map(read_only, self._repair_gaze(samples["x"], samples["y"]))
        self._pupil = None if pupil is None else read_only(samples["pupil"])
        self._distance = None
        if distance_cm is not None:
            self._distance = read_only(self._repair_distance(samples["distance_cm"]))

    @property
    def t(self) -> Floats:
        """Seconds, rising strictly within each block."""
        return self._t

    @property
    def x(self) -> Floats:
        """In `unit`; NaN where gaze was lost."""
        return self._x

    @property
    def y(self) -> Floats:
        """In `unit`; NaN exactly where `x` is."""
        return self._y

    @property
    def pupil(self) -> Floats | None:
        """The pupil's size, if known; a file's `metadata["pupil_unit"]` says in what."""
        return self._pupil

    @property
    def unit(self) -> GazeUnit:
        return self._frame.unit

    @property
    def screen(self) -> Screen | None:
        return self._frame.screen

    @property
    def distance_cm(self) -> Floats | None:
        """The viewing distance of each sample, if one was given."""
        return self._distance

    @property
    def labels(self) -> NDArray[np.str_] | None:
        """Each sample's text from the column that `read` was given as `labels`."""
        return self._labels

    @property
    def rate_hz(self) -> float:
        """The usual rate of the samples; NaN if no block has two."""
        return float(f"{1 / self._period_s:.9g}") if self._period_s else math.nan

    @property
    def blocks(self) -> Indices:
        """One row (start, stop) of sample indices for each block."""
        return np.column_stack((self._edges[:-1], self._edges[1:]))

    @property
    def block_names(self) -> tuple[str, ...] | None:
        """The trial of each block, if trials were given. A pause makes two blocks of one trial."""
        return self._block_names

    @property
    def source_index(self) -> Indices:
        """Where each sample stood in the arrays given, to line up other columns after repairs."""
        return np.arange(len(self)) if self._rows is None else read_only(self._rows)

    @property
    def repairs(self) -> dict[str, int]:
        """How many of each kind of fault were mended. Kinds that did not occur are absent."""
        return dict(self._repairs)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader inferred or finds doubtful, in plain words."""
        return self._notes

    @property
    def metadata(self) -> dict[str, Any]:
        """How the file was understood: its format, columns, time unit and so on."""
        return copy.deepcopy(self._metadata)

    @property
    def messages(self) -> pl.DataFrame:
        """The file's messages and markers. `sample` is how many samples come before each."""
        return _table(self._messages)

    @property
    def tracker_events(self) -> pl.DataFrame:
        """The fixations, saccades and blinks that the tracker's own software wrote in the file."""
        size = len(self._tracker_events.get("label", ()))
        blank = {name: np.full(size, None) for name in _EVENT_WORDS}
        blank |= {name: np.full(size, np.nan) for name in _EVENT_NUMBERS}
        return _table(blank | self._tracker_events)

    def degrees(self) -> tuple[Floats, Floats]:
        """Visual angle along x (to the right) and y (down), from the middle of the screen."""
        if self._degrees is None:
            x, y = self._frame.degrees(self._x, self._y, self._distance)
            self._degrees = read_only(x), read_only(y)
        return self._degrees

    def __len__(self) -> int:
        return len(self._t)

    def __repr__(self) -> str:
        repairs = f", repairs={self._repairs}" if self._repairs else ""
        return (
            f"Recording(samples={len(self)}, rate_hz={self.rate_hz:.5g}, unit={self.unit!r}, "
            f"blocks={len(self._edges) - 1}{repairs})"
        )

    def _positions(self) -> tuple[Floats, Floats]:
        """Degrees, or for raw gaze, which has none, the positions as they are."""
        return (self._x, self._y) if self.unit == "raw" else self.degrees()

    def _view(self, x: Floats, y: Floats) -> _core.Gaze:
        """Two values per sample on this recording's clock, as the core takes them."""
        return _core.Gaze(self._t, x, y, self._edges, self._period_s)

    def _replace(self, **fields: object) -> Recording:
        """A copy with other private fields, named without their underscore."""
        changed = copy.copy(self)
        changed._degrees = None
        changed._repairs = dict(self._repairs)
        for name, value in fields.items():
            setattr(
                changed, f"_{name}", read_only(value) if isinstance(value, np.ndarray) else value
            )
        return changed

    def _count(self, repairs: Mapping[str, SupportsInt]) -> None:
        for kind, count in repairs.items():
            if count:
                self._repairs[kind] = self._repairs.get(kind, 0) + int(count)

    def _repair_time(self, samples: dict[str, NDArray[Any]], max_gap_s: float) -> None:
        def keep(rows: Indices) -> None:
            for name in samples:  # one at a time, so that an earlier copy is freed first
                samples[name] = samples[name][rows]
            self._rows = rows if self._rows is None else self._rows[rows]

        timed = np.isfinite(samples["t"])
        if not timed.all():
            if not timed.any():
                raise GazecoreError("no sample has a time: every stamp is NaN or infinite")
            self._count({"samples_without_time": len(timed) - np.count_nonzero(timed)})
            keep(np.flatnonzero(timed))

        timing = _core.timing(samples["t"], _changes(samples.get("blocks")), max_gap_s)
        t = samples.pop("t")
        if len(timing["order"]):
            keep(timing["order"])
        samples["t"] = timing["t"] if len(timing["t"]) else t
        self._edges, self._period_s = timing["edges"], timing["period_s"]
        self._max_gap_s = timing["max_gap_s"]
        self._block_names = None
        if "blocks" in samples:
            self._block_names = tuple(map(str, samples["blocks"][self._edges[:-1]].tolist()))
        self._count(
            {
                "backward_stamps": timing["backward"],
                "repeated_stamps": timing["repeated"],
                "clock_restarts": timing["restarts"],
            }
        )

    def _repair_gaze(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        infinite = np.isinf(x) | np.isinf(y)
        half_lost = (np.isnan(x) != np.isnan(y)) & ~infinite
        broken = infinite | half_lost
        if not broken.any():
            return x, y
        self._count({"infinite_samples": infinite.sum(), "half_lost_samples": half_lost.sum()})
        return np.where(broken, np.nan, x), np.where(broken, np.nan, y)

    def _repair_distance(self, distance: Floats) -> Floats:
        known = np.isfinite(distance) & (distance > 0)
        needed = np.count_nonzero(~known & ~np.isnan(self._x))
        if known.any() and not known.all():
            self._count({"interpolated_distances": needed})
            return np.interp(np.arange(len(known)), np.flatnonzero(known), distance[known])
        if needed:
            raise GazecoreError("distance_cm holds no positive number")
        return distance


def _table(columns: Columns) -> pl.DataFrame:
    import polars as pl

    return table(
        {
            name: pl.Series(values.tolist(), dtype=pl.String) if values.dtype == object else values
            for name, values in columns.items()
        }
    )


def _changes(trials: NDArray[Any] | None) -> Indices:
    """Where a new trial begins. NaN counts as one trial, as it is between two others."""
    if trials is None:
        return np.empty(0, np.intp)
    before, after = trials[:-1], trials[1:]
    return np.flatnonzero((before != after) & ((before == before) | (after == after))) + 1
