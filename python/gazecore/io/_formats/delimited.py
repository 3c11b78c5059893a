"""Delimited text: a vendor's table, or a plain one."""

from ..._core import GazecoreError
from ..._data.recording import Recording
from .._options import Options
from .._table.delimited import TextTable
from .registry import File
from .vendors import is_known, read_table


def read(file: File, options: Options) -> Recording:
    path, text = file.path, file.text
    if any(line.startswith("Table Header for Fixations") for line in text.shapes):
        raise GazecoreError("is an SMI export that holds only events; export the samples")
    table = TextTable.sniffed(text, options, is_known)
    if "_physio." in path.name and not any(table.names) and not options.names_gaze:
        raise GazecoreError(
            "is a BIDS physio file, but no _physio.json beside or above it lists its Columns; "
            "restore the sidecar, or give time=, x= and y= (--time, --x, --y) as positions from 0"
        )
    return read_table(table, "delimited", options)
