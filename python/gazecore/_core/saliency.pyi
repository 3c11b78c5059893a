from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import Gaze, _Floats, _Indices

_Pixels: TypeAlias = NDArray[np.uint8] | NDArray[np.float32]
_Singles: TypeAlias = NDArray[np.float32]
_Wholes: TypeAlias = NDArray[np.int32]

PER_FRAME: int
FRAMES: int
RATE: float

def invariants(frames: _Pixels, h: _Singles, s: _Singles, k: _Singles) -> None: ...

class Finder:
    def __init__(self, width: int, height: int, levels: int, threshold: float) -> None: ...
    def push(self, frame: _Pixels, most: int) -> tuple[_Wholes, _Wholes, _Singles, _Wholes]: ...

class Frames:
    def __init__(
        self, times: ArrayLike, edges: _Indices, x: ArrayLike, y: ArrayLike, strength: ArrayLike
    ) -> None: ...

class Predictor:
    observer: _Floats
    def __init__(
        self, method: int, per_frame: int, frames: int, rate: float, corners: ArrayLike, seed: int
    ) -> None: ...
    def replay(
        self, gaze: Gaze, frames: Frames, start: _Indices, fired: _Indices, stop: _Indices
    ) -> dict[str, tuple[_Floats, _Floats, NDArray[np.bool_]]]: ...
