"""The main job: from one file to the content of its folder of results."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np
import polars as pl

from .. import _core
from .._base.writing import Writer, as_csv, as_json
from .._data.detection import Detection
from .._data.signal import fill_gaps
from .._detect.methods import detect
from .._report import report_html, warnings_of
from ..io import read, read_fixations
from ..io._dispatch import blaming
from ..io._formats.areas import read_areas
from ..io._formats.bids_events import bids_writers
from ..measures._areas import measure_areas
from ..measures._attention import attention_regions
from ..measures._main_sequence import MainSequence, main_sequence
from ..measures._quality import quality
from ..measures._saccades import saccades_between
from . import manifest
from .settings import Job


@dataclass(frozen=True)
class Analysis:
    found: Detection
    events: pl.DataFrame
    quality: pl.DataFrame
    main_sequence: MainSequence
    outputs: list[str]
    regions: pl.DataFrame | None  # raw gaze has no degrees to merge by

    @cached_property
    def lost_fraction(self) -> float:
        return int(self.quality["lost_samples"].sum()) / max(len(self.found.gaze), 1)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warnings_of(self))


def analyze(
    path: Path, folder: Path, job: Job, sources: dict[str, Any], shown: str
) -> tuple[Analysis, dict[str, Any], dict[str, Writer]]:
    """The analysis, its record and a writer for each file, that of the record last.

    `sources` are the checksums of the files used, and `shown` is the path as the user gave it.
    """
    areas = None if job.areas is None else read_areas(job.areas)
    model = job.loaded_model()
    gaze = recorded = read(path, screen=job.screen, **job.read)
    with blaming(path):
        if job.fill_gaps_s:
            gaze = fill_gaps(recorded, job.fill_gaps_s)
        found = detect(gaze, model=model, **job.detect)
    events = found._events(job.grid)
    # Quality describes the tracker, so samples that were filled in do not count.
    blocks = quality(Detection(recorded, found.labels, found.names))

    writers: dict[str, Writer] = {"events.csv": as_csv(events)}
    if job.samples_format == "csv":
        writers["samples.csv"] = as_csv(found.samples)
    elif job.samples_format == "parquet":
        writers["samples.parquet"] = found.samples.write_parquet
    writers["quality.csv"] = as_csv(blocks)
    regions = None
    if gaze.unit != "raw":
        regions = attention_regions(found, merge_deg=job.merge_deg)
        writers["regions.csv"] = as_csv(regions)
    if areas is not None:
        with blaming(job.areas):
            dwell, transitions = measure_areas(found, areas)
        writers |= {"areas.csv": as_csv(dwell), "transitions.csv": as_csv(transitions)}
    for name, present in (("messages", gaze._messages), ("tracker_events", gaze._tracker_events)):
        if present and (table := getattr(gaze, name)).height:
            writers[f"{name}.csv"] = as_csv(table)
    if job.fixations is not None:
        fixations = read_fixations(job.fixations, gaze)
        with blaming(job.fixations):
            writers["saccades.csv"] = as_csv(saccades_between(gaze, *fixations, grid=job.grid))
    if job.bids:
        with blaming(path):
            writers |= bids_writers(gaze, events, folder / "events.tsv")
    outputs = [*writers, *["report.html"] * job.report, manifest.RECORD]
    analysis = Analysis(found, events, blocks, main_sequence(events), outputs, regions)
    record = _run_record(shown, job, analysis, sources)
    record["fingerprint"] = manifest.fingerprint(path, job, sources)
    if job.report:
        page = report_html(analysis, record, stimulus=job.stimulus)
        writers["report.html"] = lambda file: file.write(page)
    return analysis, record, _vouched(writers, record)


def _vouched(writers: dict[str, Writer], record: dict[str, Any]) -> dict[str, Writer]:
    """Add the record, which gets the checksum of each file as it is written."""
    checksums = record["checksums"] = {}

    def summed(name: str) -> Writer:
        def write(file: IO[bytes]) -> None:
            writers[name](file)
            file.flush()
            file.seek(0)
            checksums[name] = manifest.checksum(file)

        return write

    last: Writer = lambda file: as_json(record)(file)  # noqa: E731
    return {name: summed(name) for name in writers} | {manifest.RECORD: last}


def _run_record(
    shown: str, job: Job, analysis: Analysis, sources: dict[str, Any]
) -> dict[str, Any]:
    gaze = analysis.found.gaze
    files = {name: str(path) for name, path in job.files().items()}
    model = sources.get("model") and {"path": files.get("model"), "sha256": sources["model"]}
    used = {"unit": gaze.unit, "y_up": gaze._frame.y_up, "max_gap_s": gaze._max_gap_s}
    return {
        "format": manifest.RUN_FORMAT,
        "version": _core.version(),
        "simd": _core.simd_target(),
        "threads": _core.threads(),
        "input": {"path": shown, "sha256": sources["input"], **gaze.metadata},
        "settings": {
            **job.plain(),
            "screen": gaze.screen and dict(vars(gaze.screen)),
            "read": {**job.read, **used},
            "model": model,
            **{name: files.get(name) for name in ("fixations", "areas", "stimulus")},
        },
        "recording": {
            "samples": len(gaze),
            "rate_hz": gaze.rate_hz,
            "blocks": len(gaze.blocks),
            "repairs": gaze.repairs,
            "notes": gaze.notes,
        },
        "main_sequence": dict(vars(analysis.main_sequence)),
        "summary": _figures(analysis),
        "warnings": list(analysis.warnings),
        "outputs": analysis.outputs,
    }


def _figures(analysis: Analysis) -> dict[str, float | None]:
    """The recording's row in a study's summary."""
    gaze, events, blocks = analysis.found.gaze, analysis.events, analysis.quality
    labels = np.array(events["label"].to_list())

    def median(label: str, column: str) -> float:
        values = events[column].to_numpy()[labels == label]
        values = values[~np.isnan(values)]
        return float(np.median(values)) if len(values) else np.nan

    figures = {
        "samples": len(gaze),
        "rate_hz": gaze.rate_hz,
        "duration_s": float(blocks["duration_s"].sum()),
        "blocks": blocks.height,
        "lost_fraction": analysis.lost_fraction,
        **{
            f"{label}s": int(np.count_nonzero(labels == label))
            for label in ("fixation", "saccade", "pursuit", "blink")
        },
        "median_fixation_s": median("fixation", "duration_s"),
        "median_saccade_deg": median("saccade", "amplitude_deg"),
        "median_peak_velocity_deg_s": median("saccade", "peak_velocity_deg_s"),
    }
    return {name: value if np.isfinite(value) else None for name, value in figures.items()}
