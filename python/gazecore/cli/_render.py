"""`gazecore render`."""

from pathlib import Path
from typing import Annotated

import typer

from .._model import Model
from .._video import codec_for
from ..io._names import printable
from ._detector import ModelFlag
from ._flags import ReadFlags, usage_errors, with_read_flags
from ._stimulus import (
    VIDEO,
    FrameTimesFlag,
    GazeArgument,
    HorizonFlag,
    OffsetFlag,
    OnlyBlockFlag,
    PlaceFlag,
    load,
)


@with_read_flags
def render(
    file: GazeArgument,
    video: Annotated[Path, VIDEO],
    out: Annotated[
        Path, typer.Option(help="The video to write: .mp4, .mov, .mkv or .avi.", metavar="FILE")
    ],
    flags: ReadFlags,
    place: PlaceFlag = None,
    offset_s: OffsetFlag = None,
    frame_times: FrameTimesFlag = None,
    only_block: OnlyBlockFlag = None,
    horizon_s: HorizonFlag = 0.02,
    model: ModelFlag = None,
) -> None:
    """Draw gaze, labels, salient places and predictions on the video or image that was shown."""
    from .. import _render
    from .._drawing import Overlay
    from .._viewing import streamed

    with usage_errors():
        codec_for(out)
    ferns = Model.load(model) if model else None
    gaze, stimulus = load(file, flags, only_block, video, place, offset_s, frame_times)
    assert stimulus is not None
    track = streamed(gaze, stimulus.candidates, ferns, horizon_s, "adaptive")
    overlay = Overlay(track, stimulus.candidates, stimulus.placement)
    start_s, end_s = stimulus.span_s
    if stimulus.video.still is not None:
        start_s = max(start_s, gaze.t[0])
    inputs = [path for path in (file, frame_times, model) if path]
    count = _render.render(stimulus.video, overlay, out, (start_s, end_s), inputs=inputs)
    print(printable(f"Wrote {count:,} frames to {out}"))
