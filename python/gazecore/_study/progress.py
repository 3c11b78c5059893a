"""How far a run has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from .._base.checks import flag

Show = Callable[[int, int], object]

_LINE_EVERY_S = 5.0


@contextmanager
def showing(progress: bool | Callable[[float], object] | None) -> Iterator[Show]:
    """A bar on a terminal. Elsewhere, as in a log, there is a line now and then if it is True."""
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    if callable(progress):
        yield lambda done, total: progress(done / total)
    elif not (is_terminal if progress is None else flag("progress", progress)):
        yield lambda done, total: None
    elif is_terminal:
        with ExitStack() as stack:
            bar = cache(lambda: _bar(stack))  # a single file needs none
            yield lambda done, total: total > 1 and bar()(done, total)
    else:
        yield _lines()


def _bar(stack: ExitStack) -> Show:
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    console = Console(stderr=True, soft_wrap=True)
    bar = progress.Progress("Analysing", *columns, console=console, transient=True)
    task = stack.enter_context(bar).add_task("", total=None)
    return lambda done, total: bar.update(task, completed=done, total=total)


def _lines() -> Show:
    due = 0.0

    def show(done: int, total: int) -> None:
        nonlocal due
        if total > 1 and (done == total or time.monotonic() >= due):
            due = time.monotonic() + _LINE_EVERY_S
            print(f"{done:,} of {total:,} recordings", file=sys.stderr, flush=True)

    return show
