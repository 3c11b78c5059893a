"""Carry out a plan on a table, a chunk at a time, so that memory holds little but the result."""

from array import array
from collections import defaultdict

import numpy as np
import polars as pl

from ..._base.checks import Floats
from ..._core import GazecoreError
from ..._data.internal import Trials
from ..._data.recording import Recording
from .._assemble import Samples, assemble, choose_eyes, mark_loss
from .._options import TICKS_PER_SECOND, Options, TimeUnit
from . import columns
from .plan import Plan, Request, Table, Track, column, needs, text

_TRACK_VALUES = ("x", "y", "pupil", "distance_cm", "confidence", "sources")


def execute(table: Table, plan: Plan, options: Options) -> Recording:
    facts = plan.facts
    columns.customise(table, plan, options)
    tracks = [plan.tracks[eye] for eye in choose_eyes(plan.tracks, options.eye, facts)]
    rows = _Rows(table, plan, tracks)
    for frame in table.frames(rows.request(), options):
        rows.add(frame)
    if not rows.count:
        raise GazecoreError("has no gaze samples")

    t = rows.seconds(options)
    eyes = [rows.samples(k) for k in range(len(tracks))]
    names = [columns.name_of(table, axis) for track in tracks for axis in (track.x, track.y)]
    if facts.unit is None and options.unit is None:
        for k in range(len(eyes)):
            mark_loss(eyes[k], options)
        fullest = min(range(len(eyes)), key=lambda k: np.count_nonzero(np.isnan(eyes[k].x)))
        facts.unit = columns.gaze_unit(names, eyes[fullest].x, eyes[fullest].y, facts.notes)
    for query, parts in zip(plan.extra_queries, rows.extra_queries, strict=True):
        query.use(pl.concat(parts))

    used = {"x": " + ".join(names[0::2]), "y": " + ".join(names[1::2])}
    if plan.time is not None:
        used["time"] = table.names[plan.time] or str(plan.time)
    for role, name in (("distance", "distance_cm"), ("pupil", "pupil")):
        values = [value for track in tracks if (value := getattr(track, name)) is not None]
        if values:
            used[role] = " + ".join(dict.fromkeys(columns.name_of(table, v) for v in values))
    facts.metadata |= table.metadata()
    facts.metadata |= {"columns": used, "block_columns": [table.names[k] for k in plan.blocks]}
    facts.repairs.update(table.repairs)
    return assemble(t, eyes, rows.trials(), facts, options)


