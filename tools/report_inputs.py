"""A report's arguments from a detection in memory, for its tests, benchmark and picture."""

import hashlib
from typing import Any

import gazecore as gz
from gazecore.measures._analysis import Analysis
from gazecore.measures._warnings import warnings_of


def analysed(
    found: gz.Detection, path: str = "gaze.csv", **given: object
) -> tuple[Analysis, dict[str, Any]]:
    """The analysis, and what a report reads of run.json. `given` replace its settings."""
    analysis = Analysis(found)
    detect = found.settings
    model = bytes(detect.pop("model", None) or gz.Model.default())
    settings = {
        "detect": detect,
        "model": {"sha256": hashlib.sha256(model).hexdigest()},
        **{"fill_gaps_s": 0.0, "grid": False, "merge_deg": 1.0, **given},
    }
    record = {"version": gz.__version__, "input": {"path": path}, "settings": settings}
    return analysis, record | {"warnings": warnings_of(analysis)}
