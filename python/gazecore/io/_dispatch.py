"""Recognise what a source is, and hand it to its reader. Heavy ones are imported on use."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.source import Source, opened
from .._base.text import Text
from .._core import GazecoreError
from .._data.recording import Recording
from ._formats.eyelink import is_asc, read_asc
from ._options import Options
from ._table.names import printable


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Begin every error with the name of what was being read."""
    is_path = isinstance(source, str | os.PathLike)
    name = source if is_path else f"the {type(source).__name__}"
    try:
        yield
    except GazecoreError as error:
        raise GazecoreError(printable(f"{name}: {error}")) from None
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, FileNotFoundError) and is_path and Path(str(source)).is_symlink():
            cause = "is a link to nothing; in a cloned data set, fetch its content first"
        raise GazecoreError(printable(f"{name}: {cause}")) from error


def read_path(path: Path, options: Options) -> Recording:
    with opened(path) as source:
        if source.start.startswith(b"XDF:"):
            from ._formats.xdf import read_xdf

            return read_xdf(source.whole(), options)
        if source.start.startswith(b"PAR1"):
            from ._formats.registry import read_table
            from ._table.dataframes import parquet_table, polars_errors

            with polars_errors("Parquet"):
                return read_table(parquet_table(source.whole()), "parquet", options)
        if source.start.startswith(b"PK\x03\x04"):
            return _read_workbook(source, options)
        text = Text(source, options.encoding)
        if is_asc(text.shapes, options):
            return read_asc(text, options)
        return _read_text(path, text, options)


def _read_workbook(source: Source, options: Options) -> Recording:
    from ._formats.registry import is_known, read_table
    from ._formats.xlsx import sheet_text
    from ._table.delimited import TextTable

    cells, name = sheet_text(source.whole(), options.sheet)
    table = TextTable.sniffed(Text(cells, None), replace(options, delimiter="\t"), is_known)
    gaze = read_table(table, "xlsx", options, sheet=name)
    del gaze._metadata["encoding"], gaze._metadata["delimiter"]
    return gaze


def _read_text(path: Path, text: Text, options: Options) -> Recording:
    from ._formats.arff import is_arff, read_arff
    from ._formats.bids import read_bids, sidecar_of
    from ._formats.registry import is_known, read_table
    from ._table.delimited import TextTable

    if is_arff(text.shapes):
        return read_arff(text, options)
    if sidecar := sidecar_of(path):
        return read_bids(path, text, sidecar, options)
    if any(line.startswith("Table Header for Fixations") for line in text.shapes):
        raise GazecoreError("is an SMI export that holds only events; export the samples")
    table = TextTable.sniffed(text, options, is_known)
    if "_physio." in path.name and not any(table.names) and not options.names_gaze:
        raise GazecoreError(
            "is a BIDS physio file, but no _physio.json beside or above it lists its Columns; "
            "restore the sidecar, or give time=, x= and y= (--time, --x, --y) as positions from 0"
        )
    return read_table(table, "delimited", options)


def is_frame(source: object) -> bool:
    """Without importing a library: if it is not loaded, nothing can be of its types."""
    kinds = {"polars": ("DataFrame", "LazyFrame"), "pandas": ("DataFrame",)}
    kinds["pymovements"] = ("Gaze", "GazeDataFrame")
    return any(_is(source, module, name) for module, names in kinds.items() for name in names)


def _is(source: object, module: str, name: str) -> bool:
    return module in sys.modules and any(
        kind.__name__ == name and kind.__module__.split(".")[0] == module
        for kind in type(source).__mro__
    )


def read_frame(source: Any, options: Options) -> Recording:
    from ._assemble import Facts
    from ._formats.registry import read_table
    from ._table.columns import plain_plan
    from ._table.dataframes import FrameTable, pandas_table, polars_errors, pymovements_table
    from ._table.execute import execute

    with polars_errors("a table"):
        if _is(source, "pandas", "DataFrame"):
            return read_table(pandas_table(source), "pandas", options)
        if _is(source, "polars", "DataFrame") or _is(source, "polars", "LazyFrame"):
            return read_table(FrameTable.of(source.lazy().collect()), "polars", options)
        facts = Facts("pymovements")
        table, trials = pymovements_table(source, options, facts)
        plan = plain_plan(table, options, facts)
        plan.blocks = [table.names.index(name) for name in trials]
        return execute(table, plan, options)
