"""The speed of the structure tensor, and of the whole way from a frame to its candidates."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gazecore as gz
from gazecore._video.file import Video, opencv

from .data import NoDataError, folder
from .measure import check, duration, seconds, table

Image = NDArray[Any]
FULL_HD = gz.Screen(px=(1920, 1080), px_per_deg=40)


def run() -> None:
    opencv().setNumThreads(1)
    np.empty(31 << 20, np.uint8)  # once that is freed, malloc reuses the peer's temporaries too
    headings = ["Invariants, one thread", "into `out=`", "into new arrays", "OpenCV and NumPy"]
    table([*headings, "Ratio with `out=`", "without"], _invariants())
    print()
    headings = ["Frame to candidates, 1920×1080", "Threads", "Frames a second", "Slowest 1 %"]
    table([*headings, "OpenCV and NumPy", "Ratio"], _candidates())


def peer(before: Image, now: Image, after: Image, gain: float = 1) -> tuple[Image, Image, Image]:
    """Twice the derivatives, so H, S and K are 4, 16 and 64 times ours."""
    cv2 = opencv()
    fx, fy = cv2.Sobel(now, -1, 1, 0, ksize=1), cv2.Sobel(now, -1, 0, 1, ksize=1)
    ft = after - before if gain == 1 else (after - before) * gain
    xx, yy, tt, xy, xt, yt = (
        cv2.GaussianBlur(p, (5, 5), 0)
        for p in (fx * fx, fy * fy, ft * ft, fx * fy, fx * ft, fy * ft)
    )
    minor = yy * tt - yt * yt
    k = xx * minor - xy * (xy * tt - yt * xt) + xt * (xy * yt - yy * xt)
    return xx + yy + tt, xx * yy - xy * xy + xx * tt - xt * xt + minor, k


def _invariants() -> Iterator[list[object]]:
    for count, height, width in ((12, 576, 720), (6, 1080, 1920)):
        raw = np.random.default_rng(0).integers(0, 256, (count, height, width), np.uint8)
        floats = raw / np.float32(255)
        for frames in (floats, raw):

            def theirs(f: Image = floats) -> None:
                for i in range(len(f)):
                    peer(f[max(i - 1, 0)], f[i], f[min(i + 1, len(f) - 1)])

            h, s, k = gz.kernels.tensor_invariants(frames)
            ours = partial(gz.kernels.tensor_invariants, frames, out=(h, s, k))
            for got, wanted, scale in zip(ours(), peer(*floats[:3]), (4, 16, 64), strict=True):
                miss = abs(got[1] * scale - wanted)[3:-3, 3:-3].max()
                check(miss < 1e-4 * wanted.max(), "the invariants")
            anew = partial(gz.kernels.tensor_invariants, frames)
            mine, fresh, other = seconds(ours, anew, theirs, budget_s=2)
            name = f"{count} × {width}×{height} {frames.dtype}"
            ratios = [f"{other / spent:.1f}×" for spent in (mine, fresh)]
            yield [name, duration(mine), duration(fresh), duration(other), *ratios]


def _footage() -> Iterator[tuple[str, list[Image]]]:
    cv2 = opencv()
    yield "noise", list(np.random.default_rng(0).integers(0, 256, (30, 1080, 1920), np.uint8))
    try:
        video = Video(folder("lund2013") / "stimuli" / "triple_jump.avi")
    except NoDataError:
        return
    grey = [cv2.cvtColor(shown.picture, cv2.COLOR_BGR2GRAY) for shown in video.frames()]
    yield "Lund2013's triple jump, enlarged", [cv2.resize(f, (1920, 1080)) for f in grey[40:70]]


def _peer_candidates(frames: list[Image]) -> tuple[set[tuple[int, int, int]], float]:
    """Those of the last frame as (x, y, level), and the time that this frame's own work takes."""
    cv2 = opencv()
    planes, found, spent = [f / np.float32(255) for f in frames], [], 0.0
    for level in range(4):
        if level:
            start, step = time.perf_counter(), 2 ** (level - 1)
            half = [cv2.pyrDown(p, borderType=cv2.BORDER_REPLICATE) for p in planes]
            triples = zip(half, half[step:], half[2 * step :], strict=False)
            planes = [(a + 2 * b + c) / 4 for a, b, c in triples]
            spent += (time.perf_counter() - start) / len(half)
        start = time.perf_counter()
        s = peer(planes[-3], planes[-2], planes[-1], 2**level)[1][3:-3, 3:-3]
        above = s > 0.5 * s.max()
        y, x = np.nonzero(above)
        regions = cv2.connectedComponents(above.view(np.uint8))[1][y, x]
        order = np.argsort(-s[y, x], kind="stable")
        peaks = order[np.unique(regions[order], return_index=True)[1]]
        spent += time.perf_counter() - start
        found += [(-s[y[i], x[i]], (x[i] + 3) << level, (y[i] + 3) << level, level) for i in peaks]
    return {point[1:] for point in sorted(found)[:32]}, spent


def _candidates() -> Iterator[list[object]]:
    for name, frames in _footage():
        runs = [_peer_candidates(frames[-17:]) for _ in range(3)]
        wanted, other = runs[0][0], min(spent for _, spent in runs)
        for threads in (1, 2):
            gz.set_threads(threads)
            finder, stamps = gz.CandidateFinder(FULL_HD), []
            for i in range(11 * len(frames)):
                found = finder.push(i / 60, frames[i % len(frames)])
                stamps.append(time.perf_counter())
            check(set(found.select("x_px", "y_px", "level").rows()) == wanted, "the candidates")
            spent = np.diff(stamps[len(frames) - 1 :])
            ours = [f"{1 / spent.mean():.0f}", duration(np.percentile(spent, 99))]
            yield [name, threads, *ours, duration(other), f"{other / spent.mean():.1f}×"]
