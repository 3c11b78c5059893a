"""`gazecore simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from .._base.checks import positive
from ..io import read
from ..simulation._simulate import simulate as run
from ._detector import SeedFlag
from ._flags import ReadFlags, usage_errors, with_read_flags


def _file(text: str) -> typer.models.OptionInfo:
    return typer.Option(help=text, metavar="FILE", readable=False)  # type: ignore[no-any-return]


@with_read_flags
def simulate(
    flags: ReadFlags,
    out: Annotated[Path | None, _file("The CSV file of samples and labels.")] = None,
    duration_s: Annotated[float | None, typer.Option(help="By default, a minute.")] = None,
    seed: SeedFlag = 0,
    settings: Annotated[Path | None, _file("Settings in TOML.")] = None,
    like: Annotated[Path | None, _file("Estimate the settings from this recording.")] = None,
    published: Annotated[bool, typer.Option("--published", help="The paper's settings.")] = False,
    show_settings: Annotated[
        bool, typer.Option("--show-settings", help="Print every setting as TOML.")
    ] = False,
) -> None:
    """Simulate gaze with its labels.

    --rate-hz is the simulated rate. The other flags for reading belong to --like.
    """
    from dataclasses import replace

    from .. import simulation
    from .._base.tables import table
    from .._base.writing import as_csv, write_files
    from ..io._dispatch import blaming
    from ..io._table.names import printable

    if out is None and not show_settings:
        raise typer.BadParameter("give --out FILE, or --show-settings")
    if sum(map(bool, (settings, like, published))) > 1:
        raise typer.BadParameter("give only one of --settings, --like and --published")
    chosen = simulation.published() if published else simulation.Settings()
    if settings:
        chosen = simulation.Settings.load(settings)
    if like:
        gaze = read(like, screen=flags.screen(), **replace(flags, rate_hz=None).reading())
        with blaming(like):
            chosen = simulation.estimate(gaze)
    with usage_errors():
        if flags.rate_hz is not None:
            rate = simulation.Draw(flags.rate_hz, flags.rate_hz)
            chosen = replace(chosen, tracker=replace(chosen.tracker, rate_hz=rate))
        if duration_s is not None:
            positive("--duration-s", duration_s)
    if show_settings:
        print(chosen.to_toml(), end="")
    if out is not None:
        gaze, labels = run(duration_s, seed=seed, settings=chosen)
        samples = table({"time_s": gaze.t, "x_deg": gaze.x, "y_deg": gaze.y, "label": labels})
        inputs = [path for path in (settings, like) if path]
        write_files(out.parent, {out.name: as_csv(samples)}, inputs=inputs)
        typer.echo(printable(f"Wrote {len(gaze):,} samples to {out}"), err=show_settings)
