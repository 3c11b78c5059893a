"""`gazecore predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._detect.model import Model
from ..io._table.names import printable
from ._detector import ModelFlag
from ._flags import ReadFlags, with_read_flags
from ._stimulus import (
    VIDEO,
    FrameTimesFlag,
    GazeArgument,
    HorizonFlag,
    OffsetFlag,
    OnlyBlockFlag,
    PlaceFlag,
    load,
)

if TYPE_CHECKING:
    import polars as pl


@with_read_flags
def predict(
    file: GazeArgument,
    out: Annotated[Path, typer.Option(help="The folder for the results.", metavar="DIR")],
    flags: ReadFlags,
    video: Annotated[Path | None, VIDEO] = None,
    place: PlaceFlag = None,
    offset_s: OffsetFlag = None,
    frame_times: FrameTimesFlag = None,
    only_block: OnlyBlockFlag = None,
    horizon_s: HorizonFlag = 0.02,
    model: ModelFlag = None,
) -> None:
    """Predict gaze, and with a video each saccade's target, and measure the errors."""
    from .._base.writing import as_csv, write_files
    from .._prediction.tables import TABLES, tables

    ferns = Model.load(model) if model else None
    gaze, stimulus = load(file, flags, only_block, video, place, offset_s, frame_times)
    found = tables(gaze, stimulus, ferns, horizon_s)
    write_files(
        out,
        {name: as_csv(table) for name, table in found.items()},
        inputs=[path for path in (file, video, frame_times, model) if path],
        obsolete=[name for name in TABLES if name not in found],
    )
    means = found["errors.csv"].pivot("predictor", index=["movement", "samples"], values="mean_deg")
    _show(f"Mean error {horizon_s * 1000:g} ms ahead, in degrees", means)
    if stimulus:
        title = (
            "Saccade targets: mean squared error over mean squared length, and its 95 % interval"
        )
        _show(title, found["target_errors.csv"])
    print(printable(f"Wrote {', '.join(found)} to {out}"))


def _show(title: str, rows: "pl.DataFrame") -> None:
    from rich.console import Console
    from rich.table import Table

    def cell(value: object) -> str:
        if value is None:
            return ""
        return f"{value:.3f}" if isinstance(value, float) else printable(value)

    table = Table(rows.columns[0], box=None, pad_edge=False)
    for heading in rows.columns[1:]:
        table.add_column(heading, justify="right")
    for row in rows.iter_rows():
        table.add_row(*map(cell, row))
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(title, soft_wrap=True)
    console.print(table)
    console.print()
