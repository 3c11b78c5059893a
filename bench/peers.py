"""Other packages, behind our kind of interface."""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gazecore as gz

_REMODNAV_NAMES = {"FIXA": "fixation", "SACC": "saccade", "ISAC": "saccade", "PURS": "pursuit"}


def remodnav(gaze: gz.Recording) -> NDArray[np.str_]:
    """REMoDNaV's label for each sample, with its windows widened to what a slow rate allows."""
    from remodnav import EyegazeClassifier

    logging.disable(logging.WARNING)
    rate = gaze.rate_hz

    def odd_window(seconds: float) -> float:
        return (max(int(seconds * rate) | 1, 3) + 0.1) / rate

    classifier = EyegazeClassifier(
        px2deg=1.0,
        sampling_rate=rate,
        min_saccade_duration=max(0.01, 1.1 / rate),
        min_intersaccade_duration=max(0.04, 2.1 / rate),
        lowpass_cutoff_freq=4.0,
    )
    x, y = (np.array(axis) for axis in gaze.degrees())
    # Its smoothing raises on loss near either end, so that is bridged first.
    mend = np.isnan(x) & (np.minimum(gaze.t - gaze.t[0], gaze.t[-1] - gaze.t) < 0.2)
    for axis in (x, y):
        axis[mend] = np.interp(gaze.t[mend], gaze.t[~np.isnan(axis)], axis[~np.isnan(axis)])
    data: Any = np.rec.fromarrays([x, y], dtype=[("x", float), ("y", float)])
    prepared = classifier.preproc(
        data, savgol_length=odd_window(0.019), median_filter_length=odd_window(0.05)
    )
    labels = np.full(len(gaze), "lost", "U8")
    for event in classifier(prepared):
        start, stop = (round(event[key] * rate) for key in ("start_time", "end_time"))
        labels[start:stop] = _REMODNAV_NAMES.get(event["label"], "pso")
    return labels


def i2mc(gaze: gz.Recording) -> NDArray[np.str_]:
    """I2MC's fixations, with its defaults. They are in pixels of a Tobii TX300, 43 to a degree."""
    import I2MC

    np.random.seed(0)  # noqa: NPY002  # its k-means draws from the global generator
    x, y = (43 * axis for axis in gaze.degrees())
    data = {"time": gaze.t * 1e3, "average_X": x + 960, "average_Y": y + 540}
    options = {"xres": 1920, "yres": 1080, "missingx": -1920, "missingy": -1080}
    fixations = I2MC.I2MC(data, options | {"freq": round(gaze.rate_hz)}, logging=False)[0]
    labels = np.full(len(gaze), "other", "U8")
    for start, end in zip(fixations["start"], fixations["end"], strict=True) if fixations else ():
        labels[int(start) : int(end) + 1] = "fixation"
    return labels
