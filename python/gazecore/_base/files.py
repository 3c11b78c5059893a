"""Reading small files whole: models and settings."""

import os
from pathlib import Path

from .._core import GazecoreError
from .source import Source
from .text import Text

MAX_BYTES = 256 << 20


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    with Path(path).open("rb") as file:
        pieces = list[bytes]()
        while piece := file.read(1 << 20):
            pieces.append(piece)
            if len(pieces) << 20 > MAX_BYTES:
                raise GazecoreError(
                    f"is over {MAX_BYTES >> 20} MiB, too large for what it should be"
                )
    return b"".join(pieces)


def read_text(path: str | os.PathLike[str]) -> str:
    return b"".join(Text(Source(iter([read_bytes(path)])), None).chunks()).decode()
