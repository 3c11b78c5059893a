"""A peer's whole job, from GazeCom's files to a table of events for each.

Usage: python bench/batch_peers.py PEER OUT FILE...    It imports nothing of gazecore.
"""

import math
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

PX, CM, DISTANCE_CM = (1280, 720), (40, 22.5), 45


def remodnav(path: Path, out: Path) -> None:
    """The steps of its command, without the picture, and with windows of odd lengths."""
    from remodnav.clf import EyegazeClassifier, events2bids_events_tsv

    t, x, y = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=(0, 1, 2), unpack=True)
    rate = round(1 / (t[1] - t[0]))
    seen = ~np.isnan(x)
    ends = ~seen & (np.minimum(t, t[-1] - t) < 0.2)  # its smoothing raises on loss there
    x[ends], y[ends] = (np.interp(t[ends], t[seen], axis[seen]) for axis in (x, y))
    scale = math.degrees(math.atan2(CM[0] / 2, DISTANCE_CM)) / (PX[0] / 2)
    classifier = EyegazeClassifier(px2deg=scale, sampling_rate=rate)
    data: Any = np.rec.fromarrays([x, y], dtype=[("x", float), ("y", float)])
    savgol, median = (((int(seconds * rate) | 1) + 0.1) / rate for seconds in (0.019, 0.05))
    prepared = classifier.preproc(data, savgol_length=savgol, median_filter_length=median)
    events2bids_events_tsv(classifier(prepared), out)


def pymovements(path: Path, out: Path) -> None:
    """Fixations by I-VT and saccades by Engbert's method, with their basic measures."""
    import polars as pl
    import pymovements as pm

    stamps = pl.read_csv(path, n_rows=2)["time_s"]
    rate = round(1 / (stamps[1] - stamps[0]))
    gaze = pm.gaze.from_csv(
        path,
        experiment=pm.Experiment(*PX, *CM, DISTANCE_CM, "upper left", rate),
        time_column="time_s",
        time_unit="s",
        pixel_columns=["x_px", "y_px"],
    )
    gaze.pix2deg()
    gaze.pos2vel()
    gaze.detect("ivt")
    gaze.detect("microsaccades")
    gaze.compute_event_properties(["amplitude", "peak_velocity", "location"])
    place = pl.col("location").list
    gaze.events.frame.select(
        pl.col("onset", "duration") / 1000,
        "amplitude",
        "peak_velocity",
        label="name",
        x=place.get(0),
        y=place.get(1),
    ).write_csv(out, separator="\t")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    peer, folder, *files = sys.argv[1:]
    for file in map(Path, files):
        job = {"REMoDNaV": remodnav, "pymovements": pymovements}[peer]
        job(file, Path(folder, file.name.split(".")[0] + ".tsv"))
