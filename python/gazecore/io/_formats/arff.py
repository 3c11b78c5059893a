"""ARFF, as the GazeCom data set lays it out."""

import re

from ..._base.text import HEAD_LINES
from ..._core import GazecoreError
from ..._data.recording import Recording
from ..._data.screen import Screen
from .._assemble import Facts
from .._options import Options
from .._table.columns import plain_plan
from .._table.delimited import TextTable
from .._table.execute import execute
from .._table.sniff import stated
from .registry import File

_ATTRIBUTE = re.compile(r"""\s*@attribute\s+(?:'([^']*)'|"([^"]*)"|(\S+))""", re.IGNORECASE)
_METADATA = re.compile(r"\s*%\s*@metadata\s+(\w+)\s+(\d{1,9}(?:[.,]\d+)?)\s*$", re.IGNORECASE)


def read(file: File, options: Options) -> Recording | None:
    if not any(map(_ATTRIBUTE.match, (text := file.text).shapes)):
        return None
    lines = text.lines
    data = next((k for k, line in enumerate(lines) if line.strip().lower() == "@data"), None)
    if data is None:
        raise GazecoreError(f"is ARFF with no @DATA in its first {HEAD_LINES} lines")
    names = ["".join(match.groups("")) for match in map(_ATTRIBUTE.match, lines[:data]) if match]
    size = {
        match[1].lower(): float(match[2].replace(",", "."))
        for match in map(_METADATA.match, lines[:data])
        if match
    }
    px = size.get("width_px", 0), size.get("height_px", 0)
    cm = size.get("width_mm", 0) / 10, size.get("height_mm", 0) / 10
    screen = Screen(
        px=px if all(px) else None,
        cm=cm if all(cm) else None,
        distance_cm=size.get("distance_mm", 0) / 10 or None,
    )
    facts = Facts("arff", unit="px" if screen.px else None)
    facts.screen = None if screen == Screen() else screen

    body = "".join(line for line in lines[data + 1 :] if not line.lstrip().startswith("%"))
    if body.lstrip().startswith("{"):
        raise GazecoreError("is sparse ARFF; save it with a value in every column")
    delimiter = options.delimiter or next((mark for mark in ";\t" if mark in body), ",")
    table = TextTable(text, stated(lines, delimiter, names, data + 1))
    plan = plain_plan(table, options, facts, zero_is_lost=True)
    plan.time_unit = "us"
    return execute(table, plan, options)
