"""What a user can tell a reader."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from .._base.checks import instance, one_of, positive
from .._core import GazecoreError
from .._data.screen import GAZE_UNITS, GazeUnit, Screen

TimeUnit: TypeAlias = Literal["s", "ms", "us", "ns"]
Column: TypeAlias = str | int
Eye: TypeAlias = Literal["left", "right", "both"]

TICKS_PER_SECOND: dict[TimeUnit, int] = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
SIDES = ("left", "right")
EYES: tuple[Eye, ...] = ("left", "right", "both")
MISSING = frozenset(
    {"", ".", "-", "--", "?", "na", "n/a", "n.a.", "<na>", "#n/a", "null", "none", "missing"}
    | {"nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind"}
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `read`."""

    screen: Screen | None = None
    eye: Eye | None = None
    time: Column | None = None
    x: Column | None = None
    y: Column | None = None
    block: Column | Literal[False] | None = None
    distance: Column | None = None
    pupil: Column | Literal[False] | None = None
    labels: Column | None = None
    time_unit: TimeUnit | None = None
    rate_hz: float | None = None
    unit: GazeUnit | None = None
    y_up: bool | None = None
    centered: bool = False
    missing: tuple[str | float, ...] = ()
    min_confidence: float | None = None
    max_gap_s: float | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    stream: str | None = None

    def checked(self) -> Options:
        """With its numbers as floats. Whatever can be told without the file is an error here."""
        if self.screen is not None:
            instance("screen", self.screen, Screen)
        if (mark := self.delimiter) is not None and (
            len(instance("delimiter", mark, str).encode()) != 1 or mark in '\r\n"'
        ):
            raise GazecoreError(f"delimiter must be one ASCII character, got {mark!r}")
        choices = {"eye": EYES, "time_unit": TICKS_PER_SECOND, "unit": GAZE_UNITS, "decimal": ".,"}
        values: dict[str, Any] = {}
        for name, allowed in choices.items():
            if (value := getattr(self, name)) is not None:
                values[name] = one_of(name, value, allowed)
        for name in ("rate_hz", "min_confidence"):
            if (value := getattr(self, name)) is not None:
                values[name] = positive(name, value, or_zero=name == "min_confidence")
        return replace(self, **values)

    @property
    def names_gaze(self) -> bool:
        return self.x is not None and self.y is not None

    @property
    def wants_distances(self) -> bool:
        """Whether the user's screen leaves room for a viewing distance from the file."""
        screen = self.screen or Screen()
        return not (screen.distance_cm or screen.px_per_deg or screen.deg)


def split_marks(marks: Iterable[str | float]) -> tuple[set[str], list[float]]:
    """A user's marks of loss, as words and as numbers."""
    words, numbers = set(), []
    for mark in marks:
        try:
            numbers.append(float(mark))
        except (TypeError, ValueError):
            words.add(str(mark).strip().lower())
    return words, numbers
