"""The flags that say how to read a recording, shared by every command that takes one."""

import functools
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

import typer

from .._base.checks import positive
from .._core import GazecoreError
from .._data.screen import Screen
from ..io._options import Eye, TimeUnit


def _geometry(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Screen")


def _reading(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Reading")


def _column(what: str, name: str) -> Any:
    return _reading(f"Column of {what}: a name, or a position from 0.", name, metavar="COLUMN")


@dataclass(frozen=True)
class ReadFlags:
    screen_px: Annotated[str | None, _geometry("Size in pixels, as 1024x768.", "WxH")] = None
    screen_cm: Annotated[str | None, _geometry("Size in centimetres, as 38x30.", "WxH")] = None
    distance_cm: Annotated[float | None, _geometry("From the eye to the screen.", "CM")] = None
    px_per_deg: Annotated[str | None, _geometry("In place of cm and distance.", "N|XxY")] = None
    screen_deg: Annotated[str | None, _geometry("A scene camera's field of view.", "WxH")] = None
    eye: Annotated[Eye | None, _reading("By default, the file's eyes are combined.")] = None
    time: Annotated[str | None, _column("time", "--time")] = None
    x: Annotated[str | None, _column("x", "--x")] = None
    y: Annotated[str | None, _column("y", "--y")] = None
    block: Annotated[str | None, _column("trials (or 'none')", "--block")] = None
    distance: Annotated[str | None, _column("viewing distances", "--distance")] = None
    pupil: Annotated[str | None, _column("pupil sizes (or 'none')", "--pupil")] = None
    time_unit: Annotated[TimeUnit | None, _reading("Unit of time.")] = None
    rate_hz: Annotated[float | None, _reading("Stamp the rows at this rate.")] = None
    unit: Annotated[
        Literal["deg", "px", "norm", "raw", "href"] | None,
        _reading("Unit of x and y; norm is fractions of the screen."),
    ] = None
    y_up: Annotated[bool | None, _reading("Which way y grows.", "--y-up/--y-down")] = None
    centered: Annotated[bool, _reading("The origin is the screen's middle.", "--centered")] = False
    missing: Annotated[list[str] | None, _reading("A word or number that marks loss.")] = None
    min_confidence: Annotated[float | None, _reading("Samples below this are lost.")] = None
    max_gap_s: Annotated[float | None, _reading("A longer pause starts a new block.")] = None
    delimiter: Annotated[str | None, _reading("One character, or 'tab' or 'space'.")] = None
    decimal: Annotated[Literal[".", ","] | None, _reading("The decimal mark.")] = None
    encoding: Annotated[str | None, _reading("The text's encoding, as cp1251.")] = None
    sheet: Annotated[str | None, _reading("A workbook's sheet: a name, or a position from 0.")] = (
        None
    )
    stream: Annotated[str | None, _reading("An XDF file's stream: a name, or an id.")] = None

    def screen(self) -> Screen | None:
        scale = self.px_per_deg
        with usage_errors():
            screen = Screen(
                px=_size("--screen-px", self.screen_px),
                cm=_size("--screen-cm", self.screen_cm),
                distance_cm=self.distance_cm,
                px_per_deg=_size("--px-per-deg", scale, square=True),
                deg=_size("--screen-deg", self.screen_deg),
            )
        return None if screen == Screen() else screen

    def reading(self) -> dict[str, Any]:
        """The arguments of `read`, but for the screen."""
        values = asdict(self)
        for name in ("screen_px", "screen_cm", "distance_cm", "px_per_deg", "screen_deg"):
            del values[name]
        with usage_errors():
            for name in ("rate_hz", "max_gap_s", "min_confidence"):
                if values[name] is not None:
                    flag = f"--{name.replace('_', '-')}"
                    positive(flag, values[name], or_zero=name == "min_confidence")
        spelled: dict[str | None, str] = {"tab": "\t", "\\t": "\t", "space": " "}
        return values | {
            "block": False if self.block == "none" else self.block,
            "pupil": False if self.pupil == "none" else self.pupil,
            "missing": self.missing or [],
            "delimiter": spelled.get(self.delimiter, self.delimiter),
        }


Command = Callable[..., None]


def with_some_read_flags(names: Sequence[str]) -> Callable[[Command], Command]:
    return functools.partial(with_read_flags, names=names)


def with_read_flags(command: Command, names: Sequence[str] | None = None) -> Command:
    """Show a command's `flags: ReadFlags` parameter to Typer as one option for each field."""
    every = inspect.signature(ReadFlags).parameters
    fields = {name: every[name] for name in names or every}
    own = inspect.signature(command).parameters

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        flags = ReadFlags(**{name: arguments.pop(name) for name in fields})
        command(flags=flags, **arguments)

    shown = [p.replace(kind=p.KEYWORD_ONLY) for n, p in (own | fields).items() if n != "flags"]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
    run.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    return run


@contextmanager
def usage_errors() -> Iterator[None]:
    """Report a bad value as wrong usage, not as a failed input."""
    try:
        yield
    except GazecoreError as error:
        raise typer.BadParameter(str(error)) from None


def _size(flag: str, text: str | None, *, square: bool = False) -> tuple[float, float] | None:
    if text is None:
        return None
    parts = re.split("[xX×]", text)
    try:
        width, height = map(float, parts * 2 if square and len(parts) == 1 else parts)
    except ValueError:
        raise GazecoreError(
            f"{flag} takes a width and a height, as 40x22.5; got {text!r}"
        ) from None
    return positive(flag, width), positive(flag, height)
