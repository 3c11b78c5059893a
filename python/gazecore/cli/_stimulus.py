"""The flags that lay a recording over a video, shared by `predict` and `render`."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from .._base.checks import Floats, finite
from .._base.errors import error_context, printable
from .._base.files import read_bytes, read_text
from .._core import GazecoreError
from .._data.placement import Place, checked, screen_px
from .._data.recording import Recording
from .._data.screen import Screen
from .._video.file import Video
from ._flags import Flags, usage_errors

if TYPE_CHECKING:
    from .._prediction.replay import Stimulus


def _option(name: str, text: str, metavar: str, **more: Any) -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel="Video", **more)


GazeArgument = Annotated[Path, typer.Argument(help="A recording.", metavar="GAZE", readable=False)]
VIDEO = _option("--video", "The video or image that was shown.", "FILE", readable=False)
PlaceFlag = Annotated[
    str | None,
    _option(
        "--place",
        "Where on the screen, unless it is the screen's size.",
        "center|fit|stretch|L,T,W,H",
    ),
]
OffsetFlag = Annotated[
    float | None,
    _option(
        "--offset-s",
        "When it began, on the recording's clock; by default at the first sample.",
        "S",
    ),
]
FrameTimesFlag = Annotated[
    Path | None,
    _option(
        "--frame-times",
        "Each frame's time on that clock: .npy, or one a line.",
        "FILE",
        readable=False,
    ),
]
OnlyBlockFlag = Annotated[
    int | None, _option("--only-block", "Use this block, counted from 0.", "N", min=0)
]
HorizonFlag = Annotated[
    float, typer.Option("--horizon-s", help="How far ahead to predict.", min=0, max=0.1)
]


def load(
    file: Path,
    flags: Flags,
    only_block: int | None,
    video: Path | None,
    place: str | None,
    offset_s: float | None,
    frame_times: Path | None,
) -> "tuple[Recording, Stimulus | None]":
    """The recording in degrees, and what was shown during it."""
    from .._prediction.replay import in_degrees, shown_during

    with usage_errors():
        if video is None and (place, offset_s, frame_times) != (None, None, None):
            raise GazecoreError("--place, --offset-s and --frame-times need --video")
        where = _place(place)
        finite("--offset-s", offset_s or 0)
    gaze = flags.read(file)
    with error_context(file):
        gaze = in_degrees(gaze, only_block, on_screen=video is not None)
    if video is None:
        return gaze, None
    screen_px(gaze.screen)
    if offset_s is None:
        offset_s = 0.0 if frame_times else gaze.t[0]
    times = _frame_times(frame_times) if frame_times else None
    shown = Video(video, offset_s=offset_s, frame_times_s=times)
    stimulus = shown_during(gaze, shown, gaze.screen or Screen(), where)
    for note in stimulus.notes:
        print(printable(f"Note: {note}"))
    return gaze, stimulus


def _place(text: str | None) -> Place:
    try:
        return checked(text if text is None or "," not in text else [*map(float, text.split(","))])
    except GazecoreError:
        raise
    except ValueError:
        return checked(text)


def _frame_times(path: Path) -> Floats:
    with error_context(path):
        data = read_bytes(path)
        words = None if data.startswith(b"\x93NUMPY") else read_text(path).split()
        try:
            return np.array(np.load(io.BytesIO(data)) if words is None else words, float)
        except (ValueError, TypeError, EOFError):
            raise GazecoreError("must hold a number for each frame, and nothing else") from None
