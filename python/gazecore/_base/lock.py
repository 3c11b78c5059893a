"""One run at a time in an output folder."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from .._core import GazecoreError
from .writing import writing_to

LOCK = ".gazecore-lock"
_WINDOWS_OFFSET = 1 << 20  # there a lock bars reading, so it lies beyond the token


@contextmanager
def locked(out: Path) -> Iterator[str]:
    """Make the folder and hold it. Yields a token by which workers know that they see it too.

    The system drops the lock when its process ends, however it ends.
    """
    with ExitStack() as stack:
        with writing_to(out):
            for folder in reversed([p for p in (out, *out.parents) if not p.exists()]):
                stack.callback(_tidy, folder)
            out.mkdir(parents=True, exist_ok=True)
            file = _acquire(out / LOCK)
            stack.callback(_release, out / LOCK, file)
            token = os.urandom(8).hex()
            file.truncate(0)
            file.write(token.encode())
            with suppress(OSError):  # for workers on other machines
                os.fsync(file.fileno())
        yield token


def is_held(out: Path, token: str) -> bool:
    try:
        with (out / LOCK).open("rb", buffering=0) as file:
            return file.read(len(token)) == token.encode()
    except OSError:
        return False


def _acquire(path: Path) -> IO[bytes]:
    while True:
        file = path.open("ab", buffering=0)
        try:
            _lock(file)
        except OSError as error:
            # Any other error is from a file system without locks, where the token must do.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                file.close()
                raise GazecoreError(
                    f"another run is writing to {path.parent}; wait for it, or write elsewhere"
                ) from None
        with suppress(FileNotFoundError):  # the last holder may just have removed it
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()


def _lock(file: IO[bytes]) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(_WINDOWS_OFFSET)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(path: Path, file: IO[bytes]) -> None:
    with file, suppress(OSError):
        if sys.platform == "win32":  # which removes no open file
            file.close()
        path.unlink()


def _tidy(folder: Path) -> None:
    with suppress(OSError):  # it stays unless it is empty
        folder.rmdir()
