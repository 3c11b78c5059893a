"""The published algorithms on bare arrays, to call, check and time.

Contiguous float64 arrays are used as they are, and anything else is converted first. Time is in
seconds and positions are in degrees. Nothing is repaired here: `Recording` does that.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.checks import loose_flag, positive, whole
from .._core import SigmoidFit
from .._detect.methods import DEFAULTS
from ._frame_regions import frame_regions
from ._haar import haar, inverse_haar
from ._tensor import tensor_invariants

__all__ = [
    "SigmoidFit",
    "densest_center",
    "fit_sigmoid",
    "frame_regions",
    "haar",
    "hysteresis",
    "inverse_haar",
    "predict_ns",
    "saccade_profile",
    "tensor_invariants",
]


def hysteresis(
    t: ArrayLike,
    x: ArrayLike,
    y: ArrayLike,
    *,
    high_deg_s: float = DEFAULTS["hysteresis"]["high_deg_s"],
    low_deg_s: float = DEFAULTS["hysteresis"]["low_deg_s"],
) -> NDArray[np.bool_]:
    """The saccade mask of Böhme et al.

    A sample's speed is that of the step arriving at it. A saccade is a run of samples above
    `low_deg_s` of which at least one is above `high_deg_s`. A lost sample ends a run.

    >>> hysteresis([0, 0.01, 0.02, 0.03, 0.04], [0, 0.1, 0.5, 3, 3.1], [0] * 5).tolist()
    [False, False, True, True, False]
    """
    return _core.hysteresis(t, x, y, high_deg_s, low_deg_s)


def predict_ns(
    x: ArrayLike,
    y: ArrayLike,
    saccade: ArrayLike | None,
    *,
    history: int,
    steps: int = 1,
    alpha: float = 0.001,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The NS predictor of Böhme et al.: at each sample, where gaze will be `steps` later.

    It mixes the last `history` positions, back to the end of the last `saccade` (a mask) or loss,
    and learns the mix as it goes. Within those it gives NaN. With no mask it is their M2.

    >>> import numpy as np
    >>> x, _ = predict_ns(np.arange(200.0), np.zeros(200), None, history=2, alpha=0.1)
    >>> x[[0, -1]].round(6).tolist()
    [0.0, 200.0]
    """
    mask = None if saccade is None else np.asarray(saccade)
    if mask is not None and (mask.dtype != bool or mask.ndim != 1):
        raise _core.GazecoreError(
            f"saccade must be a row of True and False, got {mask.dtype} of shape {mask.shape}"
        )
    return _core.stream.predict_ns(
        x,
        y,
        None if mask is None else mask.view(np.uint8),
        whole("history", history, 2, 256),
        whole("steps", steps, 1, 256),
        positive("alpha", alpha, or_zero=True),
    )


def fit_sigmoid(t: ArrayLike, angle: ArrayLike, *, grid: bool = False) -> SigmoidFit:
    """Metodiev's least-squares fit of `angle = a / (1 + exp((t0 - t) / b))`.

    The angle is measured from where the saccade began, and NaN is skipped. By default one estimate
    is refined by damped Gauss-Newton steps; `grid` takes plain steps from the paper's grid of
    starts and keeps the lowest RSD. A fit that fails does not raise: see `converged` and `status`.

    >>> import numpy as np
    >>> t = np.arange(25) / 500
    >>> fit = fit_sigmoid(t, 8 / (1 + np.exp((0.024 - t) / 0.005)))
    >>> fit.converged, round(fit.amplitude, 6), round(fit.peak_velocity, 3)
    (True, 8.0, 400.0)
    """
    return _core.fit_sigmoid(t, angle, loose_flag("grid", grid))


def densest_center(
    x: ArrayLike, y: ArrayLike, weights: ArrayLike, radius: float
) -> tuple[float, float]:
    """The point with the most weight closer to it than `radius`, after Wang, Chen and Chen.

    Of equals, the first wins. Points with NaN are left out, and with none left the result is NaN.

    >>> densest_center([0, 5, 5.4, 5.8], [0, 1, 1, 1], [2, 1, 1, 1], 0.5)
    (5.4, 1.0)
    """
    return _core.attention.densest_center(x, y, weights, positive("radius", radius))


def saccade_profile(samples: int, skewness: float) -> NDArray[np.float64]:
    """The speed of one of Fuhl et al.'s simulated saccades, as a share of its peak.

    It is the gamma density of this skewness (-2 to 2), between the points where it falls to 1 %.

    >>> int(saccade_profile(20, 1.0).argmax())
    4
    """
    return _core.saccade_profile(whole("samples", samples, 0, 10**8), skewness)
