"""Tables that have types of their own: Polars and pandas frames, Parquet and pymovements."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ..._base import limits
from ..._base.source import size_of
from ..._core import GazecoreError
from ..._data.screen import Screen
from .._assemble import Facts
from .._options import MISSING, Options, split_marks
from .delimited import time_kind
from .plan import Kind, Request
from .rows import RowParser
from .sniff import Layout

BATCH_ROWS = 1 << 18
_HEAD_ROWS = 400


class FrameTable:
    """`fetch` gives a column's values from one row up to another."""

    def __init__(
        self, names: list[str], height: int, fetch: Callable[[int, int, int], pl.Series]
    ) -> None:
        limits.check_columns(len(names))
        self.names, self._height, self._fetch = names, height, fetch
        self.preamble: list[list[str]] = []
        self.repairs: Counter[str] = Counter()

    @classmethod
    def of(cls, frame: pl.DataFrame, names: list[str] | None = None) -> "FrameTable":
        return cls(names or frame.columns, frame.height, lambda k, a, b: frame.to_series(k)[a:b])

    def cells(self, column: int) -> list[str]:
        values = _as_text(self._fetch(column, 0, _HEAD_ROWS)).drop_nulls().str.strip_chars()
        return [cell for cell in values if cell.lower() not in MISSING]

    def time_kind(self, column: int) -> Kind:
        if self._fetch(column, 0, _HEAD_ROWS).dtype.is_temporal():
            return "date"
        kind = time_kind(self.cells(column))
        return "number" if self._fetch(column, 0, 1).dtype.is_float() else kind

    def frames(self, request: Request, options: Options) -> Iterator[pl.DataFrame]:
        # Numbers that are held as text get the same care as those in a text file.
        spelled = {key: use for key, use in request.columns.items() if use[1] != "text"}
        order = sorted({position for position, _ in request.columns.values()})
        parser = None
        for start in range(0, self._height, BATCH_ROWS):
            stop = min(start + BATCH_ROWS, self._height)
            found = {k: _in_nanoseconds(self._fetch(k, start, stop)) for k in order}
            frame = pl.DataFrame(
                (_as_text(found[k]).str.strip_chars() if kind == "text" else found[k]).alias(key)
                for key, (k, kind) in request.columns.items()
            )
            texts = [key for key in spelled if not _is_number(frame[key])]
            if texts:
                parser = parser or RowParser(
                    Layout("\t", self.names, 0, []),
                    request,
                    options.decimal,
                    split_marks(options.missing)[0],
                )
                frame = frame.with_columns(_as_text(frame[key]) for key in texts)
                frame = parser.convert(frame, texts, first_row=start)
            yield frame.cast(
                {
                    key: pl.Float64
                    for key, (_, kind) in spelled.items()
                    if kind not in ("integer", "date")
                }
            ).with_columns(
                pl.col(pl.Float64).fill_nan(None), pl.col(pl.UInt64).cast(pl.Int64, strict=False)
            )
        if parser is not None:
            self.repairs.update(parser.repairs)

    def metadata(self) -> dict[str, Any]:
        return {}


def _is_number(values: pl.Series) -> bool:
    return values.dtype.is_numeric() or values.dtype in (pl.Null, pl.Boolean)


def _in_nanoseconds(values: pl.Series) -> pl.Series:
    if values.dtype in (pl.Datetime, pl.Duration):
        values = values.dt.cast_time_unit("ns")
    return values.to_physical() if values.dtype in (pl.Datetime, pl.Duration, pl.Time) else values


def _as_text(values: pl.Series) -> pl.Series:
    values = _in_nanoseconds(values)
    if values.dtype in (pl.List, pl.Array):
        parts = values.cast(pl.List(pl.String)).list.eval(pl.element().fill_null("nan"))
        return parts.list.join(" ")
    if values.dtype in (pl.Struct, pl.Object, pl.Binary):
        raise GazecoreError(f"cannot read the column {values.name!r}, which holds {values.dtype}")
    if values.dtype.is_float():  # a trial's number, in a column that has gaps
        return values.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return values.cast(pl.String)


