"""A sequence like Böhme et al.'s first, and simulated observers of it.

One square crosses the picture from corner to corner, and two others pop in and out. An observer
pursues the first, looks at most of those that pop in, and now and then looks at nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import gazecore as gz

SCREEN = gz.Screen(px=(360, 288), cm=(40, 30), distance_cm=50)
DURATION_S, FRAME_HZ, GAZE_HZ, HALF_SIDE = 30, 25, 240, 6


@dataclass(frozen=True)
class Pop:
    start_s: float
    stop_s: float
    at: complex  # x + y i, in pixels


def pops(seed: int) -> list[Pop]:
    random, found = np.random.default_rng(seed), []
    for _ in range(2):
        time_s = random.uniform(0.5, 2)
        while time_s < DURATION_S:
            stop_s = time_s + random.uniform(0.8, 1.5)
            at = complex(random.uniform(30, 330), random.uniform(30, 258))
            found.append(Pop(time_s, stop_s, at))
            time_s = stop_s + random.uniform(1, 3)
    return sorted(found, key=lambda pop: pop.start_s)


def mover(time_s: float) -> complex:
    return 30 + 30j + (300 + 228j) * time_s / DURATION_S


def frames(popping: list[Pop]) -> Iterator[tuple[float, NDArray[np.float64]]]:
    def covered(center: float, pixels: int) -> NDArray[np.float64]:
        return np.clip(HALF_SIDE + 0.5 - abs(np.arange(pixels) - center), 0, 1)

    for time_s in np.arange(DURATION_S * FRAME_HZ) / FRAME_HZ:
        shown = [mover(time_s), *(p.at for p in popping if p.start_s <= time_s < p.stop_s)]
        squares = [np.outer(covered(at.imag, 288), covered(at.real, 360)) for at in shown]
        yield time_s, 0.2 + 0.7 * np.max(squares, axis=0)


def observer(popping: list[Pop], seed: int) -> gz.Recording:
    random = np.random.default_rng(seed)
    t = np.arange(DURATION_S * GAZE_HZ) / GAZE_HZ
    moving = np.array([mover(time_s) for time_s in t])

    # When the eye leaves, and for what place; None is the moving square.
    glances: list[tuple[float, complex | None]] = [
        (pop.start_s + random.uniform(0.18, 0.3), pop.at)
        for pop in popping
        if random.random() < 0.8
    ]
    for time_s in random.uniform(0, DURATION_S, 5):
        glances.append((time_s, complex(random.uniform(30, 330), random.uniform(30, 258))))
    returns = [time_s + random.uniform(0.35, 0.7) for time_s, _ in glances]
    glances += [(time_s, None) for time_s in returns]

    gaze, free_s = moving.copy(), 0.0
    for time_s, place in sorted(glances, key=lambda glance: glance[0]):
        first = int(max(time_s, free_s) * GAZE_HZ)
        if first >= len(t):
            break
        goal = moving[first:] if place is None else np.full(len(t) - first, place)
        start = gaze[first]
        gain = complex(random.normal(0.95, 0.06), random.normal(0, 0.04))
        miss = (goal[0] - start) * (gain - 1)
        duration_s = 0.021 + 0.0022 * abs(goal[0] - start) / 8
        share = np.minimum((t[first:] - t[first]) / duration_s, 1)
        gaze[first:] = start + (goal + miss - start) * share**3 * (10 - 15 * share + 6 * share**2)
        free_s = t[first] + duration_s + 0.15
    x, y = random.normal([gaze.real, gaze.imag], 0.1)
    return gz.Recording(t, x, y, unit="px", screen=SCREEN)
