"""The whole job as a process, from GazeCom's test files to event tables, and its memory."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import polars as pl

from .data import NoDataError, folder
from .measure import check, duration, table

PEERS = ("REMoDNaV", "pymovements")
TABLES_ONLY = ("--no-report", "--samples-format", "none")
_SCREEN = ("--screen-px", "1280x720", "--screen-cm", "40x22.5", "--distance-cm", "45")
_SACCADES = ["saccade", "SACC", "ISAC"]

Command = Sequence[str | Path]


def run() -> None:
    files = recordings()

    def rows() -> Iterator[Sequence[object]]:
        for cores in sorted({1, len(os.sched_getaffinity(0))}):
            peers = [peer_seconds(peer, files, cores) for peer in PEERS]
            for name, flags in (("event tables", TABLES_ONLY), ("with samples and report", ())):
                ours = [our_seconds(files, cores, flags) for _ in range(3)]
                median = float(np.median(ours))
                ratios = (f"{duration(s)}, {s / median:.1f}×" for s in peers)
                yield cores, name, duration(median), *ratios

    print(f"{len(files)} files. The median of three runs of gazecore, and one run of each peer.\n")
    table(("Cores", "Job", "gazecore", *PEERS), rows())


def memory() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for copies in (1, 10):
            with tempfile.TemporaryDirectory() as scratch:
                for copy in range(copies):
                    shutil.copytree(recordings()[0].parent, Path(scratch, "in", str(copy)))
                    Path(scratch, "in", str(copy)).chmod(0o700)
                out = Path(scratch, "out")
                main, *workers = _peaks(_ours([Path(scratch, "in")], out, ()))
                count = len(list(out.glob("*/report.html")))
            check(count == copies * len(recordings()), "a report for each file")
            yield (
                f"{count:,}",
                *(f"{p / 1e6:.0f} MB" for p in (main, max(workers), main + sum(workers))),
            )

    recordings()
    table(("Files", "Main process", "Largest worker", "All"), rows())


def recordings() -> list[Path]:
    if sys.platform != "linux":
        raise NoDataError("cores are pinned and memory is read in Linux's way")
    return sorted((folder("gazecom") / "test").glob("*.csv.gz"))


def our_seconds(files: Sequence[Path], cores: int, flags: Sequence[str]) -> float:
    with tempfile.TemporaryDirectory() as out:
        seconds = _timed([_ours(files, Path(out), flags)], cores)
        tables = (pl.read_csv(Path(out, _name(file), "events.csv")) for file in files)
        _check("gazecore", files, (t.select("label", "onset_s", "duration_s") for t in tables))
    return seconds


def peer_seconds(peer: str, files: Sequence[Path], cores: int) -> float:
    """Neither peer shares out files, so each core gets a process with a share of them."""
    with tempfile.TemporaryDirectory() as out:
        program = [sys.executable, "-P", str(Path(__file__).with_name("batch_peers.py")), peer, out]
        shares: list[Command] = [[*program, *files[k::cores]] for k in range(cores)]
        seconds = _timed(shares, cores, POLARS_MAX_THREADS="1", OPENBLAS_NUM_THREADS="1")
        tables = (pl.read_csv(Path(out, f"{_name(file)}.tsv"), separator="\t") for file in files)
        _check(peer, files, (t.select("label", "onset", "duration") for t in tables))
    return seconds


def _ours(inputs: Sequence[Path], out: Path, flags: Sequence[str]) -> Command:
    return [sys.executable, "-m", "gazecore", "analyze", *inputs, *_SCREEN, *flags, "--out", out]


def _name(file: Path) -> str:
    return file.name.split(".")[0]


def _timed(commands: Sequence[Command], cores: int, **variables: str) -> float:
    with _pinned(cores), tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        started = [
            subprocess.Popen(command, env=os.environ | variables, stdout=log, stderr=log)
            for command in commands
        ]
        statuses = [process.wait() for process in started]
        seconds = time.perf_counter() - start
        log.seek(0)
        check(not any(statuses), log.read().decode()[-500:])
    return seconds


@contextmanager
def _pinned(cores: int) -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def _check(who: str, files: Sequence[Path], tables: Iterator[pl.DataFrame]) -> None:
    """The saccades in the tables must be the coders', sample by sample."""
    hits = total = 0
    for file, events in zip(files, tables, strict=True):
        coded = pl.read_csv(file, columns=["time_s", "label"])
        t, truth = coded["time_s"].to_numpy() + 1e-6, (coded["label"] == "saccade").to_numpy()
        found = np.zeros(len(t), bool)
        for _, onset, seconds in events.filter(pl.col("label").is_in(_SACCADES)).rows():
            found[slice(*np.searchsorted(t, [onset, onset + seconds]))] = True
        hits, total = hits + int((found & truth).sum()), total + int(found.sum() + truth.sum())
    check(2 * hits / total > 0.6, f"the saccades of {who} have an F1 of {2 * hits / total:.2f}")


def _peaks(command: Command) -> list[int]:
    """The peak resident bytes of a command's process, and then of each of its children."""
    peaks: dict[str, int] = {}
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            try:
                lists = Path(f"/proc/{process.pid}/task").glob("*/children")
                for pid in [str(process.pid), *(p for f in lists for p in f.read_text().split())]:
                    status = Path(f"/proc/{pid}/status").read_text()
                    peaks[pid] = int(status.split("VmHWM:")[1].split()[0]) * 1024
            except (OSError, IndexError):  # one has just ended
                pass
            time.sleep(0.005)
    check(process.returncode == 0, "the command failed")
    return list(peaks.values())
