"""`gazecore stream`."""

import json
import math
import os
import signal
import sys
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import printable
from .._detect.model import Model
from .._live.stream import Predictor, Stream, StreamEvent, StreamMethod
from ..io._options import Options
from ._detector import ModelFlag
from ._flags import Flags, usage_errors, with_flags
from ._stimulus import HorizonFlag

PredictorFlag = Annotated[Predictor, typer.Option("--predictor", help="The predictor.")]
_READING = "time x y time_unit unit y_up centered missing delimiter decimal encoding"


@with_flags(only=_READING.split())
def stream(
    flags: Flags,
    rate_hz: Annotated[float, typer.Option(help="The tracker's rate.", show_default=False)],
    horizon_s: HorizonFlag = 0.02,
    delay_s: Annotated[float, typer.Option(help="How long labels may wait.")] = 0.0,
    method: Annotated[StreamMethod, typer.Option(help="The detector.")] = "ferns",
    predictor: PredictorFlag = "adaptive",
    model: ModelFlag = None,
    observer: Annotated[
        Path | None,
        typer.Option(help="Keep what is learned about the observer here.", metavar="FILE"),
    ] = None,
    events_only: Annotated[bool, typer.Option("--events-only", help="No samples.")] = False,
) -> None:
    """Read samples on standard input, and write labels, events and predictions as JSON lines."""
    from .._live.lines import LiveReader

    options = Options(screen=flags.screen, **flags.given[Options])
    ferns = Model.load(model) if model else None
    if (options.unit == "raw") != bool(ferns and ferns.raw):
        raise typer.BadParameter("--unit raw and a --model trained on raw gaze need each other")
    if observer and not observer.parent.is_dir():
        raise typer.BadParameter(f"--observer: there is no folder {observer.parent}")
    with usage_errors():
        live = Stream(
            rate_hz, ferns, horizon_s, delay_s=delay_s, method=method, predictor=predictor
        )
    if observer and observer.exists():
        live.load_observer(observer)

    reader = LiveReader(options, rate_hz, _warn)
    writer = _Writer(live, "raw" if options.unit == "raw" else "deg", events_only)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        try:
            for t, x, y in reader.read(_arriving()):
                writer.samples(t.tolist(), x.tolist(), y.tolist())
        finally:
            writer.finish()
    except KeyboardInterrupt:
        pass  # how a live stream usually ends
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exiting complains
    finally:
        signal.signal(signal.SIGTERM, before)
        if observer and reader.plausible:
            live.save_observer(observer)
    repairs = {"skipped lines": reader.skipped} | {
        f"{kind} samples": live.counts[kind] for kind in ("missing", "repeated", "stale")
    }
    if any(repairs.values()):
        _warn(", ".join(f"{kind}: {count:,}" for kind, count in repairs.items() if count))


def _warn(text: str) -> None:
    print(f"gazecore: {printable(text)}", file=sys.stderr)


def _arriving() -> Iterator[bytes]:
    source: Any = sys.stdin.buffer
    return iter(lambda: source.read1(1 << 16), b"")


class _Writer:
    def __init__(self, live: Stream, unit: str, events_only: bool) -> None:
        self._live, self._unit, self._events_only = live, unit, events_only

    def samples(self, times: list[float], xs: list[float], ys: list[float]) -> None:
        for t, x, y in zip(times, xs, ys, strict=True):
            step = self._live.push(t, x, y)
            if step.event:
                self._event(step.event)
            if self._events_only:
                continue
            self._line(
                {"type": "sample", "time_s": t, "x_deg": x, "y_deg": y}
                | self._label(step.label, step.label_t, step.confidence)
                | {
                    "predicted_x_deg": step.x,
                    "predicted_y_deg": step.y,
                    "landing_x_deg": step.landing_x,
                    "landing_y_deg": step.landing_y,
                    "landing_error_deg": step.landing_error_deg,
                    "saccade_onset_s": step.saccade_onset_s,
                }
            )
        sys.stdout.flush()

    def finish(self) -> None:
        rest = self._live.flush()
        for code, t, confidence in zip(rest.labels, rest.label_t, rest.confidence, strict=True):
            if not self._events_only:
                self._line({"type": "label"} | self._label(rest.names[code], t, confidence))
        for event in rest.events:
            self._event(event)
        sys.stdout.flush()

    def _label(self, label: str, t: float, confidence: float) -> dict[str, Any]:
        label_of = {"label_time_s": t} if self._live.delay else {}
        return {"label": None if math.isnan(t) else label, **label_of, "confidence": confidence}

    def _event(self, event: StreamEvent) -> None:
        self._line({"type": "event", **asdict(event), "duration_s": event.duration_s})

    def _line(self, fields: Mapping[str, Any]) -> None:
        plain = {
            name.replace("deg", self._unit): (
                None if isinstance(value, float) and not math.isfinite(value) else value
            )
            for name, value in fields.items()
        }
        sys.stdout.write(json.dumps(plain) + "\n")
