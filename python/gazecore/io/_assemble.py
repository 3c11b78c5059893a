"""From what any reader found to a Recording: eyes, marks of loss, geometry and doubts."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.checks import Columns, Floats, Indices, read_only
from .._core import GazecoreError
from .._data.recording import Recording
from .._data.screen import GazeUnit, Screen, merged
from ._options import SIDES, Eye, Options, split_marks

SINGLE = "single"  # in place of an eye, for a signal that the file assigns to neither


@dataclass
class Samples:
    """One eye's columns. They are changed in place."""

    x: Floats
    y: Floats
    pupil: Floats | None = None
    distance_cm: Floats | None = None


@dataclass
class Facts:
    """What a file says beside its samples."""

    format: str
    unit: GazeUnit | None = None
    screen: Screen | None = None
    y_up: bool = False
    centered: bool = False
    corner: tuple[float, float] = (0.0, 0.0)
    stated_rate_hz: float | None = None
    messages: Columns = field(default_factory=dict)
    events: Columns = field(default_factory=dict)
    labels: NDArray[np.str_] | None = None
    notes: list[str] = field(default_factory=list)
    repairs: Counter[str] = field(default_factory=Counter)
    metadata: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Trials:
    starts: Indices  # rising, from 0
    names: list[str] | None


def choose_eyes(present: Collection[str], eye: Eye | None, facts: Facts) -> list[str]:
    """Which of a file's signals to read. They are "left", "right" and `SINGLE`."""
    sides = [side for side in SIDES if side in present]
    chosen: list[str] = [*(sides or [SINGLE] if eye is None else SIDES if eye == "both" else [eye])]
    if not set(chosen) <= set(present):
        has = f"only the {sides[0]} eye" if sides else "one gaze signal, which is of no stated eye"
        raise GazecoreError(f"has {has}, so eye={eye!r} (--eye) cannot be read; leave it out")
    facts.metadata |= {"eyes": sides, "eye": "both" if len(chosen) > 1 else chosen[0]}
    return chosen


def mark_loss(eye: Samples, options: Options) -> None:
    for mark in split_marks(options.missing)[1]:
        lost = (eye.x == mark) & (eye.y == mark)
        eye.x[lost] = eye.y[lost] = np.nan
    for values in (eye.pupil, eye.distance_cm):
        if values is not None:
            values[(values <= 0) | (values == np.inf)] = np.nan


def assemble(
    t: Floats, eyes: list[Samples], trials: Trials | None, facts: Facts, options: Options
) -> Recording:
    """`t` is in seconds. `eyes` has one or two, and is emptied to free their memory early."""
    doubts = []
    for eye in eyes:
        mark_loss(eye, options)
        doubts += _suspect_marks(eye)
    del eye
    if options.min_confidence is not None and "min_confidence" not in facts.metadata:
        doubts.append("There is no confidence column, so min_confidence has no effect.")
    samples = eyes.pop(0)
    if eyes:
        _combine(t, trials, samples, eyes.pop(), facts)
    pupil, distance = (
        None if values is None or np.isnan(values).all() else values
        for values in (samples.pupil, samples.distance_cm)
    )
    if pupil is None:
        facts.metadata.pop("pupil_unit", None)

    trial = None
    if trials is not None:
        codes = np.arange(len(trials.starts), dtype=np.min_scalar_type(len(trials.starts)))
        trial = np.repeat(codes, np.diff(trials.starts, append=len(t)))
    unit = options.unit or facts.unit
    assert unit is not None
    gaze = Recording(
        t,
        samples.x,
        samples.y,
        unit=unit,
        screen=merged(options.screen, facts.screen, distances=distance is not None),
        blocks=trial,
        distance_cm=distance,
        pupil=pupil,
        y_up=facts.y_up if options.y_up is None else options.y_up,
        centered=options.centered or facts.centered,
        max_gap_s=options.max_gap_s,
    )
    if unit == "px":
        gaze._frame = replace(gaze._frame, corner=facts.corner)
    if trials is not None and gaze.block_names is not None:
        names = trials.names
        gaze._block_names = (names and tuple(names[int(code)] for code in gaze.block_names)) or None
    if options.rate_hz is None:
        _heed_stated_rate(gaze, facts)
    _attach_messages(gaze, facts.messages, len(t))
    gaze._tracker_events = facts.events
    if options.labels is not None:
        if facts.labels is None:
            raise GazecoreError("has no columns of text, so labels= (--labels) cannot be read")
        gaze._labels = read_only(facts.labels[gaze.source_index])
    gaze._count(facts.repairs)
    gaze._notes = tuple(dict.fromkeys([*facts.notes, *_doubts(gaze, facts), *doubts]))
    gaze._metadata = {"format": facts.format, **facts.metadata}
    return gaze


