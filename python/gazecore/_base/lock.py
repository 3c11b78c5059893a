"""One run at a time in an output folder."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .._core import GazecoreError
from .writing import write_bytes, writing_to

_LOCK, _TOKEN = ".gazecore-lock", ".gazecore-token"


@contextmanager
def locked(out: Path) -> Iterator[str]:
    """Make the folder and hold it. Yields a token by which workers know that they see it too.

    The system drops the lock when its process ends, however it ends.
    """
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        with writing_to(out):
            for folder in reversed([p for p in (out, *out.parents) if not p.exists()]):
                stack.callback(_quietly, folder.rmdir)  # it stays unless it is empty
            out.mkdir(parents=True, exist_ok=True)
        try:
            stack.enter_context(FileLock(out / _LOCK, blocking=False))
        except Timeout:
            raise GazecoreError(
                f"another run is writing to {out}; wait for it, or write elsewhere"
            ) from None
        except OSError:
            pass  # the file system has no locks, so the token must do
        for name in (_LOCK, _TOKEN):
            stack.callback(_quietly, (out / name).unlink)
        write_bytes(out / _TOKEN, (token := os.urandom(8).hex()).encode())
        yield token


def is_held(out: Path, token: str) -> bool:
    with suppress(OSError):
        return (out / _TOKEN).read_bytes() == token.encode()
    return False


def _quietly(remove: Callable[[], None]) -> None:
    with suppress(OSError):
        remove()
