"""What a report and each plot cost, from 20 s of gaze to an hour."""

import io
import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from tools.report_inputs import analysed

import gazecore as gz
from gazecore._report import report_html

from .measure import check, duration, seconds, table

SIZES = ((20, 250), (20, 1000), (600, 500), (3600, 1000))
# The median time to redraw and paint, over steps of zooming or panning by key.
_FRAMES = """
const [key, other, done] = arguments, times = [];
for (let k = 0; k < 21; k++) {
  const start = performance.now();
  const pressed = {key: k % 2 ? key : other, bubbles: true};
  document.body.dispatchEvent(new KeyboardEvent("keydown", pressed));
  await new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
  times.push(performance.now() - start);
}
done(times.sort((a, b) => a - b)[10] / 1000);
"""


def reports() -> None:
    from tools.browser import chromium, installed, visit

    def row(duration_s: int, rate_hz: int, folder: Path) -> list[str]:
        analysis, record = analysed(gz.detect(gz.simulate(duration_s, rate_hz)[0]))
        html = report_html(analysis, record)
        data = json.loads(html.split(b'id="data">')[1].split(b"</script>")[0])
        check(data["samples"]["x"]["size"] == duration_s * rate_hz, "every sample is in the page")
        (cost,) = seconds(partial(report_html, analysis, record))
        cells = [f"{duration_s} s at {rate_hz} Hz", duration(cost), f"{len(html) / 1e6:.2f} MB"]
        if not installed():
            return [*cells, "", "", ""]
        (page := folder / "page.html").write_bytes(html)
        with chromium() as browser:
            visit(browser, page)  # the browser's own start is not the page's cost
            start = time.perf_counter()
            visit(browser, page)
            times = [time.perf_counter() - start]
            for keys in (("ArrowLeft", "ArrowRight"), ("+", "0")):
                times.append(browser.execute_async_script(_FRAMES, *keys))
        return cells + [duration(value) for value in times]

    with tempfile.TemporaryDirectory() as folder:
        headings = ["Recording", "Making it", "Size", "Opening", "A pan", "A zoom at full length"]
        table(headings, (row(*size, Path(folder)) for size in SIZES))


def plots() -> None:
    from matplotlib.figure import Figure

    gaze = gz.simulate(3600, 1000)[0]
    found = gz.detect(gaze)
    check(found.events.height > 10_000, "an hour has many events")
    steps = gz.Stream(1000, method="hysteresis", predictor="linear").process(gaze.t, gaze.x, gaze.y)

    def saved(plot: Callable[..., Any]) -> None:
        figure = Figure()
        check(plot(ax=figure.subplots()).has_data(), "the plot shows something")
        figure.savefig(io.BytesIO(), format="png")

    names = ("trace", "scanpath", "main_sequence", "saccade", "durations")
    calls = {name: partial(getattr(gz.plot, name), found) for name in names}
    calls["prediction_error"] = partial(gz.plot.prediction_error, gaze, steps, 0.02)
    times = seconds(*(partial(saved, call) for call in calls.values()), budget_s=6)
    table([f"`{name}`" for name in calls], [[duration(value) for value in times]])
