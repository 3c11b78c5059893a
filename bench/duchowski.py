"""Duchowski's moving-dot experiment on simulated gaze, and his two rates on Lund2013."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gazecore as gz
from gazecore import simulation as sim
from gazecore._detect.methods import DEFAULTS
from gazecore.kernels._frame_regions import RULES

from .accuracy import LABELLERS, Labeller, measures, named
from .data import Trial, trials
from .measure import table

# The paper's three spatial and two temporal levels, at 16 frames a second.
PUBLISHED: dict[str, Any] = {
    "frame_rate_hz": 16,
    "pixel_deg": 0.08,
    "cell_deg": 0.64,
    "span_s": 0.25,
}
METHODS: dict[str, Labeller] = LABELLERS | {
    "wavelet, the paper's alpha": partial(named, method="wavelet", alpha=0.05),
    "wavelet3d, the paper's settings": partial(named, method="wavelet3d", **PUBLISHED),
}
MOVING_DOT = sim.Settings(
    sequence=sim.Sequence(weights=(1, 1, 0.5)),
    fixation=sim.Fixations(duration_s=sim.Draw(0.3, 1), jitter_deg_s=sim.Draw(0, 1)),
    saccade=sim.Saccades(amplitude_deg=sim.Draw(2, 16)),
    pursuit=sim.Pursuits(duration_s=sim.Draw(0.4, 1), velocity_deg_s=sim.Draw(5, 30)),
    microsaccades=sim.Microsaccades(rate_hz=0),
    catch_ups=sim.CatchUps(rate_hz=0),
    pso=sim.Oscillations(probability=0),
    blinks=sim.Blinks(rate_hz=0),
    tracker=sim.Tracker(rms_s2s_deg=0.15),
)


def viewings(first_seed: int = 0) -> list[Trial]:
    """As many as the paper's seven viewers of three films gave, each of 8 s at 60 Hz."""
    runs = (gz.simulate(8, 60, seed=first_seed + k, settings=MOVING_DOT) for k in range(21))
    return [Trial(gaze, [labels]) for gaze, labels in runs]


def rates(
    corpus: Sequence[Trial], labels: Sequence[NDArray[np.str_]], over_deg: float = 0
) -> tuple[float, float]:
    """The share of true saccades that were found, and of found ones that are true.

    Saccades pair off one to one, and only if they share a sample. With `over_deg`, each share is of
    the saccades that are larger, whatever the size of their partners.
    """
    counts = np.zeros((2, 2))
    for trial, own in zip(corpus, labels, strict=True):
        found = _saccades(trial.gaze, own)
        for coder in trial.coders:
            true = _saccades(trial.gaze, coder)
            shared = np.minimum.outer(true[1], found[1]) - np.maximum.outer(true[0], found[0])
            paired = [np.zeros(n, bool) for n in shared.shape]
            while shared.size and shared.max() > 0:
                i, j = np.unravel_index(shared.argmax(), shared.shape)
                paired[0][i] = paired[1][j] = True
                shared[i, :] = shared[:, j] = 0
            for k, side in enumerate((true, found)):
                counted = ~(side[2] <= over_deg) if over_deg else np.ones(len(side[2]), bool)
                counts[k] += paired[k][counted].sum(), counted.sum()
    hit, correct = counts[:, 0] / np.maximum(counts[:, 1], 1)
    return hit, correct


def _saccades(gaze: gz.Recording, labels: NDArray[np.str_]) -> NDArray[np.float64]:
    """The rows start, stop and amplitude."""
    start, stop = np.flatnonzero(np.diff(labels == "saccade", prepend=0, append=0)).reshape(-1, 2).T
    x, y = gaze.degrees()
    first = np.where(np.isnan(x[np.maximum(start - 1, 0)]), start, np.maximum(start - 1, 0))
    return np.array([start, stop, np.hypot(x[stop - 1] - x[first], y[stop - 1] - y[first])])


def _percent(*shares: float) -> str:
    return " / ".join(f"{share:.1%}" for share in shares)


def moving_dot() -> None:
    corpus = viewings()

    def detectors() -> Iterator[list[str]]:
        for name, label in METHODS.items():
            labels = [label(k.gaze) for k in corpus]
            f1 = measures(corpus, labels, "f1")
            yield [name, _percent(*rates(corpus, labels)), f"{f1['pursuit']:.2f}"]

    def readings() -> Iterator[list[str]]:
        for name, settings in (("the paper's", PUBLISHED), ("default", DEFAULTS["wavelet3d"])):
            for rule in RULES:
                labels = []
                for trial in corpus:
                    t, x, y = trial.gaze.t, trial.gaze.x, trial.gaze.y
                    lit = gz.kernels.frame_regions(t, x, y, rule=rule, **settings)[0]  # type: ignore[arg-type]
                    frame = np.floor((t - t[0] + 1e-6) * settings["frame_rate_hz"])
                    labels.append(np.where(np.isin(frame, lit), "fixation", "saccade"))
                kept = np.concatenate(labels) != "saccade"
                fast = np.concatenate([k.coders[0] for k in corpus]) == "saccade"
                shares = 1 - kept[fast].mean(), kept[~fast].mean()
                yield [name, rule, _percent(*rates(corpus, labels)), _percent(*shares)]

    table(["Method", "Hit rate / correctness", "Pursuit F1"], detectors())
    print()
    table(["Settings", "Rule", "Hit rate / correctness", "Saccade gone / rest left"], readings())


def coded() -> None:
    corpus = trials("lund2013", "test")

    def rows() -> Iterator[list[str]]:
        for name, label in METHODS.items():
            labels = [label(k.gaze) for k in corpus]
            yield [name, *(_percent(*rates(corpus, labels, over)) for over in (1, 0))]

    print("Hit rate / correctness on Lund2013.\n")
    table(["Method", "Saccades over 1°", "All saccades"], rows())
