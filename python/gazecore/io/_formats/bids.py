"""BIDS eye tracking: a table without a header for each eye, described by its sidecars."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ..._base.source import opened
from ..._base.text import Text
from ..._core import GazecoreError
from ..._data.internal import annotated, frame_of, messages_of, tracker_events_of
from ..._data.recording import Recording
from ..._data.screen import GAZE_UNITS
from .._assemble import SINGLE, Facts, Samples, assemble
from .._options import SIDES, TICKS_PER_SECOND, Options
from .._table.delimited import TextTable
from .._table.execute import execute
from .._table.names import listed, parse
from .._table.plan import Header, Kind, Plan, Request, Track, extra
from .._table.sniff import sniff, stated
from . import bids_sidecars
from .registry import File


def _sidecar_of(path: Path) -> dict[str, Any] | None:
    """The metadata of a physio file, whose content alone does not show what it is."""
    suffix = bids_sidecars.parts(path)[1]
    if suffix == "physioevents":
        raise GazecoreError("holds BIDS events, not gaze samples; read the _physio file beside it")
    if suffix == "physio" and path.suffix == ".json":
        raise GazecoreError("is a BIDS sidecar; read the .tsv.gz file that it describes")
    sidecar = bids_sidecars.inherited(path, "physio") if suffix == "physio" else {}
    return sidecar if "Columns" in sidecar else None


def read(file: File, options: Options) -> Recording | None:
    path, text = file.path, file.text
    if (sidecar := _sidecar_of(path)) is None:
        return None
    this_eye = _eye(sidecar)
    if options.eye in (None, this_eye) or this_eye == SINGLE:
        return _read_one(path, text, sidecar, options)
    other_path, other_sidecar = _other_eye(path, this_eye)
    with opened(other_path) as source:
        other = _read_one(
            other_path, Text(source, options.encoding), other_sidecar, replace(options, eye=None)
        )
    both = {"eyes": list(SIDES), "other_eye_file": other_path.name}
    other = annotated(other, metadata=other.metadata | both)
    if options.eye != "both":
        return other
    return _joined(_read_one(path, text, sidecar, replace(options, eye=None)), other, options)


def _eye(sidecar: dict[str, Any]) -> str:
    stated_eye = str(sidecar.get("RecordedEye")).strip().lower()
    return stated_eye if stated_eye in SIDES else SINGLE


def _other_eye(path: Path, this_eye: str) -> tuple[Path, dict[str, Any]]:
    for sibling in bids_sidecars.same_run(path):
        sidecar = _sidecar_of(sibling)
        if sidecar and _eye(sidecar) not in (this_eye, SINGLE):
            return sibling, sidecar
    raise GazecoreError(
        f"has only the {this_eye} eye, and no file beside it has the other; leave out eye= (--eye)"
    )


def _joined(ours: Recording, other: Recording, options: Options) -> Recording:
    if ours.unit != other.unit or not np.array_equal(ours.t, other.t):
        raise GazecoreError(
            "the two eyes' files differ in their stamps or units; read one eye= (--eye) at a time"
        )
    frame = frame_of(ours)
    facts = Facts("bids", frame.unit, frame.screen, frame.y_up, frame.centered)
    facts.notes, facts.messages = [*ours.notes, *other.notes], messages_of(ours)
    facts.repairs.update(ours.repairs)
    facts.metadata = other.metadata | {"eye": "both"}
    events = [tracker_events_of(gaze) for gaze in (ours, other) if tracker_events_of(gaze)]
    facts.events = {name: np.concatenate([e[name] for e in events]) for e in events for name in e}
    eyes = [
        Samples(gaze.x.copy(), gaze.y.copy(), None if gaze.pupil is None else gaze.pupil.copy())
        for gaze in ((ours, other) if ours.metadata["eye"] == "left" else (other, ours))
    ]
    return assemble(ours.t, eyes, None, facts, options)


def _table(text: Text, sidecar: dict[str, Any], options: Options) -> TextTable:
    names = sidecar["Columns"]
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise GazecoreError("its sidecar's Columns is not a list of names")
    if not any(line.strip() for line in text.lines):
        raise GazecoreError("is empty; in a cloned data set, fetch its content first")
    # The standard has tabs and no header, but a file that was saved again may not.
    tabbed = "\t" in text.lines[len(text.lines) // 2] and options.delimiter is None
    layout = sniff(text.lines, "\t" if tabbed else options.delimiter, names, lambda row: False)
    if len(layout.names) < len(names) or any(any(row[len(names) :]) for row in layout.rows[:1]):
        raise GazecoreError(
            f"has {len(layout.names)} columns, but its sidecar lists {listed(names)}"
        )
    in_file = [name.lower() for name in layout.names]
    names = in_file if sorted(in_file) == sorted(names) else list(names)
    return TextTable(text, stated(text.lines, layout.delimiter, names, layout.skip))


def _read_one(path: Path, text: Text, sidecar: dict[str, Any], options: Options) -> Recording:
    table, facts = _table(text, sidecar, options), Facts("bids")
    rate = bids_sidecars.number(sidecar.get("SamplingFrequency"))
    facts.stated_rate_hz = rate if rate and rate > 0 else None
    if options.time is None:
        _check_order(table, facts)
    header = Header(table.names)
    pair, time = header.pair("(eye1)?@coordinate"), header.find("(eye)?timestamp")
    if pair is None and not options.names_gaze:
        raise GazecoreError(f"is a BIDS physio file without gaze: it has {listed(table.names)}")

    def units(position: int | None) -> str | None:
        column = {} if position is None else bids_sidecars.section(sidecar, table.names[position])
        words = str(column.get("Units", "")).lower()
        return "raw" if words in ("a.u.", "arbitrary") else parse(words).unit

    plan = Plan(facts, {}, time)
    if pair is not None:
        track = plan.tracks[_eye(sidecar)] = Track.at(pair)
        track.pupil = extra(pupil := header.find("(eye1)?pupilsize"))
        facts.metadata["pupil_unit"] = units(pupil)
        unit = units(pair[0]) or parse(str(sidecar.get("SampleCoordinateUnits", ""))).unit
        facts.unit = next((known for known in GAZE_UNITS if known == unit), None)
        if unit and not facts.unit and not options.unit:
            raise GazecoreError(f"has gaze in {unit}, which cannot be used; give unit= (--unit)")
    start = bids_sidecars.number(sidecar.get("StartTime")) or 0.0
    if time is None:
        plan.rate_hz, plan.start_s = facts.stated_rate_hz, start
    elif options.time is None and options.time_unit is None:
        options = replace(
            options, time_unit=next((u for u in TICKS_PER_SECOND if u == units(time)), None)
        )
    facts.metadata["start_time_s"] = start

    if str(sidecar.get("SampleCoordinateSystem", "gaze-on-screen")).lower() == "gaze-on-screen":
        shown = bids_sidecars.section(
            bids_sidecars.inherited(path, "events"), "StimulusPresentation"
        )
        bids_sidecars.read_geometry(
            bids_sidecars.section(sidecar, "StimulusPresentation") | shown, facts
        )
    gaze = execute(table, plan, options)
    try:
        return _with_events(path, gaze, _eye(sidecar), options)
    except (GazecoreError, OSError) as error:
        return annotated(gaze, notes=[f"The physioevents file is left out: {error}"])


def _check_order(table: TextTable, facts: Facts) -> None:
    """Early converters listed the stamps last, and wrote them first."""

    def rises(position: int) -> bool:
        cells = [cell.replace(",", ".") for cell in table.cells(position)]
        values = pl.Series(cells, dtype=pl.String).cast(pl.Float64, strict=False)
        steps = values.diff().drop_nulls().to_numpy()
        return len(steps) > 2 and bool(np.mean(steps >= 0) > 0.95 and np.mean(steps > 0) > 0.45)

    time = Header(table.names).find("(eye)?timestamp")
    if time and not rises(time) and rises(0):
        table.names.insert(0, table.names.pop(time))
        facts.notes.append(
            f"The sidecar lists the stamps in column {time}, but they are in column 0; the other "
            "columns are taken to follow in their order."
        )


def _with_events(path: Path, gaze: Recording, eye: str, options: Options) -> Recording:
    beside = bids_sidecars.events_beside(path)
    sidecar = bids_sidecars.inherited(beside, "physioevents")
    if beside == path or not beside.exists() or "Columns" not in sidecar:
        return gaze
    unit = gaze.metadata["time_unit"]
    if unit is None or not (sidecar.get("OnsetSource") or sidecar.get("ForeignIndexColumn")):
        raise GazecoreError("its onsets are not on the samples' clock")
    with opened(beside) as source:
        table = _table(Text(source, options.encoding), sidecar, options)
        header = Header(table.names)
        if (onset := header.find("onset")) is None:
            raise GazecoreError("it has no onset column")
        columns: dict[str, tuple[int, Kind]] = {"onset": (onset, table.time_kind(onset))}
        for name in ("duration", "trialtype", "message"):
            for k in header.each(name):
                columns[name] = (k, "extra" if name == "duration" else "text")
        rows = pl.concat(table.frames(Request(columns, "onset", ["onset"]), options))
    ticks = TICKS_PER_SECOND[unit]
    rows = rows.with_columns(
        pl.Series(
            "onset", (rows["onset"] - gaze.metadata["time_offset_s"] * ticks).to_numpy() / ticks
        ),
        pl.col(pl.String).replace(["", "n/a"], None),
    )
    messages = tracker_events = None
    if "message" in columns:
        said = rows.drop_nulls("message")
        times = said["onset"].to_numpy()
        messages = {
            "time_s": times,
            "offset_s": np.zeros(len(times)),
            "sample": np.searchsorted(gaze.t, times),
            "text": said["message"].to_numpy(),
        }
    if "trialtype" in columns and "duration" in columns:
        events = rows.drop_nulls("trialtype")
        tracker_events = {
            "label": events["trialtype"].to_numpy(),
            "eye": np.full(events.height, None if eye == SINGLE else eye, object),
            "onset_s": events["onset"].to_numpy(),
            "offset_s": (events["onset"] + events["duration"]).to_numpy(),
            "duration_s": events["duration"].to_numpy(),
        }
    return annotated(gaze, messages=messages, tracker_events=tracker_events)
