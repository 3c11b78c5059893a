"""XDF, the container of Lab Streaming Layer, through pyxdf."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ..._base import limits
from ..._base.checks import Columns
from ..._base.source import seekable, size_of
from ..._core import GazecoreError
from ..._data.recording import Recording
from .._assemble import Facts
from .._options import SIDES, Options
from .._table.columns import plain_plan
from .._table.dataframes import FrameTable
from .._table.execute import execute
from .._table.names import listed, parse, same_name
from .registry import File
from .vendors import vendor_plan

_DAMAGED = "The file is damaged or cut short; what could be read is used."
_TYPES = {"screenx": "x", "screeny": "y", "confidence": "confidence", "diameter": "pupil"}


def read(file: File, options: Options) -> Recording:
    try:
        import pyxdf
    except ImportError:
        raise GazecoreError("is XDF, which needs the xdf extra: pip install pyxdf") from None

    notes: list[str] = []
    whole = _whole_chunks(file.source.whole(), notes)
    with _watched(notes), seekable(whole) as content:
        streams = pyxdf.resolve_streams(content)
    chosen = _gaze_stream(streams, options)
    limits.check_columns(chosen["channel_count"])
    markers = [s["stream_id"] for s in streams if s["channel_format"] == "string"]
    with _watched(notes), seekable(whole) as content:
        # Dejittering assumes an even rate, and would hide the samples that a tracker skipped.
        loaded = pyxdf.load_xdf(
            content, [chosen["stream_id"], *markers], dejitter_timestamps=False
        )[0]
    stream = next(s for s in loaded if s["info"]["stream_id"] == chosen["stream_id"])
    stamps, values = stream["time_stamps"], stream["time_series"]
    if not len(stamps):
        raise GazecoreError(f"has no samples in its stream {chosen['name']!r}")

    labels, typed = _channels(stream["info"], values.shape[1])
    columns = [*values.T, stamps]

    def table(names: list[str]) -> FrameTable:
        def fetch(k: int, start: int, stop: int) -> pl.Series:
            return pl.Series(columns[k][start:stop])

        return FrameTable([*names, "LSL time [s]"], len(stamps), fetch)

    samples = table(labels)
    plan = vendor_plan(samples, options)
    if plan is None:
        if not options.names_gaze and not any(labels):
            if len(labels) != 2:
                raise GazecoreError(
                    f"its stream {chosen['name']!r} has {len(labels)} channels without labels; "
                    "give the positions of x= and y= (--x, --y), from 0"
                )
            options = replace(options, x=0, y=1)
            notes.append("The two channels have no labels, and are taken as x and y.")
        samples = samples if options.names_gaze or typed is None else table(typed)
        plan = plain_plan(samples, options, Facts("xdf"), time=len(labels), zero_is_lost=True)
    plan.time, plan.time_unit, plan.fine_time, plan.blocks = len(labels), "s", None, []
    facts = plan.facts
    facts.format, facts.stated_rate_hz = "xdf", float(chosen["nominal_srate"]) or None
    facts.metadata["stream"] = chosen["name"]
    facts.notes[:0] = notes
    facts.messages = _messages([s for s in loaded if s is not stream], stamps)
    return execute(samples, plan, options)


def _whole_chunks(whole: Path | bytes, notes: list[str]) -> Path | bytes:
    """Without the part of a chunk that a crash left at the end, on which pyxdf may give up."""
    size, end = size_of(whole), len(b"XDF:")
    with seekable(whole) as file:
        while end < size:
            file.seek(end)
            width = file.read(1)[0]
            if width not in (1, 4, 8):
                break  # pyxdf can look for the next boundary
            following = end + 1 + width + int.from_bytes(file.read(width), "little")
            if following > size:
                notes.append(_DAMAGED)
                file.seek(0)
                return file.read(end)
            end = following
    return whole


@contextmanager
def _watched(notes: list[str]) -> Iterator[None]:
    """pyxdf logs the damage that it skips, and raises anything at all for the rest."""

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            notes.append(_DAMAGED)

    logger, listener = logging.getLogger("pyxdf"), Listener(logging.ERROR)
    logger.addHandler(listener)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise GazecoreError(f"is damaged XDF ({type(error).__name__}: {error})") from None
    finally:
        logger.removeHandler(listener)


def _gaze_stream(streams: list[dict[str, Any]], options: Options) -> dict[str, Any]:
    numeric = [s for s in streams if s["channel_format"] != "string" and s["channel_count"] >= 2]

    def named(field: str, pattern: str) -> list[dict[str, Any]]:
        return [s for s in numeric if re.search(pattern, s[field] or "", re.IGNORECASE)]

    if options.stream is not None:
        matching = [s for s in numeric if same_name(s["name"] or "", str(options.stream))]
        matching = matching or [s for s in numeric if str(s["stream_id"]) == str(options.stream)]
    else:
        matching = named("type", "^gaze$") or named("type", "gaze|eye") or named("name", "gaze|eye")
    if len(matching) == 1:
        return matching[0]
    shown = listed([f"{s['stream_id']}: {s['name']}" for s in matching or streams])
    what = "several gaze streams" if matching else "no gaze stream"
    if options.stream is not None and not matching:
        what = f"no stream {options.stream!r} of two or more numbers"
    raise GazecoreError(
        f"is XDF with {what} among {shown or 'none'}; choose one with stream= (--stream)"
    )


def _first(node: Any, *path: str) -> Any:
    """pyxdf gives XML as nested dictionaries of lists."""
    for name in path:
        node = (node.get(name) or [None])[0] if isinstance(node, dict) else None
    return node


def _channels(info: dict[str, Any], count: int) -> tuple[list[str], list[str] | None]:
    """The labels, and names made of the types, eyes and units if the stream has those."""
    parent = _first(info, "desc", "channels")
    channels = parent.get("channel", []) if isinstance(parent, dict) else []
    if len(channels) != count:
        return [""] * count, None
    labels, typed, has_types = [], [], False
    for channel in channels:
        label, kind, eye, unit = (
            entry.strip() if isinstance(entry := _first(channel, name), str) else ""
            for name in ("label", "type", "eye", "unit")
        )
        role = _TYPES.get(kind.lower())
        has_types |= role == "x"
        suffix = f" [{unit}]" if parse(unit).unit and not parse(label).unit else ""
        prefix = f"{eye.lower()} " if eye.lower() in SIDES else ""
        labels.append(label)
        typed.append(f"{prefix}{role} [{unit}]" if role else label + suffix)
    if has_types:  # then only the types say what is gaze
        roles = [_TYPES.get(str(_first(c, "type")).strip().lower()) for c in channels]
        typed = [name if role else f"other {name}" for name, role in zip(typed, roles, strict=True)]
    return labels, typed


def _messages(streams: list[dict[str, Any]], stamps: Any) -> Columns:
    times = np.concatenate([np.empty(0), *(stream["time_stamps"] for stream in streams)])
    texts = np.array([" ".join(row) for s in streams for row in s["time_series"]], object)
    order = np.argsort(times, kind="stable")
    return {
        "time_s": times[order],
        "sample": np.searchsorted(stamps, times[order]),
        "text": texts[order],
    }
