"""Time and memory from arrays to the event table, as the input and the thread count grow."""

import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import gazecore as gz
from gazecore._detect.methods import DEFAULTS, Method

from .data import long_gaze
from .measure import check, peak_bytes, seconds, table

SIZES = (1_000_000, 3_000_000, 10_000_000)


def run() -> None:
    def rows() -> Iterator[list[str]]:
        for method in DEFAULTS:
            cells = []
            for size, threads in [*((size, 1) for size in SIZES), (SIZES[-1], 2)]:
                # A new process each time, so that one run's peak does not hide the next.
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    time_s, memory = pool.submit(measure, method, size, threads).result()
                cells.append(f"{time_s / size * 1e9:.0f} ns, {memory / size:.0f} B")
            yield [method, *cells]

    print("Time and peak extra memory per sample; the input is 24 B a sample.\n")
    table(["Method", *(f"{size:,}" for size in SIZES), "the same, two threads"], rows())
    hour = 3600 * 2000
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        time_s, memory = pool.submit(measure, "ferns", hour, 2, 2000).result()
    print(f"\nFerns, an hour at 2 kHz: {time_s:.2f} s, {memory / (24 * hour):.2f} times the input.")


def measure(method: Method, size: int, threads: int, rate_hz: int = 500) -> tuple[float, float]:
    gz.set_threads(threads)
    t, x, y = long_gaze(size * 500 // rate_hz)
    t, x, y = (
        np.arange(size) / rate_hz,
        *(np.interp(np.arange(size) / rate_hz, t, a) for a in (x, y)),
    )

    def job(count: int = size) -> None:
        events = gz.detect(gz.Recording(t[:count], x[:count], y[:count]), method).events
        check((events["stop"] - events["start"]).sum() == count, "events tile the recording")

    job(10_000)
    if sys.platform != "linux":
        return seconds(job)[0], float("nan")
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = peak_bytes()
    job()
    memory = peak_bytes() - before
    return seconds(job)[0], memory
