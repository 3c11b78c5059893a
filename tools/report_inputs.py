"""A report's arguments from a detection in memory, for its tests, benchmark and picture."""

import hashlib
from typing import Any

import gazecore as gz
from gazecore._study.one_file import Analysis


def analysed(
    found: gz.Detection, path: str = "gaze.csv", **given: object
) -> tuple[Analysis, dict[str, Any]]:
    """The analysis, and what a report reads of run.json. `given` replace its settings."""
    analysis = Analysis(
        found=found,
        events=found.events,
        quality=gz.quality(found),
        main_sequence=gz.main_sequence(found),
        outputs=[],
        regions=None if found.gaze.unit == "raw" else gz.attention_regions(found),
    )
    detect = found.settings
    model = bytes(detect.pop("model", None) or gz.Model.default())
    settings = {
        "detect": detect,
        "model": {"sha256": hashlib.sha256(model).hexdigest()},
        **{"fill_gaps_s": 0.0, "grid": False, "merge_deg": 1.0, **given},
    }
    return analysis, {"version": gz.__version__, "input": {"path": path}, "settings": settings}
