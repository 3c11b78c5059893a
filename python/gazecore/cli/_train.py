"""`gazecore train`."""

from pathlib import Path
from typing import Annotated

import typer

from .._base.errors import error_context, printable
from .._data.internal import positions
from .._training.train import Trainer
from .._training.train import train as run
from ._detector import LabelsFlag, RenameFlag, SeedFlag, read_labels
from ._flags import Flags, file_option, with_flags
from ._output import OverwriteFlag, begins_with, check_target


@with_flags()
def train(
    out: Annotated[Path, typer.Option(help="The model to write.", metavar="FILE")],
    flags: Flags,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Labelled recordings.", metavar="[FILE...]", readable=False),
    ] = None,
    labels: LabelsFlag = "label",
    rename: RenameFlag = None,
    like: Annotated[Path | None, file_option("Train on a simulation of this recording.")] = None,
    online: Annotated[bool, typer.Option("--online", help="Use past samples only.")] = False,
    method: Annotated[Trainer, typer.Option(help="Ours, or that of Fuhl et al.")] = "boosted",
    seed: SeedFlag = 0,
    overwrite: OverwriteFlag = False,
) -> None:
    """Train a detector on labelled recordings, or for the tracker of an unlabelled one."""
    if bool(files) == bool(like):
        raise typer.BadParameter("give labelled files, or --like FILE")
    check_target(out, lambda path: begins_with(path, b"GZFERNS\n"), files or [like], overwrite)
    if like:
        gaze = flags.read(like)
        with error_context(like):
            model = run(like=gaze, online=online, method=method, seed=seed)
    else:
        pairs = [read_labels(path, labels, flags, rename) for path in files or []]
        for path, (gaze, _) in zip(files or [], pairs, strict=True):
            with error_context(path):  # so that missing geometry is reported with its file
                positions(gaze)
        recordings, names = zip(*pairs, strict=True)
        model = run(recordings, names, online=online, method=method, seed=seed)
    model.save(out)
    print(printable(f"Wrote a model of {', '.join(model.classes)} to {out}"))