def _combine(t: Floats, trials: Trials | None, left: Samples, right: Samples, facts: Facts) -> None:
    starts = np.empty(0, np.intp) if trials is None else trials.starts
    facts.repairs["one_eyed_samples"] += _core.combine_eyes(
        t, starts, left.x, right.x, left.y, right.y
    )
    for name in ("pupil", "distance_cm"):
        ours, theirs = getattr(left, name), getattr(right, name)
        if ours is None:
            setattr(left, name, theirs)
        elif theirs is not None:
            _core.combine_eyes(t, starts, ours, theirs)
            ours[ours <= 0] = np.nan


def _heed_stated_rate(gaze: Recording, facts: Facts) -> None:
    """Some trackers slow down while they search for the eye, which says nothing of their rate."""
    stated = facts.stated_rate_hz
    if not stated or not stated > 0:
        return
    facts.metadata["stated_rate_hz"] = stated
    if not abs(gaze.rate_hz / stated - 1) > 0.01:
        return
    steps = np.diff(gaze.t[~np.isnan(gaze.x)][:100_000])
    if len(steps) and np.mean(np.abs(steps * stated - 1) < 0.2) > 0.8 and gaze.rate_hz < stated:
        gaze._period_s = float(np.mean(steps[np.abs(steps * stated - 1) < 0.2]))
    if abs(gaze.rate_hz / stated - 1) > 0.05:
        facts.notes.append(
            f"The file states {stated:g} Hz, but its stamps give {gaze.rate_hz:.4g} Hz."
        )


def _attach_messages(gaze: Recording, messages: Columns, rows: int) -> None:
    if not messages:
        return
    sample = messages["sample"].astype(np.intp)
    if len(gaze) < rows:
        sample = np.searchsorted(np.sort(gaze.source_index), sample)
    gaze._messages = {
        "time_s": messages["time_s"],
        "offset_s": messages.get("offset_s", np.zeros(len(sample))),
        "sample": sample,
        "text": messages["text"],
    }


def _doubts(gaze: Recording, facts: Facts) -> list[str]:
    doubts = []
    if gaze.rate_hz < 10 or gaze.rate_hz > 10_000:
        doubts.append(f"The rate comes out as {gaze.rate_hz:g} Hz; check time_unit= (--time-unit).")
    stated, used = facts.screen and facts.screen.px, gaze.screen and gaze.screen.px
    if stated and used and stated != used:
        doubts.append(
            f"The file states a screen of {stated[0]:g} x {stated[1]:g} px, but "
            f"{used[0]:g} x {used[1]:g} is used as given."
        )
    screen = gaze.screen
    if facts.screen and screen and screen.px and screen.cm and screen.cm == facts.screen.cm:
        shape = screen.cm[0] / screen.px[0] * screen.px[1] / screen.cm[1]
        if not 0.95 < shape < 1.05:
            doubts.append(
                f"The file's screen of {screen.cm[0]:g} x {screen.cm[1]:g} cm has pixels that are "
                "not square; if that is wrong, give the size as Screen(cm=...) (--screen-cm)."
            )
    if facts.unit not in (None, "raw", gaze.unit):
        doubts.append(
            f"The file has gaze in {facts.unit}, but it is taken as {gaze.unit} as given."
        )
    return doubts


def _suspect_marks(eye: Samples) -> list[str]:
    """Trackers that mark loss with a number put the same one in x and y."""
    twins = eye.x[eye.x == eye.y]
    marks, counts = np.unique(twins[(twins <= 0) | (twins >= 9999)], return_counts=True)
    if not len(marks) or counts.max() < 3:
        return []
    mark = f"{marks[counts.argmax()]:g}"
    return [
        f"{counts.max()} samples lie at exactly ({mark}, {mark}); "
        f"if that marks lost gaze, give missing={mark} (--missing={mark})."
    ]
