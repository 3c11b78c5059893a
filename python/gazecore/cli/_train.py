"""`gazecore train`."""

from pathlib import Path
from typing import Annotated

import typer

from .._training.train import Trainer
from .._training.train import train as run
from ..io import read
from ._detector import LabelReader, LabelsFlag, RenameFlag, SeedFlag
from ._flags import ReadFlags, with_read_flags


@with_read_flags
def train(
    out: Annotated[Path, typer.Option(help="The model to write.", metavar="FILE")],
    flags: ReadFlags,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Labelled recordings.", metavar="[FILE...]", readable=False),
    ] = None,
    labels: LabelsFlag = "label",
    rename: RenameFlag = None,
    like: Annotated[
        Path | None,
        typer.Option(
            help="Train on a simulation of this recording.", metavar="FILE", readable=False
        ),
    ] = None,
    online: Annotated[bool, typer.Option("--online", help="Use past samples only.")] = False,
    method: Annotated[Trainer, typer.Option(help="Ours, or that of Fuhl et al.")] = "boosted",
    seed: SeedFlag = 0,
) -> None:
    """Train a detector on labelled recordings, or for the tracker of an unlabelled one."""
    from .._base.files import write_bytes
    from ..io._dispatch import blaming
    from ..io._table.names import printable

    if bool(files) == bool(like):
        raise typer.BadParameter("give labelled files, or --like FILE")
    if like:
        gaze = read(like, screen=flags.screen(), **flags.reading())
        with blaming(like):
            model = run(like=gaze, online=online, method=method, seed=seed)
    else:
        pairs = [LabelReader(flags, rename).read(path, labels) for path in files or []]
        for path, (gaze, _) in zip(files or [], pairs, strict=True):
            with blaming(path):  # so that missing geometry is reported with its file
                gaze._positions()
        recordings, names = zip(*pairs, strict=True)
        model = run(recordings, names, online=online, method=method, seed=seed)
    inputs = [like] if like else files or []
    write_bytes(out, bytes(model), inputs=inputs)
    print(printable(f"Wrote a model of {', '.join(model.classes)} to {out}"))
