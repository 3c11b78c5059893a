"""How far a job has come, on standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeAlias, TypeVar

from .checks import flag

Progress: TypeAlias = Callable[[float], object]  # is told the share that is done
T = TypeVar("T")

_LINE_EVERY_S = 5.0


@contextmanager
def reporting(progress: bool | Progress | None, what: str = "Training") -> Iterator[Progress]:
    """Yields a function that takes the share done.

    A terminal gets a bar, unless `progress` is False. Elsewhere, as in a log, there is a line now
    and then if it is True. A job that is done at its first report shows nothing.
    """
    if callable(progress):
        yield progress
        return
    is_forced = bool(os.environ.get("FORCE_COLOR")) or os.environ.get("TTY_COMPATIBLE") == "1"
    is_terminal = is_forced or (sys.stderr is not None and sys.stderr.isatty())  # as Rich has it
    is_shown = is_terminal if progress is None else flag("progress", progress)
    due_s = 0.0

    def report(share: float) -> None:
        nonlocal due_s
        is_due = due_s > 0 if share >= 1 else is_terminal or time.monotonic() >= due_s
        if is_shown and is_due:
            due_s = time.monotonic() + _LINE_EVERY_S if share < 1 else 0.0
            bar()(share) if is_terminal else print(f"{what}: {share:.0%}", file=sys.stderr)

    with ExitStack() as stack:
        bar = cache(lambda: _bar(stack, what))
        yield report


def _bar(stack: ExitStack, what: str) -> Progress:
    from rich.console import Console
    from rich.progress import Progress as Bar

    bar = stack.enter_context(Bar(console=Console(stderr=True, soft_wrap=True), transient=True))
    task = bar.add_task(what, total=1)
    return lambda share: bar.update(task, completed=share)


def with_bar(items: Iterable[T], what: str, total: int, shown: bool | None) -> Iterator[T]:
    """The items, of which there are about `total`; 0 if that is not known."""
    with reporting(shown, what) as report:
        for done, item in enumerate(items, 1):
            yield item
            report(done / (total or done + 100))
