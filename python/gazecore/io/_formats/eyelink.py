"""EyeLink ASC. The core parses the lines; this gives them their meaning."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import _core
from ..._base.checks import Columns
from ..._base.text import Text
from ..._core import GazecoreError
from ..._data.internal import Trials
from ..._data.recording import Recording
from ..._data.screen import GazeUnit, Screen
from .._assemble import SINGLE, Facts, Samples, assemble, choose_eyes
from .._options import MISSING, SIDES, Options, split_marks
from .._table.names import candidates
from .registry import File

# In the order of the core's enumerations.
_UNITS: tuple[GazeUnit, ...] = ("px", "href", "raw")
_LABELS = ("fixation", "saccade", "blink")

_KEYWORD = re.compile(
    r"\s*(\*\* (CONVERTED FROM|TYPE: EDF|VERSION: EYELINK)|START\s+[\d.,]+\s+(LEFT|RIGHT)\s"
    r"|(SAMPLES|EVENTS)\s+(GAZE|HREF|PUPIL)\s|E(FIX|SACC|BLINK) +[LR]\s+\d"
    r"|MSG\s+[\d.,]+\s+(-?\d+ )?(DISPLAY_COORDS|GAZE_COORDS|RECCFG|!CAL))",
    re.IGNORECASE,
)
_FLAGGED = re.compile(r"\s*\d+([.,]\d+)?(\s+\S+){3,14}?\s+([.ICR]{3}|[.ICR]{5})(\s|$)")
_COORDS = re.compile(
    r"(GAZE|DISPLAY)_COORDS[\s=]+" + r"[\s,]+".join([r"(-?\d{1,6})(?:[.,]0+|\.\d+)?"] * 4)
)


def _is_asc(lines: list[str], options: Options) -> bool:
    """By its keywords or, for samples alone, by rows that end in flags and have no header."""
    if any(_KEYWORD.match(line) for line in lines):
        return True
    first = next((k for k, line in enumerate(lines) if _FLAGGED.match(line[:400])), None)
    if first is None or options.names_gaze:
        return False
    return not any(candidates(re.split(r"[\t,;]| +", line[:2000]), "x") for line in lines[:first])


def read(file: File, options: Options) -> Recording | None:
    if not _is_asc((text := file.text).shapes, options):
        return None
    for name in ("time", "x", "y", "block", "distance", "pupil"):
        if (given := getattr(options, name)) is not None and given is not False:
            raise GazecoreError(
                f"is EyeLink ASC, whose columns are fixed; leave out {name}= (--{name})"
            )
    if options.time_unit not in (None, "ms"):
        raise GazecoreError(
            "is EyeLink ASC, whose time is in ms; leave out time_unit= (--time-unit)"
        )
    parsed = _core.parse_asc(_pieces(text), sorted(MISSING | split_marks(options.missing)[0]))
    t, messages = parsed["t"], parsed["messages"]
    if not len(t):
        held = "holds only events" if len(parsed["events"]["kind"]) else "has no samples"
        raise GazecoreError(
            f"is an EyeLink ASC file that {held}; convert the EDF again with samples, leaving out "
            "edf2asc's -e and -ns"
        )
    t /= 1000
    if options.rate_hz is not None:
        t = np.arange(len(t)) / options.rate_hz

    blocks = {name: np.asarray(values) for name, values in parsed["blocks"].items()}
    blocks["size"] = np.diff(blocks["start"], append=len(t))
    facts = Facts("eyelink-asc", metadata={"encoding": text.encoding, "time_unit": "ms"})
    facts.metadata["time_offset_s"] = 0
    facts.repairs.update(
        skipped_rows=parsed["skipped_rows"],
        cut_last_line=int(parsed["cut_last_line"]),
        missing_ends=int(blocks["unended"].sum()),
    )
    blocks = {name: values[blocks["size"] > 0] for name, values in blocks.items()}
    _describe_blocks(blocks, facts)
    _find_screen(messages["text"], blocks, facts)
    facts.events = _events(parsed["events"], t)
    facts.messages = {
        "time_s": messages["time"] / 1000,
        "offset_s": messages["offset"] / 1000,
        "sample": messages["sample"],
        "text": np.array(messages["text"], object),
    }
    lost = [k for k, words in enumerate(messages["text"]) if "ERROR MESSAGES LOST" in words]
    if lost:
        lines = ", ".join(map(str, messages["line"][lost[:5]])) + ", ..." * (len(lost) > 5)
        facts.notes.append(f"The tracker reports that it lost messages, on line {lines}.")
    names = None if options.block is False else _trial_names(messages, blocks)
    eyes = _eyes(parsed.pop("eyes"), blocks, facts, options)
    return assemble(t, eyes, Trials(blocks["start"], names), facts, options)


def _pieces(text: Text) -> Iterator[bytes]:
    """The chunks, without the line ending that was added to an unfinished last line."""
    chunks = text.chunks()
    chunk = next(chunks)
    for following in chunks:
        yield chunk
        chunk = following
    yield chunk[:-1] if text.ends_mid_line else chunk


def _eyes(columns: list[Any], blocks: Columns, facts: Facts, options: Options) -> list[Samples]:
    eyes = {
        side: Samples(x, y, None if options.pupil is False else pupil)
        for side, (x, y, pupil) in zip(SIDES, columns, strict=True)
        if len(x)
    }
    if not blocks["named_eyes"].any():
        eyes = {options.eye if options.eye in SIDES else SINGLE: eyes["left"]}
        facts.notes.append("The file does not say which eye its samples are of.")
    elif not blocks["named_eyes"].all():
        raise GazecoreError(
            "has samples of an unnamed eye beside those of a named one; convert the EDF again"
        )
    kinds = np.where(blocks["left"] & blocks["right"], "both", np.where(blocks["left"], *SIDES))
    if len(set(kinds)) > 1:
        facts.metadata["eye_changes"] = [
            {"sample": int(blocks["start"][k]), "eye": str(kinds[k])}
            for k in np.flatnonzero(np.r_[True, kinds[1:] != kinds[:-1]])
        ]
        facts.notes.append(
            "The tracked eye changes between blocks; "
            + (
                f"those without the {options.eye} eye are lost."
                if options.eye in SIDES
                else "each block has its own."
            )
        )
    return [eyes[side] for side in choose_eyes(eyes, options.eye, facts)]


def _describe_blocks(blocks: Columns, facts: Facts) -> None:
    units = sorted({_UNITS[space] for space in blocks["space"]})
    if len(units) > 1:
        raise GazecoreError(f"mixes samples in {' and '.join(units)}; convert the EDF again")
    facts.unit = units[0]
    facts.metadata["pupil_unit"] = " or ".join(sorted(set(blocks["pupil"]) - {""})) or None
    rates = np.unique(blocks["rate_hz"][~np.isnan(blocks["rate_hz"])])
    if len(rates) == 1:
        facts.stated_rate_hz = float(rates[0])
    elif len(rates):
        shown = ", ".join(f"{rate:g}" for rate in rates)
        facts.notes.append(f"The blocks differ in rate ({shown} Hz); rate_hz is the commonest.")


def _find_screen(messages: list[str], blocks: Columns, facts: Facts) -> None:
    matches = [match for words in messages if (match := _COORDS.match(words[:200].upper()))]
    # Gaze is in GAZE_COORDS. DISPLAY_COORDS is only the experiment's word to Data Viewer.
    matches = [match for match in matches if match[1] == "GAZE"] or matches
    boxes = {tuple(map(int, match.groups()[1:])) for match in matches}
    boxes = {box for box in boxes if box[0] < box[2] and box[1] != box[3]}
    px, changes = None, len(boxes) > 1
    if changes:
        facts.notes.append("The screen's resolution changes within the file, so none is taken.")
    elif boxes:
        left, top, right, bottom = boxes.pop()
        # The last pixel is meant, but some scripts send the size; real sizes are even.
        width, height = (span + span % 2 for span in (right - left, abs(bottom - top)))
        px = (width, height)
        if facts.unit == "px":
            facts.y_up = top > bottom
            facts.centered = left + right == 0 and top + bottom == 0
            facts.corner = (left, min(top, bottom))
    scale = None
    known = ~np.isnan(blocks["res_x"])
    if facts.unit == "px" and known.any() and not changes:
        weights = blocks["size"][known] / blocks["size"][known].sum()
        x, y = (round(float(blocks[axis][known] @ weights), 2) for axis in ("res_x", "res_y"))
        scale = (x, y) if 0 < min(x, y) <= max(x, y) < 1e6 else None
    if px or scale:
        facts.screen = Screen(px=px, px_per_deg=scale)


def _trial_names(messages: dict[str, Any], blocks: Columns) -> list[str] | None:
    """Each block's TRIALID, if every block has exactly one, just before it or inside it."""
    marks = [k for k, words in enumerate(messages["text"]) if words.startswith("TRIALID")]
    block = np.searchsorted(blocks["start"], messages["sample"][marks], side="right") - 1
    if not np.array_equal(block, np.arange(len(blocks["start"]))):
        return None
    return [messages["text"][k].removeprefix("TRIALID").strip() for k in marks]


def _events(parsed: Columns, t: Any) -> Columns:
    step_ms = 1000 / parsed["rate_hz"]
    if np.isnan(step_ms).any():
        steps = np.diff(t[:1000])
        step_ms[np.isnan(step_ms)] = 1000 * np.median(steps) if len(steps) else 0
    fixation = parsed["kind"] == 0
    return {
        "label": np.array(_LABELS, object)[parsed["kind"]],
        "eye": np.array(SIDES, object)[parsed["eye"]],
        "unit": np.array(_UNITS, object)[parsed["space"]],
        "onset_s": parsed["first"] / 1000,
        "offset_s": (parsed["last"] + step_ms) / 1000,
        "duration_s": (parsed["last"] - parsed["first"] + step_ms) / 1000,
        **{axis: np.where(fixation, parsed[axis], np.nan) for axis in "xy"},
        **{f"start_{axis}": np.where(fixation, np.nan, parsed[axis]) for axis in "xy"},
        **{name: parsed[name] for name in ("end_x", "end_y", "amplitude_deg", "pupil")},
        "peak_velocity_deg_s": parsed["peak_deg_s"],
    }
