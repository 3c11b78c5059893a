"""The detectors against human coders, on the test splits."""

import multiprocessing
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from numpy.typing import NDArray

import gazecore as gz
from gazecore._detect.methods import DEFAULTS

from .data import Trial, trials
from .measure import peak_bytes, table
from .peers import remodnav

Labeller = Callable[[gz.Recording], NDArray[np.str_]]

CLASSES = {
    "lund2013": ("fixation", "saccade", "pso", "pursuit"),
    "gazecom": ("fixation", "saccade", "pursuit"),
    "hmr": ("fixation", "saccade", "pursuit"),
}


def named(gaze: gz.Recording, **options: object) -> NDArray[np.str_]:
    found = gz.detect(gaze, **options)  # type: ignore[arg-type]
    return np.array(found.names)[found.labels]


LABELLERS: dict[str, Labeller] = {
    **{method: partial(named, method=method) for method in DEFAULTS},
    "REMoDNaV": remodnav,
}


def measures(
    corpus: Sequence[Trial], labels: Sequence[NDArray[np.str_]], column: str
) -> dict[str, float]:
    """One measure of each class, pooled over recordings and coders. "undefined" is a class here."""
    pairs = [(coder, own) for k, own in zip(corpus, labels, strict=True) for coder in k.coders]
    truth = [np.where(coder == "undefined", "other", coder) for coder, _ in pairs]
    return dict(gz.score(truth, [own for _, own in pairs]).classes.select("label", column).rows())


def agreement(name: str, label: Labeller) -> str:
    """Kappa on Lund2013 and F1 on the others, whose coders count a pso as saccade."""
    corpus = trials(name, "test")
    labels = [label(k.gaze) for k in corpus]
    if "pso" not in CLASSES[name]:
        labels = [np.where(own == "pso", "saccade", own) for own in labels]
    found = measures(corpus, labels, "kappa" if name == "lund2013" else "f1")
    return " / ".join(f"{found[c]:.3f}".lstrip("0") if found[c] else "-" for c in CLASSES[name])


def run() -> None:
    def at_rate(rate_hz: float) -> Labeller:
        def label(gaze: gz.Recording) -> NDArray[np.str_]:
            other = gz.resample(gaze, rate_hz)
            return named(other)[np.minimum(np.searchsorted(other.t, gaze.t - 1e-6), len(other) - 1)]

        return label

    def rows() -> Iterator[list[str]]:
        for name, label in LABELLERS.items():
            yield [name, agreement("lund2013", label), agreement("gazecom", label)]
        swapped = agreement("lund2013", at_rate(250)), agreement("gazecom", at_rate(500))
        yield ["ferns, each corpus at the other's rate", *swapped]

    print("Fixation / saccade / (pso) / pursuit, with default settings.\n")
    table(["Method", "Lund2013, kappa", "GazeCom, F1"], rows())


def trained() -> None:
    def rows() -> Iterator[list[str]]:
        for name in CLASSES:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                model, time_s, memory = pool.submit(_train, name).result()
            figures = agreement(name, partial(named, model=model))
            yield [name, figures, f"{time_s:.0f} s", f"{memory / 1e9:.1f} GB"]
        for name in CLASSES:
            own = [k.gaze for k in trials(name, "train")]
            model = gz.train(like=max(own, key=len), progress=False)
            yield [
                f"{name}, `like` one recording",
                agreement(name, partial(named, model=model)),
                "",
                "",
            ]

    gz.set_threads(None)
    table(["Trained on", "Agreement", "Time", "Peak memory"], rows())


def _train(name: str) -> tuple[gz.Model, float, float]:
    corpus, start = trials(name, "train"), time.perf_counter()
    model = gz.train([k.gaze for k in corpus], [k.coders[0] for k in corpus], progress=False)
    return model, time.perf_counter() - start, peak_bytes()


def robustness() -> None:
    """Saccade event F1 as Lund2013 is thinned and noise is added."""
    corpus = [k for k in trials("lund2013", "test") if k.gaze.rate_hz == 500]

    def event_f1(label: Labeller, stride: int, noise_deg: float) -> str:
        random, labels = np.random.default_rng(0), []
        for trial in corpus:
            t = trial.gaze.t[::stride]
            x, y = (a[::stride] + random.normal(0, noise_deg, len(t)) for a in trial.gaze.degrees())
            # Each label goes back to the samples of the step that arrives at it.
            step = np.minimum(-(-np.arange(len(trial.gaze)) // stride), len(t) - 1)
            labels.append(label(gz.Recording(t, x, y))[step])
        return f"{measures(corpus, labels, 'event_f1')['saccade']:.2f}"

    table(
        ["Hz", "Noise", *LABELLERS],
        (
            [
                f"{500 / stride:.3g}",
                f"{noise}°",
                *(event_f1(f, stride, noise) for f in LABELLERS.values()),
            ]
            for stride in (2, 4, 8, 16)
            for noise in (0, 0.1, 0.3)
        ),
    )
