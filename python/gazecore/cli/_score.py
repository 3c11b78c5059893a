"""`gazecore score`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._data.detection import Detection
from .._detect.methods import DEFAULT_METHOD, detect
from .._training.score import score as run
from ._detector import (
    LabelReader,
    LabelsFlag,
    MethodFlag,
    ModelFlag,
    NoPursuitFlag,
    RenameFlag,
    SetFlag,
    detector_options,
)
from ._flags import ReadFlags, with_read_flags

if TYPE_CHECKING:
    import polars as pl


@with_read_flags
def score(
    files: Annotated[
        list[Path], typer.Argument(help="Labelled recordings.", metavar="FILE...", readable=False)
    ],
    flags: ReadFlags,
    labels: LabelsFlag = "label",
    predicted: Annotated[
        str | None, typer.Option(help="Score this column, not a detector.", metavar="COLUMN")
    ] = None,
    rename: RenameFlag = None,
    method: MethodFlag = DEFAULT_METHOD,
    model: ModelFlag = None,
    no_pursuit: NoPursuitFlag = False,
    settings: SetFlag = None,
    min_iou: Annotated[
        float, typer.Option(help="The overlap that matched events exceed.", min=0, max=0.99)
    ] = 0.0,
    out: Annotated[
        Path | None, typer.Option(help="Also write the tables here as CSV.", metavar="DIR")
    ] = None,
) -> None:
    """Compare a detector, or a second coder, with the labels in the files."""
    from .._base.writing import as_csv, write_files
    from ..io._dispatch import blaming

    options, reader = (
        detector_options(method, model, no_pursuit, settings),
        LabelReader(flags, rename),
    )
    truths, found = [], []
    for path in files:
        gaze, truth = reader.read(path, labels)
        truths.append(truth)
        other = None if predicted is None else reader.read(path, predicted)[1]
        with blaming(path):
            found.append(
                detect(gaze, method, **options) if other is None else Detection(gaze, other)
            )
    result = run(truths, found, min_iou=min_iou)
    if out is not None:
        tables = {"confusion.csv": as_csv(result.confusion), "scores.csv": as_csv(result.classes)}
        write_files(out, tables, inputs=files)

    classes = result.classes
    errors = {f"{end} error, ms": classes[f"{end}_error_s"] * 1000 for end in ("onset", "offset")}
    print(f"Cohen's kappa over all labels: {result.kappa:.3f}\n")
    _show(classes.select("label", "samples", "kappa", "f1", "events", "event_f1", **errors))
    print("\nSamples by true label (rows) and predicted label (columns):")
    _show(result.confusion)


def _show(frame: "pl.DataFrame") -> None:
    from rich.console import Console
    from rich.table import Table

    from ..io._table.names import printable

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.3f}"
        return "" if value is None else printable(value)

    table = Table(box=None, pad_edge=False)
    for k, name in enumerate(frame.columns):
        table.add_column(printable(name), justify="right" if k else "left")
    for row in frame.rows():
        table.add_row(*map(cell, row))
    Console(markup=False, highlight=False, emoji=False).print(table)
