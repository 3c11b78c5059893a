"""Small whole files: models and settings."""

import os
from collections.abc import Iterable
from pathlib import Path

from .._core import GazecoreError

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
    from .source import Source
    from .text import Text

    return b"".join(Text(Source(iter([read_bytes(path)])), None).chunks()).decode()


def write_bytes(path: str | os.PathLike[str], data: bytes, *, inputs: Iterable[Path] = ()) -> None:
    from .writing import write_files

    write_files(Path(path).parent, {Path(path).name: lambda file: file.write(data)}, inputs=inputs)
