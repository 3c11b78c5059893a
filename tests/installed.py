"""Checks an installation that has no extras. Usage: python installed.py synthetic.csv"""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import gazecore as gz


def main(sample):
    program = Path(sysconfig.get_path("scripts"), "gazecore")
    screen = ["--screen-px", "1920x1080", "--screen-cm", "53x30", "--distance-cm", "65"]
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([program, "analyze", sample, *screen, "--out", out], check=True)
        assert Path(out, "events.csv").read_text().count("\nsaccade,") > 20
        assert "<script" in Path(out, "report.html").read_text("utf-8")

    gaze, _ = gz.simulate(5, 250)
    events = gz.Stream(250).process(gaze.t, gaze.x, gaze.y).events
    assert {"fixation", "saccade"} <= {event.label for event in events}
    package = Path(gz.__file__).parent
    header = Path(gz.get_include(), "gazecore", "gazecore.h")
    for path in (header, Path(gz.get_library()), package / "capi.pxd", package / "py.typed"):
        assert path.is_file(), path


if __name__ == "__main__":
    main(sys.argv[1])
