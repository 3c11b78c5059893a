"""A recording's folder of results, and the record that vouches for it."""

import hashlib
import json
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

from .. import _core
from .._detect.model import Model
from ..io._dispatch import blaming
from ..io._formats.bids_sidecars import companions
from .settings import Job

RUN_FORMAT = 1
RECORD = "run.json"
OUTPUTS = (
    *(RECORD, "events.csv", "samples.csv", "samples.parquet", "quality.csv", "regions.csv"),
    *("areas.csv", "transitions.csv", "messages.csv", "tracker_events.csv", "saccades.csv"),
    *("events.tsv", "events.json", "report.html"),
)


def checksum(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while piece := file.read(1 << 16):
        digest.update(piece)
    return digest.hexdigest()


def file_checksum(path: Path) -> str | None:
    """None for a pipe, which cannot be read twice."""
    with blaming(path):
        if path.exists() and not path.is_file():
            return None
        with path.open("rb") as file:
            return checksum(file)


def sources(path: Path, job: Job) -> dict[str, Any]:
    """The checksum of every file that decides the results."""
    found: dict[str, Any] = {"input": file_checksum(path)}
    with blaming(path):
        found["sidecars"] = [[file.name, file_checksum(file)] for file in companions(path)]
    if isinstance(job.model, Model):
        found["model"] = hashlib.sha256(bytes(job.model)).hexdigest()
    elif job.model is None and job.detect["method"] == "ferns":
        found["model"] = _default_model()
    return found | {name: file_checksum(file) for name, file in job.files().items()}


@cache
def _default_model() -> str:
    return hashlib.sha256(bytes(Model.default())).hexdigest()


def fingerprint(path: Path, job: Job, checksums: dict[str, Any]) -> str:
    """Equal for two runs only if their results are. Where the files lie does not count."""
    parts = [RUN_FORMAT, _core.version(), path.name, job.plain(), checksums]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def record_in(folder: Path) -> dict[str, Any]:
    """The record of an earlier run; empty if there is none, or another program wrote it."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        record: dict[str, Any] = json.loads((folder / RECORD).read_bytes())
        if RECORD in record["outputs"] and "main_sequence" in record:
            return record
    return {}


def outputs_in(folder: Path) -> list[str]:
    listed = record_in(folder).get("outputs", ())
    return [name for name in OUTPUTS if name in listed]


def finished(folder: Path, wanted: str) -> dict[str, Any] | None:
    """The record, if the folder holds the results with this fingerprint, whole and unchanged."""
    record = record_in(folder)
    if record.get("fingerprint") != wanted:
        return None
    with suppress(_core.GazecoreError, KeyError, TypeError):
        names = [name for name in record["outputs"] if name != RECORD]
        if all(file_checksum(folder / name) == record["checksums"][name] for name in names):
            return record if isinstance(record["summary"], dict) else None
    return None


def remove(folder: Path) -> None:
    """Take away the results, the record first, and the folder unless it holds anything else."""
    for name in OUTPUTS:
        with suppress(FileNotFoundError, NotADirectoryError):
            (folder / name).unlink()
    with suppress(OSError):
        folder.rmdir()
