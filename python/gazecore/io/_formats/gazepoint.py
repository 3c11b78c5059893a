"""Gazepoint: all_gaze.csv from Analysis, and dumps of the Open Gaze API's fields."""

import polars as pl

from ..._core import GazecoreError
from .._assemble import SINGLE, Facts
from .._options import SIDES, Options
from .._table.plan import Header, Plan, Table, Track, column, is_off


def recognises(header: Header) -> bool:
    return header.pair("bpog@", "fpog@", "lpog@", "rpog@") is not None


def plan(table: Table, options: Options) -> Plan:
    header, facts = Header(table.names), Facts("gazepoint", unit="norm")
    if (fixation := header.find("fpogid")) is not None:
        ids = table.cells(fixation)
        if len(ids) > 3 and all(map(str.__ne__, ids, ids[1:])):
            raise GazecoreError(
                "has a row for each fixation, not for each sample; read all_gaze.csv"
            )

    def track(prefix: str) -> Track | None:
        if (pair := header.pair(f"{prefix}pog@")) is None:
            return None
        eye_track = Track.at(pair)
        # A lost sample keeps the last position, so only the flag tells.
        eye_track.lost = next(map(is_off, header.each(f"{prefix}pogv")), None)
        return eye_track

    tracks = {side: eye_track for side in SIDES if (eye_track := track(side[0]))}
    if not tracks and (best := track("b") or track("f")):
        tracks[SINGLE] = best
        if header.pair("bpog@") is None:
            facts.notes.append(
                "The file has only FPOG, which is filtered into fixations and lost in saccades; "
                "export BPOG to detect events."
            )
        elif len(seen := header.each("lpv", "rpv")) == 2:
            best.sources = 3 - is_off(seen[0]).cast(pl.Int8) - 2 * is_off(seen[1]).cast(pl.Int8)

    size, valid, unit = ("pmm", "pmmv", "mm") if header.has("[lr]pmm") else ("pd", "pv", "px")
    facts.metadata["pupil_unit"] = unit
    for eye, signal in tracks.items():
        pupils = []
        for prefix in "lr" if eye == SINGLE else eye[0]:
            if (k := header.find(prefix + size)) is not None:
                off = next(map(is_off, header.each(prefix + valid)), pl.lit(False))
                pupils.append(pl.when(~off).then(column("extra", k)))
        signal.pupil = pl.mean_horizontal(pupils) if pupils else None
    # The name of TIME holds the date, and TIMETICK is another column.
    time = header.find(r"time(\d{8}\w*)?", r"time\d\w*")
    return Plan(facts, tracks, time, "s", blocks=header.each("mediaid") or header.each("medianame"))
