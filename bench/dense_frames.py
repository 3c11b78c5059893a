"""Duchowski's eight steps on whole frames, with PyWavelets: the reference for `frame_regions`."""

import warnings

import numpy as np
import pywt

from gazecore._base.checks import Floats, Indices


def dense_regions(
    t: Floats,
    x_px: Floats,
    y_px: Floats,
    *,
    size_px: tuple[int, int] = (512, 256),
    frame_rate_hz: float = 16,
    spatial: int = 3,
    temporal: int = 2,
    alpha: float = 0.05,
    region_px: float = 62.5,
    rule: str = "erase",
) -> Floats:
    """One row (frame, x, y, area) for each region, in pixels."""
    frame = np.floor((t - t[0] + 1e-6) * frame_rate_hz).astype(int)
    seen = ~np.isnan(x_px)
    video = np.zeros((frame[-1] + 1, size_px[1], size_px[0]), np.float32)
    video[frame[seen], y_px[seen].astype(int), x_px[seen].astype(int)] = 255

    # In units of one white pixel, rounding tells ties and zeros from errors.
    for _ in range(spatial):
        video = pywt.dwt2(video, "haar")[0]
    counts = np.rint(video.astype(float) * 2**spatial / 255)
    with warnings.catch_warnings(action="ignore"):  # of more levels than a short film has
        left, *details = pywt.wavedec(counts, "haar", level=temporal, axis=0)
    for level, detail in zip(range(temporal, 0, -1), details, strict=True):
        modulus = np.rint(np.abs(detail) * 2 ** (level / 2))
        padded = np.pad(modulus, ((1, 1), (0, 0), (0, 0)))
        before, after = padded[:-2], padded[2:]
        step = (modulus >= before) & (modulus >= after) & ((modulus > before) | (modulus > after))
        if step.any():
            step &= modulus > alpha * np.ptp(modulus[step])
        low = left[: len(detail)] * (~step if rule == "erase" else 1)
        left = pywt.idwt(low, detail * (step if rule == "keep" else ~step), "haar", axis=0)

    side, rows = 2**spatial, []
    for k, cells in enumerate(left[: len(video)] > 1e-6):
        projected = cells.repeat(side, 0).repeat(side, 1)
        ys, xs = np.divmod(np.flatnonzero(projected), projected.shape[1])
        region = _grouped(cells, region_px / side)[ys // side, xs // side]
        for own in (region == number for number in np.unique(region)):
            rows.append((k, xs[own].mean() + 0.5, ys[own].mean() + 0.5, own.sum()))
    return np.array(rows, float).reshape(-1, 4)


def _grouped(cells: Floats, reach: float) -> Floats:
    """The number of each lit cell's region."""
    numbers, groups = np.zeros(cells.shape), list[list[Indices]]()
    for cell in np.argwhere(cells):
        fitting = (k for k, own in enumerate(groups) if np.ptp([*own, cell], 0).max() <= reach)
        numbers[tuple(cell)] = k = next(fitting, len(groups))
        if k == len(groups):
            groups.append([])
        groups[k].append(cell)
    return numbers
