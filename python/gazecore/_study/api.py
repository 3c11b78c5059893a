"""The Python form of `gazecore analyze`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._core import GazecoreError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import polars as pl


def analyze(
    inputs: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    out: str | os.PathLike[str],
    *,
    settings: str | os.PathLike[str] | None = None,
    executor: Executor | Any | None = None,
    progress: bool | Callable[[float], object] | None = None,
    **options: Any,
) -> pl.DataFrame:
    """Analyse recordings into folders of results, as `gazecore analyze` does.

    Returns the summary, with a row for each recording. One that cannot be analysed raises
    nothing: its `status` is "failed", and its `error` says why.

    Args:
        inputs: Files, folders and patterns.
        out: The folder for the results. Those of a single file go straight into it; otherwise each
            recording gets a folder there, and is skipped if that is up to date.
        settings: A TOML file of settings.
        executor: Anything with the `submit` of a `concurrent.futures` executor, or a Dask client.
            It is left running. By default there are as many processes as `get_threads()`.
        progress: Whether to show a bar (by default, on a terminal), or a function that is told the
            share done.
        options: Settings, which override the file's and have the same names: `screen`; `read` and
            `detect`, each a dict of that function's arguments; `model`, `fill_gaps_s`, `grid`,
            `merge_deg`, `areas`, `fixations`, `stimulus`, `samples_format`, `bids` and `report`.
    """
    from .progress import showing
    from .run import run
    from .settings import Job, load_settings, overridden

    several = isinstance(inputs, Iterable) and not isinstance(inputs, str | bytes)
    given: Any = inputs if several else [inputs]
    if not (arguments := [_path("each input", item) for item in given]):
        raise GazecoreError("there are no inputs")
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise GazecoreError(f"executor must have a submit method, got {type(executor).__name__}")
    file = None if settings is None else _path("settings", settings)
    job = Job.of(overridden(load_settings(file) if file else {}, options))
    with showing(progress) as show:
        return run(
            arguments,
            _path("out", out),
            job,
            settings=file,
            executor=executor,
            listener=lambda task, outcome, done, total: show(done, total),
        ).summary.table()


def _path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or value == "":
        raise GazecoreError(f"{name} must be a file name, got {value!r:.60}")
    return Path(value)
