"""The table with a row for each recording."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from .._core import version
from .._job import Job
from .._report import index_html
from ..io._names import printable
from ..io._write import as_csv, write_files
from ._task import Outcome, Task

_SCHEMA = {
    **dict.fromkeys(("name", "path", "status", "error", "warnings"), pl.String),
    "samples": pl.Int64,
    **dict.fromkeys(("rate_hz", "duration_s"), pl.Float64),
    "blocks": pl.Int64,
    "lost_fraction": pl.Float64,
    **dict.fromkeys(("fixations", "saccades", "pursuits", "blinks"), pl.Int64),
    **dict.fromkeys(("median_fixation_s", "median_saccade_deg"), pl.Float64),
    "median_peak_velocity_deg_s": pl.Float64,
}


def summary_of(tasks: Sequence[Task], outcomes: Sequence[Outcome]) -> pl.DataFrame:
    rows = [
        {
            "name": task.name or ".",
            "path": printable(task.shown),
            "status": "done" if outcome.error is None else "failed",
            "error": outcome.error,
            "warnings": outcome.warnings,
            **(outcome.figures or {}),
        }
        for task, outcome in zip(tasks, outcomes, strict=True)
    ]
    return pl.DataFrame({name: [row.get(name) for row in rows] for name in _SCHEMA}, _SCHEMA)


def write_summary(out: Path, summary: pl.DataFrame, job: Job) -> None:
    settings = job.plain() | {name: printable(path) for name, path in job.files().items()}
    page = index_html(summary, {"version": version(), "settings": settings, "report": job.report})
    write_files(out, {"index.html": lambda file: file.write(page), "summary.csv": as_csv(summary)})
