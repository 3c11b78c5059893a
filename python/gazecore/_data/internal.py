"""What the rest of the package may do with a `Recording`, beyond its public interface.

Only this folder touches a recording's private fields.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from .. import _core
from .._base.checks import Columns, Floats, Indices
from .recording import Recording
from .screen import Frame, GazeUnit, Projection


@dataclass(frozen=True)
class Trials:
    starts: Indices  # rising, from 0
    names: list[str] | None


def from_file(
    samples: Columns,
    frame: Frame,
    *,
    trials: Trials | None,
    messages: Columns,
    tracker_events: Columns,
    max_gap_s: float | None,
    stated_rate_hz: float | None,
    repairs: Mapping[str, int],
) -> Recording:
    """The readers' constructor. `samples` has t, x, y and the channels, in the order of the file,
    which `trials` and the messages' `sample` count in. `repairs` are the reader's own."""
    t, codes = samples.pop("t"), None
    if trials is not None:
        numbers = np.arange(len(trials.starts), dtype=np.min_scalar_type(len(trials.starts)))
        codes = np.repeat(numbers, np.diff(trials.starts, append=len(t)))
    gaze = Recording(
        t, samples.pop("x"), samples.pop("y"), blocks=codes, max_gap_s=max_gap_s, channels=samples
    )
    gaze._frame, gaze._tracker_events = frame, tracker_events
    gaze._repairs = dict(Counter(gaze._repairs) + Counter(repairs))
    if trials is not None:
        names = (
            [trials.names[int(code)] for code in gaze._block_names or ()] if trials.names else []
        )
        gaze._block_names = tuple(names) or None
    if messages:
        sample = messages["sample"].astype(np.intp)
        if len(gaze) < len(t):
            sample = np.searchsorted(np.sort(gaze.source_index), sample)
        gaze._messages = {
            "time_s": messages["time_s"],
            "offset_s": messages.get("offset_s", np.zeros(len(sample))),
            "sample": sample,
            "text": messages["text"],
        }
    # Some trackers slow down while they search for the eye, which says nothing of their rate.
    if stated_rate_hz and gaze.rate_hz / stated_rate_hz - 1 < -0.01:
        steps = np.diff(gaze.t[~np.isnan(gaze.x)][:100_000])
        is_usual = np.abs(steps * stated_rate_hz - 1) < 0.2
        if len(steps) and np.mean(is_usual) > 0.8:
            gaze._period_s = float(np.mean(steps[is_usual]))
    return gaze


def annotated(
    gaze: Recording,
    *,
    notes: Iterable[str] = (),
    metadata: dict[str, Any] | None = None,
    messages: Columns | None = None,
    tracker_events: Columns | None = None,
) -> Recording:
    """A copy with more notes, and with whichever of the others is given in place of its own."""
    return gaze._replace(
        notes=tuple(dict.fromkeys([*gaze.notes, *notes])),
        metadata=metadata or gaze._metadata,
        messages=messages or gaze._messages,
        tracker_events=tracker_events or gaze._tracker_events,
    )


def with_positions(gaze: Recording, x: Floats, y: Floats, unit: GazeUnit) -> Recording:
    """Other positions on the same clock, with no channels."""
    return gaze._replace(x=x, y=y, frame=replace(gaze._frame, unit=unit), channels={})


def positions(gaze: Recording) -> tuple[Floats, Floats]:
    """Degrees, or for raw gaze, which has none, the positions as they are."""
    return (gaze.x, gaze.y) if gaze.unit == "raw" else gaze.degrees()


def core_view(gaze: Recording, x: Floats, y: Floats) -> _core.Gaze:
    """Two values per sample on the recording's clock, as the core takes them."""
    return _core.Gaze(gaze.t, x, y, gaze._edges, gaze.period_s, 0)


def angular_view(gaze: Recording) -> _core.Gaze:
    """The `positions`, which the core measures by the angles between their lines of sight."""
    projection = get_args(Projection).index(gaze._frame.projection)
    return _core.Gaze(gaze.t, *positions(gaze), gaze._edges, gaze.period_s, projection)


def block_edges(gaze: Recording) -> Indices:
    """The first sample of each block, and then the number of samples."""
    return gaze._edges


def frame_of(gaze: Recording) -> Frame:
    return gaze._frame


def messages_of(gaze: Recording) -> Columns:
    """`gaze.messages` as arrays, which need no Polars."""
    return gaze._messages


def tracker_events_of(gaze: Recording) -> Columns:
    """The columns of `gaze.tracker_events` that the file has, as arrays."""
    return gaze._tracker_events
