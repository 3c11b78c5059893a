"""`gazecore analyze`."""

import atexit
import gc
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._base.checks import positive
from .._base.runtime import set_threads
from .._core import GazecoreError
from .._detect.methods import DEFAULT_METHOD, Method
from .._study.settings import Job, SamplesFormat, load_settings, overridden
from ..io._table.names import printable
from ..measures._attention import MERGE_DEG
from ._detector import ModelFlag, NoPursuitFlag, SetFlag, given_options
from ._flags import ReadFlags, usage_errors, with_read_flags

if TYPE_CHECKING:
    from .._study.task import Outcome, Task


def _file(text: str) -> Any:
    return typer.Option(help=text, metavar="FILE", readable=False)


def _default(text: str, default: object, *names: str) -> Any:
    """A flag that is None unless it is given, and so leaves room for the settings file."""
    return typer.Option(*names, help=f"{text} By default: {default}.", show_default=False)


@with_read_flags
def analyze(
    inputs: Annotated[
        list[Path],
        typer.Argument(help="Recordings, folders or patterns.", metavar="FILE...", readable=False),
    ],
    out: Annotated[Path, typer.Option(help="The folder for the results.", metavar="DIR")],
    flags: ReadFlags,
    settings: Annotated[Path | None, _file("Settings in TOML, which flags override.")] = None,
    method: Annotated[Method | None, _default("The detector.", DEFAULT_METHOD)] = None,
    model: ModelFlag = None,
    no_pursuit: NoPursuitFlag = False,
    assignments: SetFlag = None,
    fill_gaps_s: Annotated[float | None, _default("Bridge loss up to this long.", 0)] = None,
    grid: Annotated[bool | None, _default("Fit from Metodiev's grid.", "no")] = None,
    samples_format: Annotated[
        SamplesFormat | None, _default("How to write the samples.", "csv")
    ] = None,
    fixations: Annotated[
        Path | None,
        _file("Pupil Labs' fixations.csv: also fit a saccade to each gap between its rows."),
    ] = None,
    bids: Annotated[bool | None, _default("Also write BIDS events.", "no")] = None,
    merge_deg: Annotated[
        float | None, _default("Fixations in a row this near each other are one region.", MERGE_DEG)
    ] = None,
    areas: Annotated[
        Path | None, _file("A table of areas of interest: also write dwell and transitions.")
    ] = None,
    report: Annotated[bool | None, _default("Write report.html.", "yes")] = None,
    stimulus: Annotated[
        Path | None, _file("A picture that filled the screen, for the report.")
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(help="Cores to use. By default: all.", metavar="N", min=1, max=4096),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="Run on this Dask scheduler's workers.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Find the events and regions of recordings, fit their saccades and measure their quality."""
    with usage_errors():
        if scheduler is not None and (jobs is not None or not scheduler.strip()):
            raise GazecoreError("--scheduler takes an address, and goes without --jobs")
        for name, value in (("--fill-gaps-s", fill_gaps_s), ("--merge-deg", merge_deg)):
            positive(name, value or 0, or_zero=True)
        stored = {} if settings is None else load_settings(settings)
        method = method or stored.get("detect", {}).get("method", DEFAULT_METHOD)
        unset = ReadFlags().reading()
        given = {
            "screen": flags.screen(),
            "read": {name: v for name, v in flags.reading().items() if v != unset[name]},
            "detect": {"method": method, **given_options(method, model, no_pursuit, assignments)},
            "model": model,
            "fill_gaps_s": fill_gaps_s,
            "grid": grid,
            "samples_format": samples_format,
            "fixations": fixations,
            "bids": bids,
            "merge_deg": merge_deg,
            "areas": areas,
            "report": report,
            "stimulus": stimulus,
        }
        job = Job.of(overridden(stored, given))
    if jobs is not None:
        set_threads(jobs)
    try:
        _run(inputs, out, job, settings, scheduler)
    except KeyboardInterrupt:
        print("gazecore: stopped; a rerun does what is not finished", file=sys.stderr)
        raise typer.Exit(130) from None


def _run(
    inputs: list[Path], out: Path, job: Job, settings: Path | None, scheduler: str | None
) -> None:
    from .._study.cluster import connected
    from .._study.progress import showing
    from .._study.run import run

    def listen(task: "Task", outcome: "Outcome", done: int, total: int) -> None:
        if outcome.error is not None:
            print(f"gazecore: {printable(task.shown)}: {outcome.error}", file=sys.stderr)
        show_progress(done, total)

    atexit.register(gc.freeze)  # searching every module for garbage delays the exit by 0.1 s
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        show_progress = stack.enter_context(showing(True))
        result = run(
            inputs, out, job, settings=settings, executor=client, listener=listen, may_fork=True
        )

    from ._summary import show, show_study

    has_failed = result.summary.count("error") > 0
    if result.found is not None:
        show_study(out, result)
    elif result.analysis is not None:
        show(inputs[0], out, result.analysis)
    elif not has_failed:
        print(f"Wrote the results of {printable(inputs[0])} to {printable(out)}")
    if has_failed:
        raise typer.Exit(1)