@contextmanager
def polars_errors(what: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise GazecoreError(f"cannot be read as {what} ({str(error).splitlines()[0]})") from None


def parquet_table(whole: Path | bytes) -> FrameTable:
    scan = pl.scan_parquet(whole, glob=False, hive_partitioning=False)
    names, height = scan.collect_schema().names(), scan.select(pl.len()).collect().item()
    limits.check_unpacked(height * 3 * 8, size_of(whole))

    def fetch(k: int, start: int, stop: int) -> pl.Series:
        return scan.select(pl.nth(k)).slice(start, stop - start).collect().to_series()

    return FrameTable(names, height, fetch)


def pandas_table(frame: Any) -> FrameTable:
    """Through NumPy, which needs no pyarrow, and only for the columns that are used."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.dtype.kind in "mM":
        frame = frame.reset_index(names="time", allow_duplicates=True)

    def fetch(k: int, start: int, stop: int) -> pl.Series:
        values = frame.iloc[start:stop, k]
        kind, absent = values.dtype.kind, values.isna().to_numpy()
        if kind in "mM":
            return pl.Series(values.to_numpy(f"{kind}8[ns]"))
        if kind in "iufb":
            types = {"f": np.float64, "b": np.bool_}
            found = pl.Series(values.to_numpy(types.get(kind, np.int64), na_value=0))
        else:
            found = pl.Series(list(map(str, values.tolist())), dtype=pl.String)
        return found.scatter(np.flatnonzero(absent), None) if absent.any() else found

    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    return FrameTable([""] * len(names) if unnamed else names, len(frame), fetch)


def pymovements_table(gaze: Any, options: Options, facts: Facts) -> tuple[FrameTable, list[str]]:
    """A `Gaze` as flat columns, and the names of those that mark its trials."""
    samples = gaze.samples if hasattr(gaze, "samples") else gaze.frame
    screen = getattr(gaze.experiment, "screen", None)
    origin = getattr(screen, "origin", None)
    if screen is not None:
        px, cm = (
            (getattr(screen, f"width_{u}"), getattr(screen, f"height_{u}")) for u in ("px", "cm")
        )
        distance = None if "distance" in samples.columns else screen.distance_cm
        facts.screen = Screen(
            px=px if all(px) else None, cm=cm if all(cm) else None, distance_cm=distance
        )
    wants_degrees = options.unit == "deg" or "pixel" not in samples.columns
    source = "position" if wants_degrees and "position" in samples.columns else "pixel"
    if source not in samples.columns:
        raise GazecoreError("has neither a 'pixel' nor a 'position' column")
    facts.unit = "px" if source == "pixel" else "deg"
    if source == "pixel":
        facts.centered, facts.y_up = origin == "center", origin == "lower left"

    width = samples[source].list.len().max()
    if width not in (2, 4, 6):
        raise GazecoreError(f"has {width} components in {source!r}, not 2, 4 or 6")
    tracker = getattr(gaze.experiment, "eyetracker", None)
    tracked = [f"{side} " for side in ("left", "right") if getattr(tracker, side, None)]
    eyes = ["left ", "right "] if width > 2 else tracked if len(tracked) == 1 else [""]
    flat = {
        f"{eye}{axis}": pl.col(source).list.get(2 * k + j, null_on_oob=True)
        for k, eye in enumerate(eyes)
        for j, axis in enumerate("xy")
    }
    if "time" in samples.columns:
        flat["time_ms"] = pl.col("time")
    if "distance" in samples.columns:
        flat["distance_mm"] = pl.col("distance")
    if samples.schema.get("pupil") == pl.List:
        for k, eye in enumerate(eyes):
            flat[f"{eye}pupil"] = pl.col("pupil").list.get(k, null_on_oob=True)
    elif "pupil" in samples.columns:
        flat["pupil"] = pl.col("pupil")
    trials = list(gaze.trial_columns or [])
    named = [
        name
        for name in (*trials, options.block)
        if isinstance(name, str) and name in samples.columns
    ]
    return FrameTable.of(samples.select(**flat | {name: pl.col(name) for name in named})), trials
