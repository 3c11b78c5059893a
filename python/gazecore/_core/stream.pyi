from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .saliency import Frames

_Floats: TypeAlias = NDArray[np.float64]
_Steps: TypeAlias = tuple[NDArray[np.uint8], _Floats, list[tuple[Any, ...]]]

KNOTS_S: tuple[float, ...]

class Stream:
    def __init__(
        self,
        model: bytes,
        rate_hz: float,
        horizon_s: float,
        delay_s: float,
        method: int,
        predictor: int,
        history: int,
        candidates: int,
        candidate_frames: int,
        adaptation: float,
        high_deg_s: float,
        low_deg_s: float,
    ) -> None: ...
    def copy(self) -> Stream: ...
    def push(self, t: float, x: float, y: float) -> tuple[Any, ...]: ...
    def process(self, t: ArrayLike, x: ArrayLike, y: ArrayLike) -> _Steps: ...
    def add_candidates(self, frames: Frames) -> None: ...
    def flush(self) -> _Steps: ...
    def reset(self) -> None: ...
    def predict(self, horizon_s: float) -> tuple[float, float]: ...
    def delay(self) -> int: ...
    def counts(self) -> dict[str, int]: ...
    def save_observer(self) -> bytes: ...
    def load_observer(self, data: bytes) -> None: ...

def predict_ns(
    x: ArrayLike,
    y: ArrayLike,
    saccade: NDArray[np.uint8] | None,
    history: int,
    steps: int,
    alpha: float,
) -> tuple[_Floats, _Floats]: ...
def describe_motion(
    x: _Floats, y: _Floats, rate_hz: float
) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.bool_]]: ...
