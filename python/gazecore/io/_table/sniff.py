"""How delimited text is laid out, judged from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..._base import limits
from ..._base.text import shapes_of
from ..._core import GazecoreError
from .._options import MISSING
from .names import candidates, parse, same_name
from .numbers import looks_numeric

BLANKS = " "  # as a delimiter: any run of spaces and tabs
_DELIMITERS = "\t;|,"


@dataclass(frozen=True)
class Layout:
    delimiter: str
    names: list[str]  # one per column; empty strings if there is no header
    skip: int  # lines before the data
    rows: list[list[str]]  # the first rows of data

    def cells(self, column: int) -> list[str]:
        """The first cells of a column that hold something."""
        cells = [row[column] for row in self.rows if column < len(row)]
        return [cell for cell in cells if cell.lower() not in MISSING]


def sniff(
    lines: list[str],
    delimiter: str | None,
    named: Sequence[str],
    is_known: Callable[[list[str]], bool],
) -> Layout:
    """Find the delimiter, the header and the first row.

    `named` are names that the user expects, and `is_known` tells a vendor's row of names.
    """
    if not any(line.strip() for line in lines):
        raise GazecoreError("is empty")
    # A digit can be made the delimiter, and then lines of one shape differ.
    shapes = lines if (delimiter or "").isdigit() else shapes_of(lines)
    distinct = set(shapes)
    limits.check_columns(max(line.count(mark) for line in distinct for mark in _DELIMITERS) + 1)
    header, delimiter = _known_header(lines, shapes, delimiter, is_known)
    delimiter = delimiter or _delimiter(shapes)
    cells = {shape: split(shape, delimiter) for shape in distinct}
    limits.check_columns(max(map(len, cells.values())))
    if delimiter != BLANKS and all(shape.split(delimiter) == cells[shape] for shape in distinct):
        rows = [line.split(delimiter) for line in lines]
    else:
        rows = [split(line, delimiter) for line in lines]
    numeric = {shape for shape, row in cells.items() if _is_data(row)}
    data = [k for k, shape in enumerate(shapes) if shape in numeric]
    if not data:
        raise GazecoreError("has no rows of numbers, so no gaze samples")
    width = Counter(len(rows[k]) for k in data[len(data) // 2 :]).most_common(1)[0][0]

    if header is None:
        wordy = {s for s, row in cells.items() if 2 * sum(map(looks_numeric, row)) < len(row)}
        header = _header(
            rows, data, [k for k in range(data[-1]) if shapes[k] in wordy], width, named
        )
    if header is None:
        start = next(k for k in data if len(rows[k]) == width)
        return Layout(delimiter, [""] * width, start, [rows[k] for k in data if k >= start])
    names, start = rows[header], header + 1
    names[0] = names[0].lstrip("#% ")
    if delimiter == BLANKS and not names[0]:
        del names[0]
    if start < len(rows) and _is_units(rows[start], names):
        units = zip(names, rows[start], strict=True)
        names = [f"{n} [{u}]" if u and not parse(n).unit else n for n, u in units]
        start += 1
    body = [rows[k] for k in data if k >= start]
    if not body:
        raise GazecoreError("has a header, but no gaze samples below it")
    if all(len(row) == len(names) + 1 and row[0] == str(k + 1) for k, row in enumerate(body)):
        names = ["row", *names]  # R numbers its rows, and gives that column no name
    return Layout(delimiter, names, start, body)


def stated(lines: list[str], delimiter: str, names: list[str], skip: int) -> Layout:
    """The layout of a format that gives its names and its delimiter elsewhere."""
    limits.check_columns(max([len(names), *(line.count(delimiter) for line in lines)]))
    rows = [split(line, delimiter) for line in lines[skip:]]
    return Layout(delimiter, names, skip, [row for row in rows if _is_data(row)])


def delimiter_of(line: str) -> str:
    """The delimiter of a single line: of numbers, as in a file; of names, the commonest."""
    marks = [mark for mark in _DELIMITERS if mark in line]
    has_numbers = any(_is_data(split(line, mark)) for mark in marks)
    return _delimiter([line]) if has_numbers or not marks else _commonest(line)


def _commonest(line: str) -> str:
    return max(_DELIMITERS, key=line.count)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line = re.sub(r"[ \t]+", " ", line.strip())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _is_data(row: list[str]) -> bool:
    return len(row) > 1 and not row[0].startswith(("#", "%")) and any(map(looks_numeric, row))


def _known_header(
    lines: list[str],
    shapes: list[str],
    delimiter: str | None,
    is_known: Callable[[list[str]], bool],
) -> tuple[int | None, str | None]:
    marks = {}
    for shape in set(shapes):
        row = split(shape, mark := delimiter or _commonest(shape))
        if len(row) > 2 and not any(map(looks_numeric, row)):
            marks[shape] = mark
    for k, shape in enumerate(shapes):
        if shape in marks and is_known(split(lines[k], marks[shape])):
            return k, marks[shape]
    return None, delimiter


def _delimiter(lines: list[str]) -> str:
    """The one that yields the most numbers. Blanks also occur inside cells, so they come last."""
    sample = Counter([line[:10_000] for line in lines if line.strip()][-40:])

    def numbers(delimiter: str) -> int:
        return sum(
            times * sum(looks_numeric(cell) and " " not in cell for cell in row)
            for line, times in sample.items()
            if _is_data(row := split(line, delimiter))
        )

    best = max(_DELIMITERS, key=numbers)
    # Between blanks, decimal commas would pass for delimiters.
    if best == "," and not any(re.search(r"[a-zA-Z\"],|,,|, |\.\d+,", line) for line in lines):
        return max((",", BLANKS), key=numbers)
    return best if numbers(best) else BLANKS


def _header(
    rows: list[list[str]], data: list[int], wordy: list[int], width: int, named: Sequence[str]
) -> int | None:
    """The row that names the most roles, or else a row of words just above the data."""

    def roles(row: list[str]) -> int:
        known = sum(bool(candidates(row, role)) for role in ("time", "x", "y"))
        return known + 3 * sum(any(same_name(cell, name) for cell in row) for name in named)

    best = max(wordy, key=lambda k: roles(rows[k]), default=None)
    if best is not None and roles(rows[best]) >= 2:
        return best
    first = next(k for k in data if len(rows[k]) == width)
    above = next((k for k in reversed(range(first)) if any(rows[k])), None)
    if above is not None and sum(map(bool, rows[above])) >= max(width - 1, 2):
        return above
    return None


def _is_units(row: list[str], names: list[str]) -> bool:
    units = [parse(cell) for cell in row]
    return (
        len(row) == len(names)
        and not any(map(looks_numeric, row))
        and sum(unit.unit is not None and not unit.stem for unit in units) >= 2
    )
