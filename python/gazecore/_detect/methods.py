"""The one entry point of the detectors, and their settings."""

from typing import Literal, TypeAlias

from .. import _core
from .._base.checks import Labels, flag, instance, one_of, positive, read_only
from .._core import GazecoreError
from .._data.detection import Detection
from .._data.events import SPEED_WINDOW_S
from .._data.recording import Recording
from .model import Model

Method: TypeAlias = Literal["ferns", "hysteresis", "ivt", "idt", "engbert", "wavelet", "wavelet3d"]

DEFAULT_METHOD: Method = "ferns"
_BLINKS = {"min_blink_s": 0.03, "max_blink_s": 0.7, "blink_margin_s": 0.15}
DEFAULTS: dict[Method, dict[str, float]] = {
    "ferns": {"pursuit": True},
    "hysteresis": {
        "high_deg_s": 160.0,
        "low_deg_s": 20.0,
        "window_s": SPEED_WINDOW_S,
        "min_saccade_s": 0.0,
        "min_fixation_s": 0.02,
    },
    "ivt": {
        "threshold_deg_s": 40.0,
        "window_s": 0.008,
        "min_saccade_s": 0.01,
        "min_fixation_s": 0.02,
    },
    "idt": {"dispersion_deg": 1.0, "min_fixation_s": 0.06},
    "engbert": {
        "factor": 6.0,
        "min_noise_deg_s": 0.5,
        "min_saccade_s": 0.012,
        "min_fixation_s": 0.02,
    },
    "wavelet": {
        "min_span_s": 0.01,
        "max_span_s": 0.1,
        "alpha": 0.01,
        "factor": 6.0,
        "min_amplitude_deg": 0.3,
        "min_saccade_s": 0.0,
        "min_fixation_s": 0.02,
        "pursuit": True,
        "min_pursuit_deg": 1.5,
        "min_pursuit_deg_s": 0.5,
    },
    "wavelet3d": {
        "frame_rate_hz": 30.0,
        "pixel_deg": 1.28,
        "cell_deg": 1.28,
        "span_s": 0.1,
        "alpha": 0.05,
    },
}
# Zero turns these off, as it does every duration.
_OPTIONAL = ("alpha", "min_amplitude_deg", "min_pursuit_deg", "min_pursuit_deg_s")


def detect(
    gaze: Recording,
    method: Method = DEFAULT_METHOD,
    *,
    model: Model | None = None,
    **options: float,
) -> Detection:
    """Label every sample.

    "ferns" needs no tuning. It takes a `model` in place of the default one, and `pursuit=False` for
    still stimuli. The other methods are "hysteresis" (Böhme et al.), "ivt", "idt" (Salvucci and
    Goldberg), "engbert" (Engbert and Kliegl), and Duchowski's "wavelet" and frame-based
    "wavelet3d". `options` replace their settings, which are in degrees and seconds; the result's
    `settings` lists them all.

    >>> gaze = Recording([0, 0.02, 0.04, 0.06], [0, 0, 5, 5], [0, 0, 0, 0])
    >>> found = detect(gaze, "ivt", threshold_deg_s=50)
    >>> [found.names[code] for code in found.labels]
    ['fixation', 'fixation', 'saccade', 'fixation']
    """
    settings = settle(method, options)
    instance("gaze", gaze, Recording)
    if method == "ferns":
        ferns = Model.default() if model is None else instance("model", model, Model)
        codes, names, confidence = ferns._label(gaze, bool(settings["pursuit"]))
        found = Detection(gaze, codes, names)
        found._confidence = read_only(confidence)
    elif model is not None:
        raise GazecoreError(f"a model belongs to the method 'ferns', not to {method!r}")
    else:
        found = Detection(gaze, _label(gaze, method, dict(settings)))
    found._settings = {"method": method, **settings} | ({"model": model} if model else {})
    return found


def settle(method: str, options: dict[str, float]) -> dict[str, float]:
    """Every setting of a method, checked."""
    settings = DEFAULTS[one_of("method", method, DEFAULTS)] | ({} if method == "ferns" else _BLINKS)
    for name, value in options.items():
        if name not in settings:
            raise GazecoreError(f"{method} has no setting {name!r}; it has {', '.join(settings)}")
        is_duration = name.endswith("_s") and not name.endswith("_deg_s")
        settings[name] = (
            flag(name, value)
            if isinstance(settings[name], bool)
            else positive(name, value, or_zero=is_duration or name in _OPTIONAL)
        )
    return settings


def _label(gaze: Recording, method: Method, settings: dict[str, float]) -> Labels:
    view = gaze._view(*gaze.degrees())
    blinks = _core.BlinkRule(*(settings.pop(name) for name in _BLINKS))
    if method == "idt":
        return _core.detect_idt(view, blinks, **settings)
    if method == "engbert":
        return _core.detect_engbert(view, blinks, **settings)
    if method == "wavelet":
        return _core.wavelet.detect_series(view, blinks, **settings)
    if method == "wavelet3d":
        return _core.wavelet.detect_frames(view, blinks, **settings)
    if method == "ivt":
        settings["high_deg_s"] = settings["low_deg_s"] = settings.pop("threshold_deg_s")
    return _core.detect_by_speed(view, blinks, **settings)