class _Rows:
    """The samples so far."""

    def __init__(self, table: Table, plan: Plan, tracks: list[Track]) -> None:
        self._table, self._plan, self._tracks = table, plan, tracks
        self._kind = None if plan.time is None else table.time_kind(plan.time)
        self._time = None if plan.time is None else column(self._kind or "number", plan.time)
        self._origin: int | None = None
        self._values = {} if plan.fine_time is None else {"fine": column("extra", plan.fine_time)}
        for k, track in enumerate(tracks):
            for name in _TRACK_VALUES:
                if (value := getattr(track, name)) is not None:
                    if name in ("x", "y") and track.lost is not None:
                        value = pl.when(~track.lost.fill_null(False)).then(value)
                    self._values[f"{name} {k}"] = value
        # These grow in place, where joining chunks at the end would need the memory twice.
        self._arrays: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._runs: list[pl.DataFrame] = []
        self._messages: list[pl.DataFrame] = []
        self.extra_queries: list[list[pl.DataFrame]] = [[] for _ in plan.extra_queries]
        self.count = 0

    def request(self) -> Request:
        plan = self._plan
        extra_queries = [part for query in plan.extra_queries for part in query.select]
        others = [plan.keep, plan.message, *map(text, plan.blocks), *extra_queries]
        return Request(
            needs([self._time, *self._values.values(), *others]),
            time=next(iter(needs([self._time])), None),
            gaze=list(needs(axis for track in self._tracks for axis in (track.x, track.y))),
            keep=plan.keep,
            # No vendor's software groups thousands.
            in_doubt=None if plan.facts.format == "delimited" else ",",
        )

    def add(self, frame: pl.DataFrame) -> None:
        plan, values = self._plan, dict(self._values)
        if self._time is not None:
            origin = self._rebase(frame[self._time.meta.output_name()])
            values["t"] = self._time - origin if origin else self._time
        keep = pl.repeat(True, pl.len()) if plan.keep is None else plan.keep.fill_null(False)
        if plan.message is not None and "t" in values:
            messages = frame.select(
                time_s=values["t"].cast(pl.Float64),
                sample=keep.cum_sum().cast(pl.Int64) - keep.cast(pl.Int64) + self.count,
                text=plan.message,
            )
            self._messages.append(messages.filter(pl.col("text") != ""))
            # Gaze in a row that is marked as neither sample nor message must not vanish unseen.
            odd = ~keep & (plan.message.fill_null("") == "") & self._tracks[0].x.is_not_null()
            plan.facts.repairs["skipped_rows"] += frame.select(odd.sum()).item()
        if plan.keep is not None:
            frame = frame.filter(keep)
        if frame.is_empty():
            return
        for name, series in zip(values, _evaluated(frame, values), strict=True):
            self._arrays[name].frombytes(series.cast(pl.Float64).to_numpy().tobytes())
        for query, parts in zip(plan.extra_queries, self.extra_queries, strict=True):
            parts.append(frame.select(query.select))
        if plan.blocks:
            names = pl.struct(text(k).alias(str(k)) for k in plan.blocks)
            self._runs.append(frame.select(names.rle().alias("run")).unnest("run").unnest("value"))
            if frame.height > 10_000:
                self._check_runs(self._merged(self._runs[-1]).height, frame.height)
        self.count += frame.height

    def _rebase(self, stamps: pl.Series) -> int:
        """Stamps that are too long for a float count from a whole second near the first."""
        if not stamps.dtype.is_integer():
            return 0
        if self._origin is None and (first := stamps.drop_nulls().first()) is not None:
            long = isinstance(first, int) and first >= 2**53
            self._origin = first - first % 10**9 if long and isinstance(first, int) else 0
        return self._origin or 0

    def _take(self, name: str) -> Floats | None:
        return np.frombuffer(self._arrays.pop(name)) if name in self._arrays else None

    def seconds(self, options: Options) -> Floats:
        plan, facts = self._plan, self._plan.facts
        t = self._take("t")
        if t is None or plan.time is None:
            assert plan.rate_hz is not None
            facts.metadata |= {"time_unit": None, "time_offset_s": 0}
            return np.arange(self.count) / plan.rate_hz + plan.start_s
        unit: TimeUnit
        if self._kind in ("clock", "date"):
            unit = "s" if self._kind == "clock" else "ns"
        else:
            name = self._table.names[plan.time]
            unit = columns.time_unit(name, t, plan.time_unit, options, facts.notes)
        ticks = TICKS_PER_SECOND[unit]
        facts.metadata |= {"time_unit": unit, "time_offset_s": (self._origin or 0) // ticks}
        fine = self._take("fine")
        if fine is not None and unit == "ms" and _refine(t, fine):
            assert plan.fine_time is not None
            name = self._table.names[plan.fine_time]
            facts.notes.append(f"The stamps are whole milliseconds, and are refined by {name!r}.")
        t /= ticks
        if self._messages:
            messages = pl.concat(self._messages)
            facts.messages = {series.name: series.to_numpy() for series in messages}
            facts.messages["time_s"] = facts.messages["time_s"] / ticks
        return t

    def samples(self, eye: int) -> Samples:
        x, y, pupil, distance, confidence, sources = (
            self._take(f"{name} {eye}") for name in _TRACK_VALUES
        )
        assert x is not None and y is not None
        if sources is not None:
            self._plan.facts.repairs["eye_changes"] += _part_sources(x, y, sources)
        return Samples(x, y, pupil, distance, confidence)

    def trials(self) -> Trials | None:
        if not self._runs:
            return None
        runs = self._merged(pl.concat(self._runs))
        self._check_runs(runs.height, self.count)
        if runs.height > 1:
            self._plan.facts.notes.append(f"A new block starts wherever {self._shown()} changes.")
        return Trials(runs["start"].to_numpy().astype(np.intp), runs["name"].to_list())

    @staticmethod
    def _merged(runs: pl.DataFrame) -> pl.DataFrame:
        """A trial that is named only in its first row holds until the next."""
        filled = pl.exclude("len").replace("", None).forward_fill().fill_null("")
        size, name = pl.col("len").cast(pl.Int64), pl.col("name")
        named = runs.select(name=pl.concat_str(filled, separator="/"), start=size.cum_sum() - size)
        return named.filter(name.ne_missing(name.shift()))

    def _check_runs(self, runs: int, rows: int) -> None:
        if runs > 3 and runs > rows / 2:
            raise GazecoreError(
                f"{self._shown()} changes in nearly every row, so the rows are not one stream of "
                "gaze; sort them by it, choose an eye= (--eye) if it names eyes, or if it marks no "
                "trials give block=False (--block none)"
            )

    def _shown(self) -> str:
        return ", ".join(repr(self._table.names[k]) for k in self._plan.blocks)


def _evaluated(frame: pl.DataFrame, values: dict[str, pl.Expr]) -> list[pl.Series]:
    """Even an idle query costs as much as parsing a thousand rows, so bare columns go without."""
    if all(value.meta.is_column() for value in values.values()):
        return [frame[value.meta.output_name()] for value in values.values()]
    return frame.select(**values).get_columns()


def _refine(t_ms: Floats, fine_us: Floats) -> bool:
    """Undo the rounding of stamps with a second clock, while staying on the first.

    At 300 Hz whole milliseconds make steps of 3 and 4, which would put 15 % on a velocity.
    """
    if np.any(t_ms[:1000] % 1 > 0):
        return False
    fine_us /= 1000
    fine_us -= t_ms  # the clocks' slow drift, less the error of rounding
    gap = pl.Series(fine_us, nan_to_null=True)
    fine_us -= gap.rolling_mean(201, min_samples=1, center=True).to_numpy()
    sound = np.abs(fine_us) < 0.75
    if np.mean(sound) < 0.9:
        return False
    np.add(t_ms, fine_us, out=t_ms, where=sound)
    return True


def _part_sources(x: Floats, y: Floats, sources: Floats) -> int:
    """A vendor's mean jumps when an eye drops out or returns. Lose the one-eyed sample there."""
    tracked = ~np.isnan(x)
    jumps = np.flatnonzero((np.abs(np.diff(sources)) > 0) & tracked[1:] & tracked[:-1])
    parted = np.unique(jumps + (sources[jumps + 1] < sources[jumps]))
    x[parted] = y[parted] = np.nan
    return len(parted)
