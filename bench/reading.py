"""Reading files: ASC against pymovements, and time and memory at ten million rows."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl

import gazecore as gz

from .measure import check, duration, peak_bytes, seconds, table

PEER_ROWS, LONG_ROWS, BATCH_ROWS = 200_000, 10_000_000, 500_000
ROW = pl.col("row")
LOST = ROW % 1000 >= 970


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "gaze.asc")
        table(["ASC, 200,000 rows", "gazecore", "pymovements", "Ratio"], _against_peer(path))
        print(f"\nAt {LONG_ROWS:,} rows. Memory is the peak above that after a small file.\n")
        table(["File", "Size", "Time", "Arrays", "Memory", "Ratio"], _long_files(Path(folder)))


def _against_peer(path: Path) -> Iterator[list[str]]:
    import pymovements as pm

    for name in ("ASC, one eye", "ASC, two eyes"):
        WRITERS[name](path, PEER_ROWS)
        theirs = pm.gaze.from_asc(path).samples["pixel"].list.first().to_numpy()
        check(np.array_equal(gz.read(path, eye="left").x, theirs, equal_nan=True), name)
        ours_s, theirs_s = seconds(
            lambda: gz.read(path), lambda: pm.gaze.from_asc(path), budget_s=8
        )
        yield [name[5:], duration(ours_s), duration(theirs_s), f"{theirs_s / ours_s:.0f}×"]


def _long_files(folder: Path) -> Iterator[list[str]]:
    small, long = folder / "small", folder / "long"
    for name, write in WRITERS.items():
        write(small, 1000)
        write(long, LONG_ROWS)
        # A new process each time, so that one run's peak does not hide the next.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            time_s, arrays, memory = pool.submit(measure, small, long).result()
        sizes = (f"{size / 1e6:.0f} MB" for size in (long.stat().st_size, arrays, memory))
        yield [name, next(sizes), duration(time_s), *sizes, f"{memory / arrays:.2f}"]


def measure(small: Path, long: Path) -> tuple[float, int, float]:
    gz.read(small)
    before = peak_bytes()
    start = time.perf_counter()
    gaze = gz.read(long)
    time_s = time.perf_counter() - start
    memory = peak_bytes() - before
    row = np.arange(LONG_ROWS)
    expected = np.where(row % 1000 >= 970, np.nan, 100.5 + row % 997)
    check(np.allclose(gaze.x, expected, equal_nan=True) and round(gaze.rate_hz) == 1000, long.name)
    arrays = (gaze.t, gaze.x, gaze.y, *gaze.channels.values())
    return time_s, sum(values.nbytes for values in arrays), memory


def _eye(shift: float) -> tuple[pl.Expr, pl.Expr]:
    return pl.when(~LOST).then(100.5 + shift + ROW % 997), pl.when(~LOST).then(200.5 + ROW % 499)


def _rows(start: int, stop: int) -> pl.DataFrame:
    return pl.DataFrame({"row": np.arange(start, stop)})


def _text(
    columns: dict[str, pl.Expr], head: str | None = None, lost: str = "", order: pl.Expr = ROW
) -> Callable[[Path, int], None]:
    def write(path: Path, size: int) -> None:
        with path.open("wb") as file:
            file.write(("\t".join(columns) + "\n" if head is None else head).encode())
            for start in range(0, size, BATCH_ROWS):
                rows = (
                    _rows(start, min(start + BATCH_ROWS, size)).select(row=order).select(**columns)
                )
                text = rows.write_csv(include_header=False, separator="\t", null_value=lost)
                file.write(text.encode())

    return write


def _asc(eyes: dict[str, float]) -> Callable[[Path, int], None]:
    named = "\t".join(eyes)
    head = (
        "** DATE: Mon Jan  1 00:00:00 2024\nMSG\t900 DISPLAY_COORDS 0 0 1279 1023\n"
        f"MSG\t999 RECCFG CR 1000 2 1 {''.join(eye[0] for eye in eyes)}\n"
        f"MSG\t999 GAZE_COORDS 0.00 0.00 1279.00 1023.00\nSTART\t1000 \t{named}\tSAMPLES\tEVENTS\n"
        f"SAMPLES\tGAZE\t{named}\tRATE\t1000.00\tTRACKING\tCR\tFILTER\t2\n"
    )
    values = [value for shift in eyes.values() for value in (*_eye(shift), pl.lit(900.0))]
    columns = [ROW + 1000, *values, pl.lit("." * (1 + 2 * len(eyes)))]
    return _text({str(k): column for k, column in enumerate(columns)}, head, ".")


_PLAIN = {"time_ms": ROW, "x_px": _eye(0)[0], "y_px": _eye(0)[1]}
_PRO_LAB = {
    "Recording timestamp [ms]": ROW,
    "Eyetracker timestamp [μs]": ROW * 1000 + 5_000_000,
    "Sensor": pl.lit("Eye Tracker"),
    "Participant name": pl.format("P{}", ROW // 1_000_000),
    **{
        name.replace("@", side): values
        for side, shift in (("left", -9), ("right", 9))
        for name, values in {
            "Gaze point @ X [DACS px]": _eye(shift)[0],
            "Gaze point @ Y [DACS px]": _eye(shift)[1],
            "Pupil diameter @ [mm]": pl.lit(3.5),
            "Eye position @ Z [DACS mm]": pl.lit(612.5),
            "Validity @": pl.when(LOST).then(pl.lit("Invalid")).otherwise(pl.lit("Valid")),
        }.items()
    },
}
WRITERS: dict[str, Callable[[Path, int], None]] = {
    "ASC, one eye": _asc({"LEFT": 0}),
    "ASC, two eyes": _asc({"LEFT": -9, "RIGHT": 9}),
    "Delimited text": _text(_PLAIN),
    "The same, with stamps to sort": _text(_PLAIN, order=ROW.xor((ROW % 1000 < 2).cast(pl.Int64))),
    "Tobii Pro Lab, two eyes": _text(_PRO_LAB),
    "Parquet": lambda path, size: _rows(0, size).select(**_PLAIN).write_parquet(path),
}
