"""Array types, and checks of arguments that quote the offending value."""

import math
import os
from collections.abc import Collection
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._core import GazecoreError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Labels: TypeAlias = NDArray[np.uint8]
Columns: TypeAlias = dict[str, NDArray[Any]]
Unit: TypeAlias = Literal["deg", "px", "norm", "raw"]

UNITS: tuple[Unit, ...] = ("deg", "px", "norm", "raw")

T = TypeVar("T")
Scalar = TypeVar("Scalar", bound=np.generic)


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    kind = "zero or a positive number" if or_zero else "a positive number"
    raise GazecoreError(f"{name} must be {kind}, got {value!r}")


def finite(name: str, value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    raise GazecoreError(f"{name} must be a finite number, got {value!r}")


def within(name: str, value: object, least: float, most: float) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most:
        return float(value)
    raise GazecoreError(f"{name} must be a number from {least:g} to {most:g}, got {value!r}")


def whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise GazecoreError(f"{name} must be a whole number from {least} to {most}, got {value!r}")


def one_of(name: str, value: object, choices: Collection[T]) -> T:
    for choice in choices:
        if isinstance(value, str) and value == choice:
            return choice
    raise GazecoreError(f"{name} must be one of {', '.join(map(str, choices))}; got {value!r}")


def instance(name: str, value: object, kind: type[T]) -> T:
    if isinstance(value, kind):
        return value
    article = "an" if kind.__name__[0] in "AEIOaeio" else "a"
    raise GazecoreError(f"{name} must be {article} {kind.__name__}, got {type(value).__name__}")


def read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    view = array.view()
    view.flags.writeable = False
    return view


def seed_of(seed: object) -> int:
    return whole("seed", seed, 0, 2**64 - 1)


def flag(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise GazecoreError(f"{name} must be True or False, got {value!r}")


def loose_flag(name: str, value: object) -> bool:
    """For the flags that were released taking 1, 0 and None too. Text such as "no" is refused."""
    if value is False or value is None:
        return False
    return flag(name, bool(value) if isinstance(value, Real) and value in (0, 1) else value)


def pair(name: str, value: object) -> tuple[float, float]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise GazecoreError(f"{name} must be a pair (width, height), got {value!r}")
    return positive(name, value[0]), positive(name, value[1])


def file_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or value == "":
        raise GazecoreError(f"{name} must be a file name, got {value!r:.60}")
    return Path(value)
