"""SMI: iView X and BeGaze sample text, and BeGaze's raw data export."""

import re

import polars as pl

from ..._core import GazecoreError
from ..._data.screen import Screen
from .._assemble import SINGLE, Facts
from .._options import Options
from .._table.names import key, parse
from .._table.plan import Header, Plan, Table, Track, extra, text, word

# Older exports abbreviate the eye and put it first; BeGaze 3.5 and later spell it out.
_EYES = {"left": ("l", "left"), "right": ("r", "right"), SINGLE: ("b?", "(binocular)?")}
_GAZE = "([lrb]?por|pointofregard(left|right|binocular)?)xpx"


def recognises(header: Header) -> bool:
    samples = header.has("type") and header.has("[lrb](raw|dia)xpx")
    return samples or header.has(_GAZE, "event(start|end)(trial|raw)timems")


def plan(table: Table, options: Options) -> Plan:
    header, facts = Header(table.names), Facts("smi", unit="px")
    tracks = {}
    for eye, (short, long) in _EYES.items():
        if (pair := header.pair(f"{short}por@px", f"pointofregard{long}@px")) is None:
            continue
        track = tracks[eye] = Track.at(pair)
        track.lost = (track.x == 0) & (track.y == 0)
        if (event := header.find(f"{short}eventinfo", f"category{long}")) is not None:
            track.lost |= word(event) == "blink"
        pupil = header.find(
            f"{short}(mapped|pupil)diametermm",
            f"pupildiameter{long}mm",
            f"{short}dia(meter)?x?px",
            f"pupilsize{long}xpx",
        )
        if pupil is not None:
            track.pupil, facts.metadata["pupil_unit"] = extra(pupil), parse(table.names[pupil]).unit
    if not tracks:
        raise GazecoreError(
            "is an SMI export without gaze samples; export the raw data with the point of regard"
        )

    time = header.find("time", "recordingtimems")
    plan = Plan(facts, tracks, time, "us", blocks=header.each("participant", "trial"))
    if (kind := header.find("type")) is not None:
        plan.keep = word(kind) == "smp"
        # A message stands in the first column after those that every row has.
        place = max(header.each("type", "trial", "set")) + 1
        if place < len(table.names):
            words = text(place).str.replace(r"^#\s*Message:\s*", "")
            plan.message = pl.when(word(kind) == "msg").then(words)
    elif (group := header.find("categorygroup")) is not None:
        plan.keep = word(group) == "eye"
        if (content := header.find("content", "annotationname")) is not None:
            plan.message = pl.when(~plan.keep & (word(content) != "")).then(text(content))
    _read_preamble(table, facts)
    return plan


def _read_preamble(table: Table, facts: Facts) -> None:
    stated: dict[str, list[float]] = {}
    for cells in table.preamble:
        name, _, rest = " ".join(cells).partition(":")
        numbers = re.findall(r"\d{1,9}(?:[.,]\d+)?", rest[:200])
        stated[key(name)] = [float(value.replace(",", ".")) for value in numbers]

    def values(name: str, count: int, scale: float = 1) -> list[float]:
        numbers = stated.get(name, [])
        return (
            [value / scale for value in numbers] if len(numbers) == count and all(numbers) else []
        )

    px, cm = values("calibrationarea", 2), values("stimulusdimensionmm", 2, 10)
    distance = values("headdistancemm", 1, 10)
    if px or cm or distance:
        facts.screen = Screen(
            px=(px[0], px[1]) if px else None,
            cm=(cm[0], cm[1]) if cm else None,
            distance_cm=distance[0] if distance else None,
        )
    facts.stated_rate_hz = next(iter(values("samplerate", 1)), None)
