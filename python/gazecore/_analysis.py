"""The main job: from one file to a folder of results."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

import polars as pl

from . import _core
from ._areas import measure_areas
from ._attention import MERGE_DEG, attention_regions
from ._detect import DEFAULT_METHOD, Method, detect
from ._detection import Detection
from ._kinematics import saccades_between
from ._main_sequence import MainSequence, main_sequence
from ._model import Model
from ._quality import quality
from ._screen import Screen
from ._signal import fill_gaps
from .io import read, read_fixations
from .io._areas import read_areas
from .io._bids_events import bids_writers
from .io._dispatch import blaming
from .io._write import Writer, as_csv, as_json, write_files

SamplesFormat: TypeAlias = Literal["csv", "parquet", "none"]

RUN_FORMAT = 1
_OPTIONAL_OUTPUTS = {
    *("samples.csv", "samples.parquet", "messages.csv", "tracker_events.csv"),
    *("saccades.csv", "events.tsv", "events.json"),
    *("regions.csv", "areas.csv", "transitions.csv"),
}


@dataclass(frozen=True, kw_only=True)
class Job:
    """Everything that decides the results, but for the input."""

    screen: Screen | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)  # the other arguments of `read`
    fill_gaps_s: float = 0.0
    method: Method = DEFAULT_METHOD
    options: Mapping[str, Any] = field(default_factory=dict)  # the other arguments of `detect`
    model_path: Path | None = None  # where the model among them came from
    grid: bool = False
    samples_format: SamplesFormat = "csv"
    fixations: Path | None = None
    bids: bool = False
    merge_deg: float = MERGE_DEG
    areas: Path | None = None


@dataclass(frozen=True)
class Analysis:
    found: Detection
    events: pl.DataFrame
    quality: pl.DataFrame
    main_sequence: MainSequence
    outputs: list[str]
    regions: pl.DataFrame | None  # raw gaze has no degrees to merge by


def analyze(path: Path, folder: Path, job: Job) -> Analysis:
    areas = None if job.areas is None else read_areas(job.areas)
    gaze = recorded = read(path, screen=job.screen, **job.reading)
    with blaming(path):
        if job.fill_gaps_s:
            gaze = fill_gaps(recorded, job.fill_gaps_s)
        found = detect(gaze, job.method, **job.options)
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
    for name, table in (("messages", gaze.messages), ("tracker_events", gaze.tracker_events)):
        if table.height:
            writers[f"{name}.csv"] = as_csv(table)
    if job.fixations is not None:
        fixations = read_fixations(job.fixations, gaze)
        with blaming(job.fixations):
            writers["saccades.csv"] = as_csv(saccades_between(gaze, *fixations, grid=job.grid))
    if job.bids:
        with blaming(path):
            writers |= bids_writers(gaze, events, folder / "events.tsv")
    outputs = [*writers, "run.json"]
    analysis = Analysis(found, events, blocks, main_sequence(events), outputs, regions)
    writers["run.json"] = as_json(_run_record(path, job, analysis))
    inputs = [given for given in (path, job.fixations, job.model_path, job.areas) if given]
    write_files(folder, writers, inputs=inputs, obsolete=_old_outputs(folder) - set(writers))
    return analysis


def _run_record(path: Path, job: Job, analysis: Analysis) -> dict[str, Any]:
    gaze = analysis.found.gaze
    digest = None
    if path.is_file():  # a pipe cannot be read again
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    settings, model = analysis.found.settings, None
    if job.method == "ferns":
        data = bytes(settings.pop("model", None) or Model.default())
        model = {
            "path": job.model_path and str(job.model_path),
            "sha256": hashlib.sha256(data).hexdigest(),
        }
    return {
        "format": RUN_FORMAT,
        "version": _core.version(),
        "simd": _core.simd_target(),
        "threads": _core.threads(),
        "input": {"path": str(path), "sha256": digest, **gaze.metadata},
        "settings": {
            "screen": gaze.screen and asdict(gaze.screen),
            "read": {
                **job.reading,
                "unit": gaze.unit,
                "y_up": gaze._frame.y_up,
                "max_gap_s": gaze._max_gap_s,
            },
            "fill_gaps_s": job.fill_gaps_s,
            "detect": settings,
            "model": model,
            "grid": job.grid,
            "samples_format": job.samples_format,
            "fixations": job.fixations and str(job.fixations),
            "bids": job.bids,
            "merge_deg": job.merge_deg,
            "areas": job.areas and str(job.areas),
        },
        "recording": {
            "samples": len(gaze),
            "rate_hz": gaze.rate_hz,
            "blocks": len(gaze.blocks),
            "repairs": gaze.repairs,
            "notes": gaze.notes,
        },
        "main_sequence": asdict(analysis.main_sequence),
        "outputs": analysis.outputs,
    }


def _old_outputs(folder: Path) -> set[str]:
    """The optional files of an earlier run, which would pass for this run's if they stayed."""
    try:
        outputs = json.loads((folder / "run.json").read_bytes())["outputs"]
        return _OPTIONAL_OUTPUTS.intersection(outputs)
    except (OSError, ValueError, KeyError, TypeError):
        return set()
