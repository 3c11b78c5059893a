"""How far predictions were from where gaze went, as tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from .._base.checks import Columns, Floats, Indices, Labels
from .._base.lazy import pl
from .targets import error_ratio

Guesses = Mapping[str, tuple[Floats, Floats]]


def future_gaze(
    t: Floats, x: Floats, y: Floats, blocks: Indices, horizon_s: float
) -> tuple[Floats, Floats]:
    """Gaze at t + horizon_s; NaN where that is lost or past the end of the sample's block."""
    future = np.full((2, len(t)), np.nan)
    for start, stop in blocks:
        elapsed, samples = t[start:stop] - t[start], np.arange(stop - start)
        # Rounded, so that a time that falls on a sample does not depend on that sample's neighbour.
        index = np.interp(elapsed + horizon_s, elapsed, samples).round(4)
        inside = elapsed + horizon_s <= elapsed[-1] + 1e-6
        for out, values in zip(future, (x, y), strict=True):
            out[start:stop][inside] = np.interp(index[inside], samples, values[start:stop])
    return future[0], future[1]


def gaze_errors(
    truth: tuple[Floats, Floats], guesses: Guesses, labels: Labels, names: Sequence[str]
) -> pl.DataFrame:
    """A row for each movement and predictor, over the samples that all predictors have a guess for.

    One of the predictors is "hold".
    """
    errors = {name: np.hypot(x - truth[0], y - truth[1]) for name, (x, y) in guesses.items()}
    known = np.isfinite(list(errors.values())).all(axis=0)
    movements = {name: known & (labels == code) for code, name in enumerate(names)} | {"all": known}
    rows = []
    for movement, chosen in movements.items():
        if not chosen.any():
            continue
        held = errors["hold"][chosen].mean()
        for name, error in errors.items():
            selected = error[chosen]
            median, p95 = np.percentile(selected, [50, 95])
            ratio = selected.mean() / held if held > 0 else None
            rows.append((movement, name, len(selected), selected.mean(), median, p95, ratio))
    schema = {"movement": str, "predictor": str, "samples": int}
    numbers = ("mean_deg", "median_deg", "p95_deg", "ratio_to_hold")
    return pl.DataFrame(rows, schema | dict.fromkeys(numbers, float), orient="row")


def target_errors(saccades: Columns, guesses: Guesses) -> pl.DataFrame:
    """A row for each predictor: Böhme et al.'s ratio over the saccades that it has a guess for."""
    end_x, end_y = saccades["end_x_deg"], saccades["end_y_deg"]
    lengths = (end_x - saccades["start_x_deg"]) ** 2 + (end_y - saccades["start_y_deg"]) ** 2
    rows = []
    for name, (x, y) in guesses.items():
        errors = (x - end_x) ** 2 + (y - end_y) ** 2
        known = np.isfinite(errors)
        median = np.median(np.sqrt(errors[known])) if known.any() else np.nan
        rows.append((name, known.sum(), median, *error_ratio(errors[known], lengths[known])))
    numbers = ("median_deg", "error_ratio", "ratio_low", "ratio_high")
    schema = {"predictor": str, "saccades": int} | dict.fromkeys(numbers, float)
    return pl.DataFrame(rows, schema, orient="row").fill_nan(None)
