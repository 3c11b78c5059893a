"""Output that is whole or absent, and safe to open in a spreadsheet."""

from __future__ import annotations

import json
import math
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from .._core import GazecoreError

if TYPE_CHECKING:
    import polars as pl

Writer: TypeAlias = Callable[[IO[bytes]], object]

_FORMULA = ("=", "+", "-", "@")
_STAGED = re.compile(r"\.(.+)\.[0-9a-f]{8}\.part")
_STAGED_LETTERS = 50  # of the name, so that there is room for the rest


def write_files(
    folder: Path,
    writers: Mapping[str, Writer],
    *,
    inputs: Iterable[Path] = (),
    obsolete: Iterable[str] = (),
    sync: bool = True,
) -> None:
    """Write every file under a temporary name, and only then give each its own.

    The last file vouches for the others: an old one goes before any is replaced, and the new one
    comes after all. `obsolete` files go with it. None of `inputs` is ever replaced. Without `sync`
    nothing waits for the disk, so the files survive anything but a power cut.
    """
    targets = [folder / name for name in writers]
    leaving = targets[-1:] * (len(targets) > 1) + [folder / name for name in obsolete]
    staged = {path: _staged(path) for path in targets}
    try:
        with writing_to(folder):
            protect(inputs, targets + leaving)
            if blocked := [path for path in targets if path.is_dir()]:
                raise GazecoreError(f"cannot write {blocked[0]}: a folder has that name")
            folder.mkdir(parents=True, exist_ok=True)
            for path, write in zip(staged.values(), writers.values(), strict=True):
                _write(path, write, sync)
            for path in leaving:
                path.unlink(missing_ok=True)
            for target, path in staged.items():
                path.replace(target)
    except BaseException:
        for path in staged.values():
            with suppress(OSError):
                path.unlink()
        raise


def write_folder(folder: Path, writers: Mapping[str, Writer]) -> None:
    """A new folder, which appears at one stroke with all its files. Nothing waits for the disk."""
    staged = _staged(folder)
    try:
        with writing_to(folder):
            staged.mkdir()
            for name, write in writers.items():
                _write(staged / name, write, sync=False)
            staged.rename(folder)
    except BaseException:
        shutil.rmtree(staged, ignore_errors=True)
        raise


def protect(inputs: Iterable[Path], targets: Iterable[Path]) -> None:
    """Refuse to go on if one of the files to be replaced is an input."""
    if present := [path for path in targets if path.exists()]:
        for source in inputs:
            if os.path.exists(source) and any(map(source.samefile, present)):  # noqa: PTH110
                raise GazecoreError(
                    f"the output would overwrite the input {source}; write elsewhere"
                )


def sweep(folder: Path, names: Iterable[str]) -> bool:
    """Remove the temporary forms of these names that a killed process left, and say if any were."""
    wanted = {name[:_STAGED_LETTERS] for name in names}
    left = [p for p in folder.iterdir() if (m := _STAGED.fullmatch(p.name)) and m[1] in wanted]
    for path in left:
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()
    return bool(left)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError:
        raise GazecoreError(f"cannot write to {folder}: it is a file, not a folder") from None
    except OSError as error:
        raise GazecoreError(f"cannot write to {folder}: {error.strerror or error}") from error


def _staged(path: Path) -> Path:
    return path.with_name(f".{path.name[:_STAGED_LETTERS]}.{os.urandom(4).hex()}.part")


def _write(path: Path, write: Writer, sync: bool) -> None:
    with path.open("x+b") as file:
        try:
            write(file)
        except Exception as error:
            from polars.exceptions import ComputeError

            if isinstance(error, ComputeError):  # as which Polars may report a full disk
                raise OSError(str(error)) from error
            raise
        if sync:
            file.flush()
            os.fsync(file.fileno())


def as_csv(table: pl.DataFrame) -> Writer:
    import polars as pl

    # One query, with no rounded copy in memory. Optimising it would take longer than a short table.
    return partial(_defusing(table).sink_csv, optimizations=pl.QueryOptFlags.none())


def defused(table: pl.DataFrame) -> pl.DataFrame:
    """Floats go to nine decimals. Text that a spreadsheet would run gets a leading apostrophe."""
    return _defusing(table).collect()


def _defusing(table: pl.DataFrame) -> pl.LazyFrame:
    import polars as pl

    changes = [pl.col(pl.Float64).round(9)]
    for position, series in enumerate(table.get_columns()):
        if isinstance(series.dtype, pl.String):
            # On few rows, a query to find the distinct ones takes longer than it saves.
            texts = set((series if len(series) < 1000 else series.unique()).to_list())
            if mended := {text: f"'{text}" for text in texts if text and _is_formula(text)}:
                changes.append(pl.nth(position).replace(mended))
    query = table.lazy().with_columns(changes)
    names = {name: f"'{name}" for name in table.columns if name.lstrip().startswith(_FORMULA)}
    return query.rename(names) if names else query


def _is_formula(text: str) -> bool:
    is_suspect = text.lstrip().startswith(_FORMULA) or text.startswith(("\t", "\r"))
    return is_suspect and not re.fullmatch(r"-?\d+(\.\d+)?", text)


def as_json(value: object) -> Writer:
    text = json.dumps(_without_nan(value), indent=2, allow_nan=False)
    return lambda file: file.write(f"{text}\n".encode())


def _without_nan(value: Any) -> object:
    if isinstance(value, Mapping):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
