"""From arrays to Polars frames, and from those to CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .lazy import pl
from .writing import Writer

_FORMULA = ("=", "+", "-", "@")


def table(columns: Mapping[str, NDArray[Any] | pl.Series]) -> pl.DataFrame:
    """A frame with null in place of NaN."""
    return pl.DataFrame([pl.Series(name, v, nan_to_null=True) for name, v in columns.items()])


def codes_to_names(codes: NDArray[Any], names: Sequence[str | None]) -> pl.Series:
    """The name of each code."""
    return pl.Series(names, dtype=pl.String)[pl.Series(codes.astype(np.uint32))]


def known_median(values: NDArray[Any]) -> float:
    """The median of the values that are not NaN; NaN, and no warning, if there is none."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def as_csv(table: pl.DataFrame) -> Writer:
    # One query, with no rounded copy in memory. Optimising it would take longer than a short table.
    return partial(_escaping(table).sink_csv, optimizations=pl.QueryOptFlags.none())


def escape_formulas(table: pl.DataFrame) -> pl.DataFrame:
    """Floats go to nine decimals. Text that a spreadsheet would run gets a leading apostrophe."""
    return _escaping(table).collect()


def _escaping(table: pl.DataFrame) -> pl.LazyFrame:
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
