from typing import Any

from numpy.typing import NDArray

from . import Gaze, _Columns, _Floats, _Indices, _Labels

MAX_LEVELS: int
MAX_ORDER: int

class Plan:
    def __init__(
        self, frames: int, rows: int, columns: int, temporal_levels: int, spatial_levels: int
    ) -> None: ...
    def bands(self) -> list[tuple[int, int, int, int]]: ...

def haar(values: NDArray[Any], plan: Plan) -> NDArray[Any]: ...
def inverse_haar(bands: list[NDArray[Any]], plan: Plan) -> NDArray[Any]: ...
def frame_regions(
    gaze: Gaze,
    frame_rate_hz: float,
    pixel_deg: float,
    cell_deg: float,
    span_s: float,
    alpha: float,
    region_deg: float,
    rule: int,
) -> tuple[_Indices, _Floats, _Floats, _Floats]: ...
def parima(
    gaze: Gaze, labels: _Labels, min_pursuit_deg: float, min_pursuit_deg_s: float, max_order: int
) -> _Columns: ...
