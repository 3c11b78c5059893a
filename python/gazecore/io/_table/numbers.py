"""Numbers as people's software spells them."""

import re

import polars as pl

from ..._core import GazecoreError

CLOCK = r"(\d{1,3}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)"
DATE = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?"

_GROUPING = "'’ \u00a0\u202f"
_NUMBER = re.compile(rf"[-+−]?(\d+([.,{_GROUPING}]\d{{3}})*([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")


def looks_numeric(cell: str) -> bool:
    return len(cell) < 64 and _NUMBER.fullmatch(cell) is not None


def ungrouped(text: str) -> str:
    """Text whose numbers are whole, without the marks between their thousands."""
    return re.sub(rf"(?<=\d)[.,{_GROUPING}](?=\d{{3}}(?!\d))", "", text)


def decimal_mark(cells: pl.Series, in_doubt: str | None = None) -> str | None:
    """The mark that these cells show, or None if they have neither a point nor a comma.

    A mark is known to be decimal unless it could also group thousands, as in 1,234. Such cells
    alone are an error, unless `in_doubt` says what to take.
    """

    def first(pattern: str, *, unless: str = "^$") -> str | None:
        matching = cells.filter(cells.str.contains(pattern) & ~cells.str.contains(unless))
        return str(matching[0]) if len(matching) else None

    point, comma = (
        first(
            rf"^[-+−\d{other}{_GROUPING}]*[{mark}]\d+([eE][-+]?\d+)?$",
            unless=rf"^[-+−]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$",
        )
        for mark, other in (".,", ",.")
    )
    advice = "give decimal= (--decimal)"
    if point and comma:
        raise GazecoreError(f"mixes decimal points ({point}) and commas ({comma}); {advice}")
    if point or comma:
        return "." if point else ","
    if doubtful := first(r"^[-+−]?\d+,\d{3}$"):
        if in_doubt:
            return in_doubt
        raise GazecoreError(f"{doubtful} may have a decimal comma or group thousands; {advice}")
    return None


def plain(cells: pl.Expr, decimal: str) -> pl.Expr:
    """Cells respelled with a decimal point and no grouping; null if they use the other mark."""
    other, grouping, grouped = _grouping(decimal)
    text = cells.str.replace("−", "-", literal=True)
    text = (
        pl.when(text.str.contains(grouped)).then(text.str.replace_all(grouping, "")).otherwise(text)
    )
    return pl.when(~text.str.contains(other, literal=True)).then(text.str.replace(",", "."))


def to_number(cell: str, decimal: str | None) -> float:
    """One cell by the rules of `plain`, for lines that cannot wait for a column.

    With no `decimal`, its last point or comma is the decimal mark. Raises ValueError.
    """
    text, decimal = cell.replace("−", "-"), decimal or ".,"[cell.rfind(",") > cell.rfind(".")]
    other, grouping, grouped = _grouping(decimal)
    text = re.sub(grouping, "", text) if re.match(grouped, text) else text
    if other in text or "_" in text:
        raise ValueError
    return float(text.replace(",", "."))


def _grouping(decimal: str) -> tuple[str, str, str]:
    """The other mark, and the patterns of a mark between thousands and of a number with such."""
    other = "," if decimal == "." else "."
    mark = f"[{other}{_GROUPING}]"
    return other, mark, rf"^[-+]?[1-9]\d{{0,2}}({mark}\d{{3}})+([{decimal}]\d*)?$"


def clock_seconds(cells: pl.Expr) -> pl.Expr:
    """h:mm:ss.fff in seconds."""
    parts = cells.str.replace(",", ".").str.extract_groups(f"^{CLOCK}$")
    hours, minutes, seconds = (parts.struct.field(str(k)).cast(pl.Float64) for k in (1, 2, 3))
    return hours * 3600 + minutes * 60 + seconds


def date_nanoseconds(cells: pl.Expr) -> pl.Expr:
    """ISO 8601 in nanoseconds since 1970, taken as UTC if it names no zone."""
    text = cells.str.replace(" ", "T").str.replace(",", ".").str.replace("Z$", "+00:00")
    text = pl.when(text.str.contains(r"T.*[+-]")).then(text).otherwise(text + "+00:00")
    return text.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f%z", time_unit="ns", strict=False).cast(
        pl.Int64
    )
