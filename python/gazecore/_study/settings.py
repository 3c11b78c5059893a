"""The settings of `analyze`, which flags, a TOML file and keyword arguments spell alike."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, TypeAlias

from .._base.checks import flag, instance, one_of, positive, whole
from .._core import GazecoreError
from .._data.screen import Screen, merged
from .._detect.methods import DEFAULT_METHOD, Method, resolve_settings
from .._detect.model import Model
from ..io._options import Options
from ..measures._attention import MERGE_DEG

SamplesFormat: TypeAlias = Literal["csv", "parquet", "none"]
Settings: TypeAlias = Mapping[str, Any]

FORMAT = 1
FILES = ("model", "areas", "fixations", "stimulus")
_SAMPLES_FORMATS: tuple[SamplesFormat, ...] = ("csv", "parquet", "none")
_READING = {f.name: f.default for f in fields(Options) if f.name not in ("screen", "labels")}


@dataclass(frozen=True, kw_only=True)
class Job:
    """Everything that decides the results, but for the input."""

    screen: Screen | None
    read: Mapping[str, Any]  # the other arguments of `read`
    fill_gaps_s: float
    detect: Mapping[str, Any]  # the method and all its settings
    model: Model | Path | None
    grid: bool
    samples_format: SamplesFormat
    fixations: Path | None
    bids: bool
    merge_deg: float
    areas: Path | None
    report: bool
    stimulus: Path | None

    @classmethod
    def of(cls, settings: Settings) -> "Job":
        """Check the settings, and fill in the defaults. No file is opened."""
        _only(settings, [field.name for field in fields(cls)], "")
        get = {name: value for name, value in settings.items() if value is not None}.get
        detect = dict(_table("detect", get("detect", {})))
        method: Method = detect.pop("method", DEFAULT_METHOD)
        detect = {"method": method, **resolve_settings(method, detect)}
        model = get("model")
        if model is not None and method != "ferns":
            raise GazecoreError(f"a model belongs to the method 'ferns', not to {method!r}")
        return cls(
            screen=_screen(get("screen")),
            read=_reading(_table("read", get("read", {}))),
            fill_gaps_s=positive("fill_gaps_s", get("fill_gaps_s", 0.0), or_zero=True),
            detect=detect,
            model=model if isinstance(model, Model) else _file("model", model),
            grid=flag("grid", get("grid", False)),
            samples_format=one_of("samples_format", get("samples_format", "csv"), _SAMPLES_FORMATS),
            fixations=_file("fixations", get("fixations")),
            bids=flag("bids", get("bids", False)),
            merge_deg=positive("merge_deg", get("merge_deg", MERGE_DEG), or_zero=True),
            areas=_file("areas", get("areas")),
            report=flag("report", get("report", True)),
            stimulus=_file("stimulus", get("stimulus")),
        )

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
    import tomllib

    from .._base.files import read_bytes
    from .._base.text import exact_text
    from ..io._dispatch import blaming

    with blaming(path):
        try:
            settings = tomllib.loads(exact_text(read_bytes(path)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            advice = "; put a path with backslashes in 'single quotes'"
            escape = any(word in str(error) for word in ("'\\'", "hex value"))
            raise GazecoreError(f"is not valid TOML: {error}{advice * escape}") from None
        if (version := whole("format", settings.pop("format", FORMAT), 1, 10**6)) > FORMAT:
            raise GazecoreError(f"has format {version}, which needs a newer gazecore")
        files = Job.of(settings).files()
    return settings | {name: Path(path).parent / file for name, file in files.items()}


def overridden(stored: Settings, given: Settings) -> Settings:
    """`given` on top of `stored`, key by key. None leaves a setting as it is."""
    given = {name: value for name, value in given.items() if value is not None}
    method = stored.get("detect", {}).get("method", DEFAULT_METHOD)
    if _table("detect", given.get("detect", {})).get("method", method) != method:
        # One detector's settings mean nothing to another.
        stored = {name: value for name, value in stored.items() if name not in ("detect", "model")}
    tables = {
        name: {**stored.get(name, {}), **_table(name, given.get(name, {}))}
        for name in ("read", "detect")
    }
    screen = merged(_screen(given.get("screen")), _screen(stored.get("screen")), distances=False)
    return {**stored, **given, **tables, "screen": screen}


def _only(settings: Settings, known: Collection[str], place: str) -> None:
    for name in settings:
        if name not in known:
            advice = "; in TOML, put it above the first table" * (name in Job.__annotations__)
            raise GazecoreError(
                f"there is no setting {name!r}{place}, only {', '.join(known)}{advice}"
            )


def _table(name: str, value: object) -> Settings:
    if not isinstance(value, Mapping):
        raise GazecoreError(f"{name} must be a table of settings, got {value!r}")
    return value


def _screen(value: object) -> Screen | None:
    if value is None or isinstance(value, Screen):
        return value
    _only(sizes := _table("screen", value), [field.name for field in fields(Screen)], " in screen")
    return Screen(**sizes) if sizes else None


def _file(name: str, value: object) -> Path | None:
    if value is None:
        return None
    if not isinstance(value, str | os.PathLike) or min(str(value), default="") < " ":
        raise GazecoreError(
            f"{name} must be a file name, got {value!r}"
            + "; in TOML, put a path with backslashes in 'single quotes'" * isinstance(value, str)
        )
    return Path(value)


def _reading(given: Settings) -> dict[str, Any]:
    _only(given, _READING, " in read")
    values: dict[str, Any] = _READING | {n: v for n, v in given.items() if v is not None}
    for name in ("time", "x", "y", "block", "distance", "pupil", "sheet", "stream"):
        value = values[name]
        is_off = value is False and name in ("block", "pupil")
        if not (value is None or is_off or type(value) in (str, int)):
            raise GazecoreError(f"{name} must be a name or a position from 0, got {value!r}")
    for name, check in (("y_up", flag), ("centered", flag), ("max_gap_s", positive)):
        if values[name] is not None:
            values[name] = check(name, values[name])
    if values["encoding"] is not None:
        instance("encoding", values["encoding"], str)
    marks = values["missing"]
    values["missing"] = marks = list(marks) if isinstance(marks, list | tuple | set) else [marks]
    if any(isinstance(mark, bool) or not isinstance(mark, str | int | float) for mark in marks):
        raise GazecoreError(f"missing must be words or numbers, got {given['missing']!r}")
    checked = Options(**values).checked()
    return {name: getattr(checked, name) for name in values}
