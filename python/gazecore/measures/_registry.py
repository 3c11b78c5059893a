"""The tables that `analyze` writes, each as NAME.csv. A measure that gives None has no file."""

from __future__ import annotations

from collections.abc import Callable

from .._base.lazy import pl
from .._data.internal import messages_of, tracker_events_of
from ._analysis import Analysis

MEASURES: dict[str, Callable[[Analysis], pl.DataFrame | None]] = {
    "events": lambda a: a.events,
    "samples": lambda a: a.found.samples,
    "quality": lambda a: a.quality,
    "regions": lambda a: a.regions,
    "areas": lambda a: a.areas and a.areas[0],
    "transitions": lambda a: a.areas and a.areas[1],
    "messages": lambda a: a.found.gaze.messages if len(messages_of(a.found.gaze)["text"]) else None,
    "tracker_events": lambda a: (
        a.found.gaze.tracker_events
        if len(tracker_events_of(a.found.gaze).get("label", ()))
        else None
    ),
    "saccades": lambda a: a.saccades_between,
}
