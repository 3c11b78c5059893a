"""A worker that starts as a copy of this process, and so need not import what that has."""

import os
import signal
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress

from .._base.runtime import set_threads
from .worker import serve


def can_fork() -> bool:
    """Only Linux's libraries bear it, and only before Polars or anything else has made threads."""
    return sys.platform == "linux" and "polars" not in sys.modules and threading.active_count() == 1


class Forked:
    """As much of `subprocess.Popen` as the pool uses."""

    def __init__(self, environment: Mapping[str, str], threads: int) -> None:
        (their_input, calls), (results, their_output) = os.pipe(), os.pipe()
        self._status: int | None = None
        self._pid = os.fork()
        if self._pid == 0:
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                os.dup2(their_input, 0)
                os.dup2(their_output, 1)
                # Or it would hold the parent's lock and the other workers' pipes open.
                os.closerange(3, max(map(int, os.listdir("/proc/self/fd"))) + 1)  # noqa: PTH208
                os.environ.update(environment)
                set_threads(threads)
                serve()
            finally:
                os._exit(1)
        os.close(their_input)
        os.close(their_output)
        self.stdin, self.stdout = os.fdopen(calls, "wb"), os.fdopen(results, "rb")

    def poll(self) -> int | None:
        return self._wait(os.WNOHANG)

    def wait(self) -> int:
        return self._wait(0) or 0

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            if self._status is None:
                os.kill(self._pid, signal.SIGKILL)

    def _wait(self, flags: int) -> int | None:
        if self._status is None:
            pid, status = os.waitpid(self._pid, flags)
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status
