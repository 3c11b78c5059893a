"""Tasks to any executor, and their outcomes back as they come."""

import itertools
import queue
from collections.abc import Generator, Mapping
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any

from .._core import GazecoreError
from .task import Outcome, Task, cause_of, perform

_IN_FLIGHT = 1024  # enough for a large cluster, and a bound on memory however many files there are


def outcomes_of(
    tasks: Mapping[int, Task], executor: Any, *, awaits: bool = True
) -> Generator[tuple[int, Outcome], None, None]:
    """When stopped early, it cancels what has not begun, and `awaits` the rest."""
    unsent, flying = iter(tasks), dict[int, Future[Outcome]]()
    ended = queue.SimpleQueue[int]()
    try:
        while True:
            for index in itertools.islice(unsent, _IN_FLIGHT - len(flying)):
                flying[index] = future = _submit(executor, tasks[index])
                future.add_done_callback(lambda _, index=index: ended.put(index))  # type: ignore[misc]
            if not flying:
                return
            with suppress(queue.Empty):
                index = ended.get(timeout=0.2)  # on Windows, Ctrl-C does not end a wait
                yield index, _outcome(flying.pop(index), tasks[index])
    finally:
        running = [future for future in flying.values() if not future.cancel()]
        for future in running if awaits else ():
            with suppress(Exception):
                future.result()


def _submit(executor: Any, task: Task) -> Future[Outcome]:
    try:
        future: Future[Outcome] = executor.submit(perform, task)
    except Exception as error:
        raise _stopped(f"the executor takes no work ({error})") from error
    return future


def _outcome(future: Future[Outcome], task: Task) -> Outcome:
    if future.cancelled():
        raise _stopped("the executor dropped the work, as Dask does when its scheduler is gone")
    error = future.exception()
    if isinstance(error, KeyboardInterrupt):
        raise error
    # These say nothing of this file, and would be the same for all that follow.
    if isinstance(error, BrokenExecutor):
        raise _stopped(f"the executor broke down ({error})") from error
    if isinstance(error, ImportError):
        raise _stopped(f"a worker needs gazecore {task.version} ({error})") from error
    if error is not None:
        return Outcome(error=cause_of(error, task))
    if (outcome := future.result()).is_fatal:
        raise GazecoreError(outcome.error)
    return outcome


def _stopped(cause: str) -> GazecoreError:
    return GazecoreError(f"{cause}; what is finished is kept, and a rerun does the rest")
