"""Error messages that name their source, and are safe to print."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._core import GazecoreError


def printable(text: object) -> str:
    """Text from a file, with nothing left in it that a terminal would act on."""
    if (text := str(text)).isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


@contextmanager
def error_context(source: object) -> Iterator[None]:
    """Begin every error with the name of what was being read."""
    is_path = isinstance(source, str | os.PathLike)
    name = source if is_path else f"the {type(source).__name__}"
    try:
        yield
    except GazecoreError as error:
        raise GazecoreError(printable(f"{name}: {error}")) from None
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, FileNotFoundError) and is_path and Path(str(source)).is_symlink():
            cause = "is a link to nothing; in a cloned data set, fetch its content first"
        raise GazecoreError(printable(f"{name}: {cause}")) from error
