"""Numbers as a reader wants them."""

import math

UNKNOWN = "–"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def figure(value: float | None, form: str, unit: str = "", scale: float = 1) -> str:
    known = value is not None and math.isfinite(value)
    return f"{value * scale:{form}}{unit}" if known and value is not None else UNKNOWN


def lasting(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1e3:.0f} ms"
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s"
