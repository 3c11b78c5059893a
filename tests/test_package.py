"""What holds for the public interface as a whole."""

import pickle
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

import gazecore as gz
from samples import ROOT

T = np.arange(20) / 100
GAZE = gz.Recording(T, T, T)


@pytest.mark.parametrize("name", ["io", "kernels", "measures", "plot", "simulation"])
def test_a_plain_import_reaches_every_public_module(name):
    code = f"import gazecore as gz; assert {name!r} in dir(gz); gz.{name}.__all__"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_public_classes_name_their_package():
    for package in (gz, gz.simulation):
        classes = [c for name in package.__all__ if isinstance(c := getattr(package, name), type)]
        assert {c.__module__ for c in classes} == {package.__name__}
        assert pickle.loads(pickle.dumps(classes)) == classes


def test_the_first_releases_pickles_open():
    found, model, law, settings, step, score = pickle.loads(
        (ROOT / "tests/stored/objects.pickle").read_bytes()
    )
    gaze = found.gaze
    assert (gaze.pupil[-1], gaze.labels[-1], gaze.screen.px_per_deg) == (4, "c", 50)
    assert found.events.equals(gz.detect(gaze.select(), "ivt", min_saccade_s=0).events)
    assert (model, law.saccades, step.x, score.kappa) == (gz.Model, 3, 1, 0.5)
    assert settings == gz.simulation.Settings(field_deg=9)


FRAME = pl.DataFrame({"time_s": T, "x_deg": T, "y_deg": T})
FLAGS = {
    "y_up": lambda v: gz.Recording(T, T, T, y_up=v),
    "centered": lambda v: gz.Recording(T, T, T, centered=v),
    "read y_up": lambda v: gz.read(FRAME, y_up=v),
    "read centered": lambda v: gz.read(FRAME, centered=v),
    "fit_saccades grid": lambda v: gz.fit_saccades(gz.detect(GAZE, "ivt"), grid=v),
    "saccades_between grid": lambda v: gz.saccades_between(GAZE, [0, 0.1], [0.05, 0.15], grid=v),
    "fit_sigmoid grid": lambda v: gz.kernels.fit_sigmoid(T, T, grid=v),
}


@pytest.mark.parametrize("name", FLAGS)
def test_a_word_is_no_flag(name):
    for value in (True, np.True_, 1, 0, None):
        FLAGS[name](value)
    with pytest.raises(gz.GazecoreError, match=f"{name.split()[-1]} must be True or False"):
        FLAGS[name]("no")


def test_results_do_not_share_their_callers_arrays():
    labels, times = np.ones(len(T), np.uint8), np.array([0.0, 0.1])
    found = gz.Detection(GAZE, labels)
    centers, gaps = (
        gz.foveation_centers(found, times),
        gz.saccades_between(GAZE, times, times + 0.05),
    )
    labels[:], times[:] = 2, 7
    assert found.events["label"].to_list() == ["fixation"]
    assert (centers["time_s"].to_list(), gaps["offset_s"].to_list()) == ([0, 0.1], [0.1])


def test_the_earlier_name_of_foveation_centers_works():
    assert gz.regions_of_interest is gz.foveation_centers
