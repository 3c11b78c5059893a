"""The saccade-target predictors and their baselines, judged on a recording's saccades."""

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.checks import Columns, Floats, Indices
from .._data.internal import block_edges, core_view
from .._data.placement import Box
from .._data.recording import Recording
from .._detect.methods import DEFAULTS, detect

METHODS = ("select", "boehme", "most_salient", "random")  # in the order of targets::Method
_MAX_S = 0.15  # more is a blink that the tracker did not lose


@dataclass(frozen=True)
class Saccades:
    """The sample before each saccade, the one that sets off the detector, and the one after."""

    gaze: Recording
    start: Indices
    fired: Indices
    stop: Indices

    def columns(self) -> Columns:
        t, (x, y) = self.gaze.t, self.gaze.degrees()
        return {
            "onset_s": t[self.start],
            "fired_s": t[self.fired],
            "offset_s": t[self.stop],
            **{
                f"{name}_{axis}_deg": values[at]
                for name, at in (("start", self.start), ("fired", self.fired), ("end", self.stop))
                for axis, values in (("x", x), ("y", y))
            },
        }


def saccades_of(gaze: Recording, within: Box | None = None) -> Saccades:
    """The hysteresis detector's saccades between two fixations, both `within` these degrees."""
    found, t, (x, y) = detect(gaze, "hysteresis", bridge_s=0), gaze.t, gaze.degrees()
    steps = np.diff((found.labels == found.names.index("saccade")).astype(int), prepend=0, append=0)
    start, stop = np.flatnonzero(steps > 0) - 1, np.flatnonzero(steps < 0)
    inner = np.searchsorted(block_edges(gaze), start, "right") == np.searchsorted(
        block_edges(gaze), stop, "right"
    )
    start, stop = start[inner], stop[inner]
    sound = found.labels == found.names.index("fixation")
    lost = np.pad(np.isnan(x), 1)  # beside loss there is no speed, so the eye may be in flight
    sound &= ~lost[:-2] & ~lost[2:]
    if within is not None:
        sound &= (x >= within[0]) & (y >= within[1]) & (x <= within[2]) & (y <= within[3])
    # A slow tracker needs two steps for the briefest saccade.
    kept = sound[start] & sound[stop] & (t[stop] - t[start] <= _MAX_S + 2 * gaze.period_s)
    start, stop = start[kept], stop[kept]
    # The detector's window looks ahead, so the moment is taken from the step that has arrived.
    fast = np.hypot(np.diff(x), np.diff(y)) > DEFAULTS["hysteresis"]["high_deg_s"] * np.diff(t)
    arrivals = np.append(np.flatnonzero(fast) + 1, len(t))
    fired = np.minimum(arrivals[np.searchsorted(arrivals, start, "right")], stop - 1)
    return Saccades(gaze, start, fired, stop)


def predictor(
    method: str,
    corners: Box = (0, 0, 0, 0),
    *,
    per_frame: int = _core.saliency.PER_FRAME,
    frames: int = _core.saliency.FRAMES,
    rate: float = _core.saliency.RATE,
    seed: int = 0,
) -> _core.saliency.Predictor:
    return _core.saliency.Predictor(METHODS.index(method), per_frame, frames, rate, corners, seed)


def replay(
    model: _core.saliency.Predictor, saccades: Saccades, frames: _core.saliency.Frames
) -> dict[str, Columns]:
    """Its guesses at "onset", when the detector "fired" and at the "last" sample, and the "ideal".

    Each saccade is predicted before it is learned from, and `model` keeps what it learned.
    """
    view = core_view(saccades.gaze, *saccades.gaze.degrees())
    replayed = model.replay(view, frames, saccades.start, saccades.fired, saccades.stop)
    return {
        moment: dict(zip(("x", "y", "selected"), columns, strict=True))
        for moment, columns in replayed.items()
    }


def guesses(
    saccades: Saccades, frames: _core.saliency.Frames, corners: Box
) -> dict[str, tuple[Floats, Floats]]:
    """The landing points that each predictor expects, starting from its prior."""
    runs = {name: replay(predictor(name, corners), saccades, frames) for name in METHODS}
    by_name = {name: run["onset"] for name, run in runs.items()}
    by_name |= {"ideal": runs["select"]["ideal"], "select_fired": runs["select"]["fired"]}
    return {name: (columns["x"], columns["y"]) for name, columns in by_name.items()}


def error_ratio(
    errors: Floats, lengths: Floats, groups: Indices | None = None
) -> tuple[float, float, float]:
    """The mean squared error over the mean squared length, and its 95 % bootstrap interval.

    Both are given squared. `groups` says which saccades are drawn together, such as an observer's.
    """
    if not lengths.sum() > 0:
        return np.nan, np.nan, np.nan
    ratio = float(errors.sum() / lengths.sum())
    if groups is not None:
        codes = np.unique(groups, return_inverse=True)[1]
        errors, lengths = (np.bincount(codes, v).astype(float) for v in (errors, lengths))
    if len(errors) < 2:
        return ratio, np.nan, np.nan
    random = np.random.default_rng(0)
    draws = (random.integers(len(errors), size=len(errors)) for _ in range(1000))
    sums = np.array([(errors[draw].sum(), lengths[draw].sum()) for draw in draws])
    sums = sums[sums[:, 1] > 0]
    low, high = np.percentile(sums[:, 0] / sums[:, 1], [2.5, 97.5])
    return ratio, float(low), float(high)
