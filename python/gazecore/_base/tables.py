"""From arrays to Polars frames. Polars is slow to import, so that waits until a table is made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import polars as pl
    from numpy.typing import NDArray

    from .._data.recording import Recording
    from .checks import Indices


def table(columns: Mapping[str, NDArray[Any] | pl.Series]) -> pl.DataFrame:
    """A frame with null in place of NaN."""
    import polars as pl

    return pl.DataFrame([pl.Series(name, v, nan_to_null=True) for name, v in columns.items()])


def spelled(codes: NDArray[Any], names: Sequence[str | None]) -> pl.Series:
    """The name of each code."""
    import polars as pl

    return pl.Series(names, dtype=pl.String)[pl.Series(codes.astype(np.uint32))]


def block_columns(gaze: Recording, block: Indices) -> dict[str, NDArray[Any] | pl.Series]:
    """The index of each row's block, and its trial if the recording has trials."""
    if gaze.block_names is None:
        return {"block": block}
    return {"block": block, "block_name": spelled(block, gaze.block_names)}
