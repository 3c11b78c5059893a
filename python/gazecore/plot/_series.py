"""The numbers behind the plots, which the report draws too."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._base.checks import Columns, Floats, Indices

if TYPE_CHECKING:
    import polars as pl

    from .._data.recording import Recording
    from ..measures._main_sequence import MainSequence

ARTEFACTS = ("lost", "blink", "noise")  # whose positions say nothing, and so set no scale
_FIT_MARGIN_S = 0.008 + 1e-6  # as in the core's fit_saccades, with its slack for rounding
_BINS_PER_DECADE = 10


def block_shifts(gaze: Recording) -> Floats:
    """What to add to each block's clock so that none begins before the last has ended."""
    start, stop = gaze.blocks.T
    if not len(start):
        return np.empty(0)
    overlap = gaze.t[stop[:-1] - 1] - gaze.t[start[1:]]
    moves = np.where(overlap >= 0, overlap + (gaze._period_s or 1.0), 0)
    return np.cumsum(np.insert(moves, 0, 0), dtype=np.float64)


def duration_counts(events: pl.DataFrame, names: Sequence[str]) -> tuple[Floats, dict[str, Floats]]:
    """Edges in milliseconds, even on a logarithmic axis, and the counts of each label that occurs.

    Durations are multiples of the period, so a bin may hold none where the period is long.
    """
    chosen = events.filter(events["label"].is_in(list(names)) & (events["duration_s"] > 0))
    if chosen.is_empty():
        return np.empty(0), {}
    # Rounded, so that equal durations on an edge fall on one side of it.
    bins = np.floor((_BINS_PER_DECADE * np.log10(chosen["duration_s"].to_numpy() * 1e3)).round(5))
    steps = np.arange(bins.min(), bins.max() + 2)
    counts = {
        name: np.histogram(bins[(chosen["label"] == name).to_numpy()], steps)[0] * 1.0
        for name in names
    }
    return 10 ** (steps / _BINS_PER_DECADE), {name: c for name, c in counts.items() if c.any()}


def law_curve(law: MainSequence, amplitude_deg: Floats) -> tuple[Floats, Floats, str] | None:
    """The fitted main sequence over the range of the amplitudes, and its formula."""
    if math.isnan(law.exponent):
        return None
    formula = f"{law.velocity_at_1_deg_s:.0f} A^{law.exponent:.2f}"
    if not math.isnan(law.max_velocity_deg_s):
        formula = f"{law.max_velocity_deg_s:.0f} (1 − exp(−A / {law.amplitude_constant_deg:.1f}))"
    grid = np.geomspace(np.nanmin(amplitude_deg), np.nanmax(amplitude_deg), 60)
    explained = "" if math.isnan(law.r_squared) else f", R² = {law.r_squared:.2f}"
    return grid, law.peak_velocity(grid), f"V = {formula}{explained}"


def typical_saccade(saccades: pl.DataFrame) -> int:
    """The fitted saccade of median amplitude, or the first if none was fitted."""
    amplitude = saccades["fit_amplitude_deg"].to_numpy()
    fitted = np.count_nonzero(~np.isnan(amplitude))
    return int(np.argsort(amplitude, kind="stable")[fitted // 2]) if fitted else 0


def saccade_lines(gaze: Recording, saccades: pl.DataFrame) -> Columns:
    """The samples that each saccade's fit saw, and the line along which it measured them.

    The angle of samples `first` to `last` (half-open) is (x - `x`) * `dx` + (y - `y`) * `dy`.
    `saccades` are all those of a detection, since each limits the window of its neighbours.
    """
    x, y = gaze._positions()
    start, stop, block = (saccades[name].to_numpy() for name in ("start", "stop", "block"))
    begins, ends = gaze._edges[block], gaze._edges[block + 1]
    leaves = start - ((start > begins) & ~np.isnan(x[start - 1]))
    margin = max(round(_FIT_MARGIN_S / (gaze._period_s or 1)), 1)
    lost: Indices = np.r_[-1, np.flatnonzero(np.isnan(x)), len(x)]
    after_loss = lost[np.searchsorted(lost, leaves) - 1] + 1
    next_loss = lost[np.searchsorted(lost, stop)]
    first = np.max([begins, np.r_[0, stop][:-1], leaves - margin, after_loss], axis=0)
    last = np.min([ends, np.r_[start, len(x)][1:], stop + margin, next_loss], axis=0)
    first = np.minimum(first, leaves)
    view = gaze._view(x, y)
    x0, y0 = _core.centroids(view, first, leaves + 1)
    x1, y1 = _core.centroids(view, stop - 1, last)
    length = np.hypot(x1 - x0, y1 - y0)
    length[length == 0] = np.inf
    line = {"x": x0, "y": y0, "dx": (x1 - x0) / length, "dy": (y1 - y0) / length}
    return {"first": first, "last": last, **line}
