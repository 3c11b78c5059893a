"""The report of one recording."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..plot._picture import read_picture
from ._html import listing, page, section, tag
from ._methods import methods
from ._warnings import warnings_of

if TYPE_CHECKING:
    from .._analysis import Analysis


def report_html(
    analysis: Analysis, record: Mapping[str, Any], *, stimulus: Path | None = None
) -> bytes:
    """`record` is what run.json holds, and `stimulus` a picture that filled the screen."""
    if stimulus is not None:
        read_picture(stimulus)
    name = Path(record["input"]["path"]).name
    paragraph, references = methods(analysis, record)
    content = [
        tag("h1", name),
        tag("ul", (tag("li", warning) for warning in warnings_of(analysis))),
        section("methods", "Methods", tag("p", paragraph), (tag("p", r) for r in references)),
        section("settings", "Settings", listing(record["settings"])),
    ]
    return page(name, content, ())
