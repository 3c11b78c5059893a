"""Saccade targets from saliency: Böhme et al.'s figures 2 and 3, and the selecting predictor."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl

import gazecore as gz
from gazecore import _core
from gazecore._base.checks import Columns
from gazecore._data.placement import Box, Placement
from gazecore._live.stream import as_frames
from gazecore._prediction import targets
from gazecore._video.file import Video

from . import squares
from .data import SCREENS, Floats, folder
from .measure import table

LUND = SCREENS["lund2013"]
# Of an observer's numbers; see targets.hpp.
PREFERENCES, CENTER, DRIFT = slice(1, 11), slice(11, 13), slice(13, 16)


@dataclass(frozen=True)
class Viewing:
    observer: str
    split: str
    stimulus: str
    saccades: targets.Saccades
    frames: _core.saliency.Frames
    corners: Box


@cache
def lund() -> list[Viewing]:
    """Every recording whose stimulus is at hand, with the saccades that stay on the screen."""
    root, found = folder("lund2013"), []
    screen = Placement((1024, 768), LUND, None).corners()
    for stimulus in sorted((root / "stimuli").iterdir()):
        video = Video(stimulus)
        candidates = gz.find_candidates(stimulus, LUND, place="center", progress=False)
        frames, corners = as_frames(candidates), Placement(video.size, LUND, "center").corners()
        for path in sorted(root.glob(f"*/*_{stimulus.stem.removesuffix('1024x768')}.csv.gz")):
            saccades = targets.saccades_of(gz.read(path, x=1, y=2, screen=LUND, unit="px"), screen)
            found.append(
                Viewing(path.name[:4], path.parent.name, stimulus.name, saccades, frames, corners)
            )
    return found


@cache
def synthetic(split: str) -> list[Viewing]:
    """Four simulated observers of one sequence. The two splits share neither."""
    seed = {"train": 0, "test": 100}[split]
    popping, finder = squares.pops(seed), gz.CandidateFinder(squares.SCREEN)
    frames = as_frames(pl.concat(finder.push(*shown) for shown in squares.frames(popping)))
    corners = Placement((360, 288), squares.SCREEN, None).corners()
    seen = [targets.saccades_of(squares.observer(popping, seed + k)) for k in range(1, 5)]
    return [Viewing(str(k), split, "squares", s, frames, corners) for k, s in enumerate(seen)]


def groups() -> dict[str, list[Viewing]]:
    return {
        "Lund2013 train": [v for v in lund() if v.split == "train"],
        "Lund2013 test": [v for v in lund() if v.split == "test"],
        "Lund2013, all": lund(),
        "its images": [v for v in lund() if v.stimulus.endswith(".png")],
        "its videos": [v for v in lund() if v.stimulus.endswith(".avi")],
        "squares": synthetic("test"),
    }


def judged(viewings: list[Viewing], method: str, **settings: Any) -> Columns:
    """Squared errors by moment. An observer starts at the prior, and learns across recordings."""
    names, learned, parts = sorted({v.observer for v in viewings}), dict[str, Floats](), []
    for seed, viewing in enumerate(viewings):
        model = targets.predictor(method, viewing.corners, seed=seed, **settings)
        model.observer = learned.get(viewing.observer, model.observer)
        found = targets.replay(model, viewing.saccades, viewing.frames)
        learned[viewing.observer] = model.observer
        c = viewing.saccades.columns()
        found["length"] = {"x": c["start_x_deg"], "y": c["start_y_deg"]}
        found["held"] = {"x": c["fired_x_deg"], "y": c["fired_y_deg"]}
        part = {
            name: (guess["x"] - c["end_x_deg"]) ** 2 + (guess["y"] - c["end_y_deg"]) ** 2
            for name, guess in found.items()
        }
        part |= {f"selected_{name}": found[name]["selected"] for name in ("onset", "fired")}
        part["observer"] = np.full(len(c["onset_s"]), names.index(viewing.observer))
        part["delay_s"] = c["fired_s"] - c["onset_s"]
        parts.append(part)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def ratio(errors: Columns, moment: str) -> float:
    return float(errors[moment].sum() / errors["length"].sum())


def _with_interval(errors: Columns, moment: str) -> str:
    value, low, high = targets.error_ratio(errors[moment], errors["length"], errors["observer"])
    return f"{value:.3f} ({low:.2f} to {high:.2f})"


def blind(viewings: list[Viewing]) -> list[Viewing]:
    none = _core.saliency.Frames([], np.zeros(1, np.intp), [], [], [])
    return [replace(v, frames=none) for v in viewings]


def misled(viewings: list[Viewing]) -> list[Viewing]:
    """Each with the candidates of the next stimulus of its kind, or of the other squares."""
    if viewings[0].stimulus == "squares":
        return [replace(v, frames=synthetic("train")[0].frames) for v in viewings]
    frames = {v.stimulus: v.frames for v in lund()}

    def other(name: str) -> str:
        alike = [n for n in frames if n[-3:] == name[-3:]]
        return alike[(alike.index(name) + 1) % len(alike)]

    return [replace(v, frames=frames[other(v.stimulus)]) for v in viewings]


def run() -> None:
    """Mean squared error over mean squared saccade length."""
    print("Error ratios, with 95 % intervals from resampling observers.\n")
    columns = [dict(_summary(viewings)) for viewings in groups().values()]
    table(["", *groups()], ([row, *(c[row] for c in columns)] for row in columns[0]))
    print("\nFigure 2: S / ideal against L, with M = 1.\n")
    _figure("L", {n: {"per_frame": n, "frames": 1} for n in (1, 2, 5, 10, 20, 30)})
    print("\nFigure 3: S / ideal against M, with L = 10.\n")
    _figure("M", {n: {"per_frame": 10, "frames": n} for n in (1, 2, 4, 8, 16)})


def _summary(viewings: list[Viewing]) -> Iterator[tuple[str, str]]:
    paper = {"per_frame": 10, "frames": 1}
    mixed, ours = judged(viewings, "boehme", **paper), judged(viewings, "select")
    controls = {"no candidates": blind(viewings), "wrong candidates": misled(viewings)}
    others = {name: judged(changed, "select") for name, changed in controls.items()}
    yield "saccades, observers", f"{len(ours['length'])}, {len({v.observer for v in viewings})}"
    yield "random", _with_interval(judged(viewings, "random", **paper), "onset")
    yield "most salient", _with_interval(judged(viewings, "most_salient", **paper), "onset")
    yield "S", _with_interval(mixed, "onset")
    yield "ideal", _with_interval(mixed, "ideal")
    for moment, words in (("onset", "at onset"), ("fired", "on detection")):
        yield f"selecting, {words}", _with_interval(ours, moment)
        yield f"{words}, chose a candidate", f"{ours[f'selected_{moment}'].mean():.0%}"
        for name, errors in others.items():
            yield f"{words}, {name}", _with_interval(errors, moment)
    yield "on detection, the eye's position", _with_interval(ours, "held")
    yield "median time to detection", f"{np.median(ours['delay_s']) * 1000:.0f} ms"


def _figure(name: str, settings: dict[int, dict[str, int]]) -> None:
    def cell(viewings: list[Viewing], value: int) -> str:
        errors = judged(viewings, "boehme", **settings[value])
        return f"{ratio(errors, 'onset'):.2f} / {ratio(errors, 'ideal'):.2f}"

    rows = ([value, *(cell(group, value) for group in groups().values())] for value in settings)
    table([name, *groups()], rows)


def fitted_prior(viewings: list[Viewing], passes: int = 30, rate: float = 0.005) -> Floats:
    """What the predictor learns here from no preference, as the mean over its later passes."""
    model, random = targets.predictor("select", rate=rate), np.random.default_rng(0)
    learned = [model.observer]
    learned[0][PREFERENCES], learned[0][DRIFT] = 0, (0, 0, 3)
    for _ in range(passes):
        for k in random.permutation(len(viewings)):
            model.observer = learned[-1]
            targets.replay(model, viewings[k].saccades, viewings[k].frames)
            learned.append(model.observer)
            learned[-1][0] = learned[-1][CENTER] = 0
    return np.asarray(np.mean(learned[len(learned) // 2 :], axis=0))


def prior() -> None:
    """The numbers that an Observer starts from, by training data alone."""
    numbers = fitted_prior([v for v in lund() if v.split == "train"])
    print("preferences:", ", ".join(f"{v:.2f}" for v in numbers[PREFERENCES]))
    print("pull, momentum, spread:", ", ".join(f"{v:.2f}" for v in numbers[DRIFT]))
