"""The settings of `analyze`, which flags, a TOML file and keyword arguments spell alike."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeAlias

from .._base.checks import file_path
from .._base.errors import error_context
from .._base.files import read_bytes
from .._base.schema import (
    FLAG,
    NOT_NEGATIVE,
    Kind,
    Schema,
    choice,
    parse_toml,
    require_known,
    setting,
    updated,
)
from .._base.text import exact_text
from .._core import GazecoreError
from .._data.screen import Screen, merged
from .._detect.methods import DEFAULT_METHOD, resolve_settings
from .._detect.model import Model
from ..io._options import Options
from ..measures._attention import MERGE_DEG

Settings: TypeAlias = Mapping[str, Any]

FORMAT = 1
FILES = ("model", "areas", "fixations", "stimulus")
_READING = [field.name for field in fields(Options) if field.name not in ("screen", "labels")]


def _table(name: str, value: object, known: Collection[str] | None = None) -> Settings:
    if not isinstance(value, Mapping):
        raise GazecoreError(f"{name} must be a table of settings, got {value!r}")
    if misplaced := [key for key in value if key in Job.__annotations__]:
        raise GazecoreError(
            f"there is no setting {misplaced[0]!r} in {name}; in TOML, put it above the first table"
        )
    require_known(value, known or value, f" in {name}")
    return value


def _screen(name: str, value: object) -> Screen | None:
    if value is None or isinstance(value, Screen):
        return value
    return Screen(**sizes) if (sizes := _table(name, value, vars(Screen()))) else None


def _reading(name: str, value: object) -> Settings:
    options = Options(**_table(name, value, _READING))
    return {name: getattr(options, name) for name in _READING}


def _detector(name: str, value: object) -> Settings:
    given = dict(_table(name, value))
    method = given.pop("method", DEFAULT_METHOD)
    return {"method": method, **resolve_settings(method, given)}


def _file(name: str, value: object) -> object:
    if isinstance(value, str) and min(value, default=" ") < " ":
        raise GazecoreError(
            f"{name} must be a file name, got {value!r}; in TOML, put a path with backslashes in "
            "'single quotes'"
        )
    return value if name == "model" and isinstance(value, Model) else file_path(name, value)


_FILE = Kind(_file, Path, "FILE")


@dataclass(frozen=True, kw_only=True)
class Job(Schema):
    """Everything that decides the results, but for the input. Making one opens no file."""

    screen: Screen | None = setting(None, Kind(_screen))
    read: Settings = setting({}, Kind(_reading))  # the other arguments of `read`
    fill_gaps_s: float = setting(0.0, NOT_NEGATIVE, "Fill in loss up to this long.")
    detect: Settings = setting({}, Kind(_detector))  # the method and all its settings
    model: Model | Path | None = setting(None, _FILE, "A trained model.")
    grid: bool = setting(False, FLAG, "Fit from Metodiev's grid.")
    samples_format: str = setting(
        "csv", choice("csv", "parquet", "none"), "How to write the samples."
    )
    fixations: Path | None = setting(
        None, _FILE, "Pupil Labs' fixations.csv: also fit a saccade to each gap between its rows."
    )
    bids: bool = setting(False, FLAG, "Also write BIDS events.")
    merge_deg: float = setting(
        MERGE_DEG, NOT_NEGATIVE, "Fixations in a row this near each other are one region."
    )
    areas: Path | None = setting(
        None, _FILE, "A table of areas of interest: also write dwell and transitions."
    )
    report: bool = setting(True, FLAG, "Write report.html.")
    stimulus: Path | None = setting(
        None, _FILE, "A picture that filled the screen, for the report."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        resolve_settings(self.detect["method"], {}, self.model)

    def files(self) -> dict[str, Path]:
        return {name: path for name in FILES if isinstance(path := getattr(self, name), Path)}

    def loaded_model(self) -> Model | None:
        return Model.load(self.model) if isinstance(self.model, Path) else self.model

    def plain(self) -> dict[str, Any]:
        """The settings that are not files, as JSON can hold them."""
        values = {name: value for name, value in vars(self).items() if name not in FILES}
        return values | {"screen": self.screen and dict(vars(self.screen))}


def load_settings(path: str | os.PathLike[str]) -> Settings:
    """A TOML file's settings, checked. Its paths count from its own folder."""
    with error_context(path):
        settings = parse_toml(exact_text(read_bytes(path)), FORMAT)
        files = updated(Job(), settings).files()
    return settings | {name: Path(path).parent / file for name, file in files.items()}


def make_job(stored: Settings, given: Settings) -> Job:
    """The job with `given` on top of `stored`, key by key. None leaves a setting as it is."""
    given = {name: value for name, value in given.items() if value is not None}
    method = stored.get("detect", {}).get("method", DEFAULT_METHOD)
    if _table("detect", given.get("detect", {})).get("method", method) != method:
        # One detector's settings mean nothing to another.
        stored = {name: value for name, value in stored.items() if name not in ("detect", "model")}
    tables = {
        name: {**stored.get(name, {}), **_table(name, given.get(name, {}))}
        for name in ("read", "detect")
    }
    screens = (_screen("screen", settings.get("screen")) for settings in (given, stored))
    return updated(
        Job(), {**stored, **given, **tables, "screen": merged(*screens, distances=False)}
    )
