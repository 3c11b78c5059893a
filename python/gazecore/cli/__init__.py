"""The `gazecore` command. Exit status: 0, 1 when an input failed, 2 for wrong usage."""

import io
import sys
from typing import Annotated

import typer

from .. import _core
from .._core import GazecoreError
from ._analyze import analyze
from ._info import info
from ._predict import predict
from ._render import render
from ._score import score
from ._simulate import simulate
from ._stream import stream
from ._train import train

_app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _command in (analyze, info, simulate, train, score, stream, predict, render):
    _app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gazecore {_core.version()}")
        raise typer.Exit


@_app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Eye-movement events and saccade kinematics from raw gaze."""


def main() -> None:
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):  # a console may lack a letter of a file's name
            output.reconfigure(errors="backslashreplace")
    try:
        _app(prog_name="gazecore")
    except (GazecoreError, OSError) as error:
        sys.exit(f"gazecore: {error}")
    except MemoryError:
        sys.exit("gazecore: out of memory")
