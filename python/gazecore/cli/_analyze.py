"""`gazecore analyze`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from .._attention import MERGE_DEG
from .._detect import DEFAULT_METHOD
from .._types import positive
from ._detector import MethodFlag, ModelFlag, NoPursuitFlag, SetFlag, detector_options
from ._flags import ReadFlags, usage_errors, with_read_flags


@with_read_flags
def analyze(
    file: Annotated[Path, typer.Argument(help="A recording.", metavar="FILE", readable=False)],
    out: Annotated[Path, typer.Option(help="The folder for the results.", metavar="DIR")],
    flags: ReadFlags,
    method: MethodFlag = DEFAULT_METHOD,
    model: ModelFlag = None,
    no_pursuit: NoPursuitFlag = False,
    settings: SetFlag = None,
    fill_gaps_s: Annotated[float, typer.Option(help="Bridge loss up to this long.")] = 0.0,
    grid: Annotated[bool, typer.Option("--grid", help="Fit from Metodiev's grid.")] = False,
    samples_format: Annotated[
        Literal["csv", "parquet", "none"], typer.Option(help="How to write the samples.")
    ] = "csv",
    fixations: Annotated[
        Path | None,
        typer.Option(
            help="Pupil Labs' fixations.csv: also fit a saccade to each gap between its rows.",
            metavar="FILE",
            readable=False,
        ),
    ] = None,
    bids: Annotated[bool, typer.Option("--bids", help="Also write BIDS events.")] = False,
    merge_deg: Annotated[
        float, typer.Option(help="Fixations in a row this near each other are one region.")
    ] = MERGE_DEG,
    areas: Annotated[
        Path | None,
        typer.Option(
            help="A table of areas of interest: also write dwell and transitions.",
            metavar="FILE",
            readable=False,
        ),
    ] = None,
) -> None:
    """Find a recording's events and regions, fit its saccades and measure its quality."""
    from .. import _analysis
    from ._summary import show

    options = detector_options(method, model, no_pursuit, settings)
    with usage_errors():
        job = _analysis.Job(
            screen=flags.screen(),
            reading=flags.reading(),
            fill_gaps_s=positive("--fill-gaps-s", fill_gaps_s, or_zero=True),
            method=method,
            options=options,
            model_path=model,
            grid=grid,
            samples_format=samples_format,
            fixations=fixations,
            bids=bids,
            merge_deg=positive("--merge-deg", merge_deg, or_zero=True),
            areas=areas,
        )
    show(file, out, _analysis.analyze(file, out, job))
