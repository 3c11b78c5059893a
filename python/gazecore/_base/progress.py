"""Bars of progress, on standard error."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

from .checks import flag

Progress: TypeAlias = Callable[[float], object]
T = TypeVar("T")


@contextmanager
def reporting(progress: bool | Progress | None, what: str = "Training") -> Iterator[Progress]:
    """Yields a function that takes the share done. By default a terminal gets a bar."""
    if callable(progress):
        yield progress
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    shown = console.is_terminal if progress is None else flag("progress", progress)
    with Bar(console=console, disable=not shown) as bar:
        task = bar.add_task(what, total=1)
        yield lambda share: bar.update(task, completed=share)


def with_bar(items: Iterable[T], what: str, total: int, shown: bool | None) -> Iterator[T]:
    """The items, of which there are about `total`; 0 if that is not known."""
    with reporting(shown, what) as report:
        for done, item in enumerate(items, 1):
            yield item
            report(done / (total or done + 100))
