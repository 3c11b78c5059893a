"""What the simulator's settings are made of: draws, limits, and the way to and from TOML."""

import dataclasses
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, Self, TypeVar

from .._base.checks import instance, one_of
from .._core import GazecoreError

T = TypeVar("T")


def number(name: str, value: object, least: float, most: float) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most:
        return float(value)
    raise GazecoreError(f"{name} must be a number from {least:g} to {most:g}, got {value!r}")


@dataclass(frozen=True)
class Draw:
    """A random number from `low` to `high`.

    It is "uniform", uniform in the "log", or "normal" about the middle with `sd` (by default a
    sixth of the range), where values beyond the ends are drawn again.
    """

    low: float
    high: float
    distribution: Literal["uniform", "normal", "log"] = "uniform"
    sd: float = 0.0

    def __post_init__(self) -> None:
        low = number("low", self.low, -1e9, 1e9)
        high, sd = number("high", self.high, low, 1e9), number("sd", self.sd, 0, 1e9)
        if one_of("distribution", self.distribution, ("uniform", "normal", "log")) == "normal":
            sd = sd or (high - low) / 6
        elif sd:
            raise GazecoreError("sd belongs to the 'normal' distribution")
        if self.distribution == "log" and low <= 0:
            raise GazecoreError(f"a 'log' draw must be positive, got low={low:g}")
        for name, value in (("low", low), ("high", high), ("sd", sd)):
            object.__setattr__(self, name, value)


def limited(default: T, least: float = 0, most: float = 1e4) -> T:
    """A field that holds a number or a draw within limits."""
    return dataclasses.field(default=default, metadata={"limits": (least, most)})


@dataclass(frozen=True, kw_only=True)
class Group:
    """Settings that check themselves. Each field must be of the kind that its default is."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value, name = getattr(self, field.name), field.name
            if isinstance(field.default, Draw):
                value = _as_draw(name, value)
                for end in (value.low, value.high):
                    number(name, end, *field.metadata["limits"])
            elif isinstance(field.default, float):
                value = number(name, value, *field.metadata["limits"])
            elif isinstance(field.default, bool | Group):
                instance(name, value, type(field.default))
            elif value is not None or field.default is not None:
                value = instance(name, tuple(value) if isinstance(value, list) else value, tuple)
            object.__setattr__(self, name, value)

    def _updated(self, table: Mapping[str, Any]) -> Self:
        """A copy with the values of a TOML table."""
        names, changes = [field.name for field in dataclasses.fields(self)], {}
        for name, value in table.items():
            if name not in names:
                raise GazecoreError(f"there is no setting {name!r}; there are {', '.join(names)}")
            if isinstance(group := getattr(self, name), Group) and isinstance(value, Mapping):
                try:
                    value = group._updated(value)
                except GazecoreError as error:
                    raise GazecoreError(f"in [{name}], {error}") from None
            changes[name] = value
        return dataclasses.replace(self, **changes)

    def _toml_lines(self) -> list[str]:
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        lines = [
            f"{name} = {_spell(value)}"
            for name, value in values.items()
            if value is not None and not isinstance(value, Group)
        ]
        for name, value in values.items():
            if isinstance(value, Group):
                lines += ["", f"[{name}]", *value._toml_lines()]
        return lines


def _as_draw(name: str, value: Any) -> Draw:
    """A number stands for itself, and a pair for a uniform draw."""
    try:
        if isinstance(value, Draw):
            return value
        if isinstance(value, Mapping):
            return Draw(**value)
        return Draw(*value) if isinstance(value, list | tuple) else Draw(value, value)
    except (TypeError, GazecoreError) as error:
        reason = f" ({error})" if isinstance(error, GazecoreError) else ""
        raise GazecoreError(
            f"{name} must be a number, a pair (low, high) or a Draw, got {value!r}{reason}"
        ) from None


def _spell(value: object) -> str:
    if not isinstance(value, Draw):
        return json.dumps(value)  # numbers, flags, words and their lists are the same in TOML
    if value.distribution == "uniform":
        return _spell(value.low if value.low == value.high else [value.low, value.high])
    parts = {key: part for key, part in dataclasses.asdict(value).items() if key != "sd" or part}
    return "{ " + ", ".join(f"{key} = {_spell(part)}" for key, part in parts.items()) + " }"


def rounded(value: float) -> float:
    """Three significant digits, for settings that a person will read."""
    return float(f"{value:.3g}") if math.isfinite(value) else 0.0
