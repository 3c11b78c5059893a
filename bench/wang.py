"""Wang, Chen and Chen's crosshair experiment on simulated gaze, and the densest centre's cost."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl

import gazecore as gz

from .data import Floats
from .measure import check, duration, seconds, table

TARGETS = np.array([-8, 4j, 8])
RATE_HZ, LOOK_S, VIEWERS = 120, 4, 100
MERGE_DEG = 1.25  # as in the paper, the least in the sweep that leaves one region to a crosshair


def viewing(seed: int, *, glance_share: float = 0.25, noise_deg: float = 0.1) -> gz.Recording:
    """Each crosshair in turn, with white noise on each axis.

    For `glance_share` of the time, in three glances, gaze rests on one spot 0.5 to 0.9 degrees off.
    """
    random, size, parts = np.random.default_rng(seed), RATE_HZ * LOOK_S, []
    for before, target in zip(np.r_[TARGETS[0], TARGETS[:-1]], TARGETS, strict=True):
        look = np.full(size, target)
        query = random.uniform(0.5, 0.9) * np.exp(2j * np.pi * random.uniform())
        for third in np.split(look, 3):
            length = round(glance_share * len(third))
            start = random.integers(20, len(third) - length)
            third[start : start + length] += query
        look[:6] = before + (target - before) * (1 - np.cos(np.arange(1, 7) * np.pi / 6)) / 2
        parts.append(look)
    path = np.concatenate(parts)
    x, y = random.normal([path.real, path.imag], noise_deg)
    return gz.Recording(np.arange(len(path)) / RATE_HZ, x, y)


def errors(regions: pl.DataFrame) -> Floats:
    """The mean distance to the nearest target, of the densest centres and of the means."""
    centres = (
        regions[f"{p}x_deg"].to_numpy() + 1j * regions[f"{p}y_deg"].to_numpy()
        for p in ("", "mean_")
    )
    return np.array([np.abs(c[:, None] - TARGETS).min(1).mean() for c in centres])


def crosshairs() -> None:
    def centres() -> Iterator[list[str]]:
        for share, noise, merge in (
            *((share, 0.1, MERGE_DEG) for share in (0.25, 0.1, 0)),
            *((0.25, noise, MERGE_DEG) for noise in (0.05, 0.2)),
            (0.25, 0.1, 1),
        ):
            views = (viewing(k, glance_share=share, noise_deg=noise) for k in range(VIEWERS))
            regions = pl.concat(gz.attention_regions(gaze, merge_deg=merge) for gaze in views)
            dense, mean = errors(regions)
            figures = f"{dense:.3f}°", f"{mean:.3f}°", f"{dense / mean:.2f}"
            yield [
                f"{share:.0%}",
                f"{noise}°",
                f"{merge}",
                f"{regions.height / VIEWERS:.2f}",
                *figures,
            ]

    def sweep(name: str, values: tuple[float, ...], **fixed: float) -> None:
        def row(value: float) -> list[str]:
            found = [gz.attention_regions(gaze, **{name: value}, **fixed) for gaze in views]
            figures = (r.select(pl.len(), pl.sum("samples"), pl.max("spread_deg")) for r in found)
            groups, kept, spread = pl.concat(figures).mean().row(0)
            return [f"{value:g}", f"{groups:.1f}", f"{kept / len(views[0]):.1%}", f"{spread:.2f}°"]

        print()
        table([f"`{name}`", "Groups", "Samples kept", "Largest spread"], map(row, values))

    table(
        ["Glances", "Noise", "`merge_deg`", "Regions", "Densest centre", "Mean", "Ratio"], centres()
    )
    views = [viewing(k) for k in range(VIEWERS)]
    sweep("threshold_deg_s", (5, 10, 20, 30, 45, 60, 100, 150), merge_deg=0, min_dwell_s=0)
    sweep("merge_deg", (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2))


def brute_force(x: Floats, y: Floats, weights: Floats, radius: float) -> tuple[float, float]:
    """NumPy at its quickest: no roots, and a few rows at a time, which stay in the cache."""
    density = [
        ((x - x[k : k + 4, None]) ** 2 + (y - y[k : k + 4, None]) ** 2 < radius**2) @ weights
        for k in range(0, len(x), 4)
    ]
    best = np.concatenate(density).argmax()
    return x[best], y[best]


def densest() -> None:
    from scipy.spatial import KDTree

    def points(kind: str, size: int) -> tuple[Floats, Floats, Floats]:
        random = np.random.default_rng(0)
        spread = {"wide": 1, "tight": 0.1}.get(kind)
        x, y = random.normal(0, spread, (2, size)) if spread else random.uniform(-1, 1, (2, size))
        return x, y, random.uniform(1, 2, size)

    def growth(kind: str) -> Iterator[str]:
        for size in (1000, 10_000, 100_000, 1_000_000):
            x, y, weights = points(kind, size)
            job = partial(gz.kernels.densest_center, x, y, weights, 0.3)
            # Brute force is out of reach here, so the answer meets its nearest rivals.
            rivals = KDTree(np.c_[x, y]).query(job(), 20)[1]
            density = [weights[(x - x[k]) ** 2 + (y - y[k]) ** 2 < 0.3**2].sum() for k in rivals]
            check(np.argmax(density) == 0, "no neighbour is denser")
            yield duration(seconds(job, budget_s=0.2)[0])

    def rows() -> Iterator[list[str]]:
        for kind, name in (
            ("wide", "normal, SD 1"),
            ("tight", "normal, SD 0.1"),
            ("even", "even, 2×2"),
        ):
            ours, peer = (
                partial(f, *points(kind, 10_000), 0.3)
                for f in (gz.kernels.densest_center, brute_force)
            )
            check(ours() == peer(), "the densest centre")
            own_s, peer_s = seconds(ours, peer)
            yield [name, *growth(kind), duration(peer_s), f"{peer_s / own_s:.0f}"]

    table(
        ["Points, radius 0.3", "1,000", "10,000", "100,000", "1,000,000", "NumPy, 10,000", "Ratio"],
        rows(),
    )
