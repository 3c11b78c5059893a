"""Tobii: exports of Pro Lab and Studio."""

import re
from dataclasses import replace

import polars as pl

from ..._core import GazecoreError
from ..._data.screen import Screen
from .._assemble import SINGLE, Facts
from .._options import SIDES, Options
from .._table.names import key
from .._table.numbers import ungrouped
from .._table.plan import (
    ExtraQuery,
    Header,
    Plan,
    Table,
    Track,
    column,
    needs,
    text,
    word,
)
from .._table.slope import fitted_line, line_sums

_MICROSECONDS = "eyetrackertimestamp.*"


def recognises(header: Header) -> bool:
    stamped = header.has("recordingtimestamp.*") and header.has(
        "sensor|validity(left|right)|eyemovementtype|gazeeventtype|(participant|recording)name",
        r"(gaze|fixation)point\w*(dacs|adcs|mcs)\w*",
        "gazepoint(left|right)?x",
    )
    return stamped or header.has("gazepointx(left|right)")


def plan(table: Table, options: Options) -> Plan:
    header = Header(table.names)
    is_studio = header.has(r"\w*adcs\w*|gazepointx(left|right)|gazeeventtype|studio\w*")
    facts = Facts("tobii-studio" if is_studio else "tobii-pro-lab")
    validity = {side: header.find(f"validity{side}") for side in SIDES}
    tracks = _tracks(header, table, facts, options)
    # Pro Lab has words, and Studio has codes from 0 for certain to 4 for not found.
    invalid = {
        side: word(k).str.contains(r"^(invalid|[234]([.,]0*)?)$")
        for side, k in validity.items()
        if k is not None
    }
    for eye, track in tracks.items():
        sides = SIDES if eye == SINGLE else (eye,)
        track.pupil = _mean(header, sides, "pupil(diameter)?@(mm)?")
        distance = _mean(header, sides, "eyeposition@z(dacsmm)?", "eyepos@zadcsmm", "distance@")
        track.distance_cm = None if distance is None else distance / 10
        track.lost = invalid.get(eye)
        if eye == SINGLE and len(invalid) == 2:
            track.lost = invalid["left"] & invalid["right"]
            track.sources = 3 - invalid["left"].cast(pl.Int8) - 2 * invalid["right"].cast(pl.Int8)
    facts.metadata["pupil_unit"] = "mm"

    time = header.find("recordingtimestamp.*", "timestamp(ms)?", _MICROSECONDS)
    fine = header.find(_MICROSECONDS, "microsecondtimestamp")
    plan = Plan(facts, tracks, time, "ms" if is_studio else None, None if fine == time else fine)
    plan.blocks = header.each("participant(name)?", "recording(name)?")
    events = header.each(
        "event", "eventvalue", "descriptor", "studioevent", "studioeventdata", "externalevent",
        "externaleventvalue", "keypressevent", "mouseevent",
    )  # fmt: skip
    if events:
        said = [pl.when(word(k) != "").then(text(k)) for k in events]
        plan.message = pl.concat_str(said, separator=" ", ignore_nulls=True)
    if (sensor := header.find("sensor")) is not None:
        plan.keep = word(sensor).str.replace_all(" ", "") == "eyetracker"
    elif flags := [word(k) != "" for k in validity.values() if k is not None]:
        plan.keep = pl.any_horizontal(flags)
    elif fine is not None and fine != time:
        plan.keep = word(fine) != ""
    elif plan.message is not None:
        plan.keep = plan.message == ""
    _find_geometry(header, table, plan)
    return plan


def _tracks(header: Header, table: Table, facts: Facts, options: Options) -> dict[str, Track]:
    """From the first coordinate system that the file has: the screen's before the stimulus's."""
    systems = ["(dacspx|adcspx|px)?", "mcspx", "mcsnorm"]
    for system in systems[::-1] if options.unit == "norm" else systems:
        pairs = {
            side: header.pair(f"gazepoint{side}@{system}", f"gazepoint@{side}{system}")
            for side in SIDES
        }
        if not all(pairs.values()):
            pairs[SINGLE] = header.pair(f"gazepoint@{system}")
        if not any(pairs.values()):
            continue
        facts.unit = "norm" if system == "mcsnorm" else "px"
        if system.startswith("mcs"):
            facts.notes.append(
                "Gaze is relative to the stimulus or scene video (MCS), so the screen's geometry "
                "fits it only if the stimulus filled the screen."
            )
        return {eye: Track.at(pair) for eye, pair in pairs.items() if pair}
    raise GazecoreError(
        "is a Tobii export without gaze samples; export it again with the 'Gaze point' columns, "
        "or name two columns with x= and y= (--x, --y)"
    )


def _mean(header: Header, sides: tuple[str, ...], *patterns: str) -> pl.Expr | None:
    positions = [header.find(*(p.replace("@", side) for p in patterns)) for side in sides]
    columns = [column("extra", k) for k in positions if k is not None]
    return pl.mean_horizontal(pl.when(v > 0).then(v) for v in columns) if columns else None


def _find_geometry(header: Header, table: Table, plan: Plan) -> None:
    """The resolution is stated. The size follows where gaze is in both pixels and millimetres."""
    facts = plan.facts
    sizes = header.each("recordingresolutionwidth(px)?", "recordingresolutionheight(px)?")
    sizes = sizes if len(sizes) == 2 else header.each("recordingresolution")

    def use_resolution(rows: pl.DataFrame) -> None:
        stated = {_resolution(words) for words in rows.to_series().unique()} - {None}
        if len(stated) > 1:
            facts.notes.append("The recordings differ in screen resolution, so none is taken.")
        elif stated:
            facts.screen = Screen(px=stated.pop())

    if sizes:
        both = pl.concat_str(map(text, sizes), separator=" x ")
        plan.extra_queries.append(ExtraQuery([both.unique()], use_resolution))
    for cells in table.preamble:
        if cells and key(cells[0]).startswith("recordingresolution"):
            px = _resolution(" ".join(cells))
            facts.screen = px and Screen(px=px)

    eye = next(iter(plan.tracks))
    px = header.pair(f"gazepoint{eye}@(dacspx|adcspx)?")
    mm = header.pair(f"gazepoint{eye}@(dacsmm|adcsmm)")
    if px is None or mm is None or px[0] != next(iter(needs([plan.tracks[eye].x]).values()))[0]:
        return

    def use_scale(sums: pl.DataFrame) -> None:
        screen, fits = facts.screen, [fitted_line(sums, axis, 0.9999) for axis in "xy"]
        if screen and screen.px and fits[0] and fits[1]:
            cm = (
                round(abs(fits[0]) * screen.px[0] / 10, 1),
                round(abs(fits[1]) * screen.px[1] / 10, 1),
            )
            facts.screen = replace(screen, cm=cm) if min(cm) > 0 else screen

    sums = [
        part
        for axis, a, b in zip("xy", px, mm, strict=True)
        for part in line_sums(axis, column("extra", a), column("extra", b))
    ]
    plan.extra_queries.append(ExtraQuery(sums, use_scale))


def _resolution(words: str) -> tuple[float, float] | None:
    match = re.search(r"([1-9]\d{1,4})(?:[.,]0+)?\s*[xX]\s*([1-9]\d{1,4})", ungrouped(words[:200]))
    return (float(match[1]), float(match[2])) if match else None
