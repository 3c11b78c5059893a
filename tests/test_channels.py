"""A recording's channels stay in line with its samples through repairs, `select` and resampling."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gazecore as gz
from gazecore.io import write_bids_events

ASC = """MSG 990 TRIALID a
START 1000 LEFT SAMPLES EVENTS
SAMPLES GAZE LEFT RATE 100.00
1000 1.0 1.0 5.0 ...
1010 2.0 1.0 5.0 ...
MSG 1015 cue
1020 3.0 1.0 5.0 ...
EFIX L 1010 1020 20 2.5 1.0 5
END 1021 SAMPLES EVENTS RES 30.00 30.00
MSG 1025 TRIAL_RESULT
MSG 4990 TRIALID b
START 5000 LEFT SAMPLES EVENTS
SAMPLES GAZE LEFT RATE 100.00
5000 4.0 1.0 6.0 ...
5010 5.0 1.0 6.0 ...
EFIX L 5000 5010 20 4.5 1.0 6
END 5011 SAMPLES EVENTS RES 30.00 30.00
"""


def test_channels_follow_the_repairs():
    t, order = [0, 0.02, 0.01, np.nan, 0.03], np.array([0, 2, 1, 9, 3])
    channels = {"count": order, "word": order.astype(str), "size": order / 2}
    gaze = gz.Recording(t, order, order, pupil=order, channels=channels)
    assert set(gaze.channels) == {"pupil", *channels}
    for name, values in channels.items():
        assert_array_equal(gaze.channels[name], values[[0, 2, 1, 4]])
        assert not gaze.channels[name].flags.writeable
    with pytest.raises(TypeError):
        gaze.channels["other"] = order


@pytest.mark.parametrize(
    ("channels", "words"),
    [
        ({"a": [1]}, "same length"),
        ({"a": [[1], [1, 2]]}, "one value for each"),
        ({"x": [1, 2]}, "cannot be named 'x'"),
        ({"pupil": [1, 2]}, "cannot be named 'pupil'"),
        ({3: [1, 2]}, "must be a str"),
        ([1, 2], "must be a Mapping"),
    ],
)
def test_bad_channels_are_refused(channels, words):
    with pytest.raises(gz.GazecoreError, match=words):
        gz.Recording([0, 0.01], [0, 0], [0, 0], pupil=[3, 3], channels=channels)


def test_a_file_gives_each_eye_and_its_confidence():
    left, right = np.arange(50.0), np.arange(50.0) + 1
    left[20] = np.nan
    columns = {"time_ms": np.arange(50) * 4, "left_x_deg": left, "left_y_deg": left}
    columns |= {"right_x_deg": right, "right_y_deg": right, "left_pupil": 0 * right + 3}
    columns |= {"right_pupil": 0 * right + 5, "right_confidence": right / 100}
    both, one = (gz.read(pl.DataFrame(columns), eye=eye) for eye in (None, "right"))
    assert_allclose(both.x, right - 0.5)
    assert_allclose(both.pupil, 4)
    for name in ("left_x", "left_y", "right_x", "right_y", "left_pupil", "right_confidence"):
        assert_array_equal(both.channels[name], columns.get(name, columns.get(f"{name}_deg")))
    assert set(one.channels) == {"pupil", "confidence"}


@pytest.mark.parametrize("method", ["linear", "mean"])
@pytest.mark.parametrize("rate_hz", [37, 100, 230])
def test_resampling_takes_labels_from_the_nearest_sample(method, rate_hz):
    t, index = np.tile(np.arange(40) / 100, 2), np.arange(80)
    channels = {"labels": index.astype(str), "count": index, "size": t * 2}
    gaze = gz.Recording(t, t, t, blocks=index // 40, channels=channels)
    new = gz.resample(gaze, rate_hz, method=method)
    for block, (start, stop) in enumerate(new.blocks):
        nearest = np.abs(new.t[start:stop, None] - t[:40] - 1e-9).argmin(axis=1) + 40 * block
        assert_array_equal(new.channels["count"][start:stop], nearest)
        assert_array_equal(new.labels[start:stop], nearest.astype(str))
    assert_allclose(new.channels["size"], 2 * new.x)


def test_select_keeps_everything_of_its_time(file):
    gaze = gz.read(file(ASC, "a.asc"))
    part = gaze.select(1.01, 5.01)
    assert (part.x.tolist(), part.pupil.tolist()) == ([2, 3, 4], [5, 5, 6])
    assert (part.blocks.tolist(), part.block_names) == ([[0, 2], [2, 3]], ("a", "b"))
    assert part.messages.select("text", "sample").rows() == [
        ("cue", 1),
        ("TRIAL_RESULT", 2),
        ("TRIALID b", 2),
    ]
    assert (part.tracker_events.height, part.source_index.tolist()) == (2, [1, 2, 3])
    assert (part.screen, part.rate_hz, part.metadata) == (gaze.screen, 100, gaze.metadata)
    assert_array_equal(part.degrees()[0], gaze.degrees()[0][1:4])

    first, second = (gaze.select(block=block) for block in (0, 1))
    assert first.messages["text"].to_list() == ["TRIALID a", "cue", "TRIAL_RESULT"]
    assert (second.block_names, second.tracker_events["x"].to_list()) == (("b",), [4.5])
    assert gaze.select().messages.equals(gaze.messages)
    assert gz.detect(gaze.select(2, 3)).events.is_empty()


def test_select_takes_a_part_of_each_block_whose_clock_restarts():
    t = np.tile(np.arange(50) / 100, 2)
    part = gz.Recording(t, np.arange(100), t, blocks=np.arange(100) // 50).select(0.1, 0.12)
    assert (part.x.tolist(), part.blocks.tolist()) == ([10, 11, 60, 61], [[0, 2], [2, 4]])


def test_a_part_of_a_bids_recording_keeps_its_onsets(file, tmp_path):
    sidecar = (
        '{"Columns": ["x_coordinate", "y_coordinate"], "SamplingFrequency": 100, "StartTime": 2}'
    )
    file(sidecar, "sub-1_physio.json")
    gaze = gz.read(file("1\t1\n" * 100, "sub-1_physio.tsv"), unit="deg")
    write_bids_events(gz.detect(gaze.select(2.5), "ivt"), tmp_path / "events.tsv")
    assert pl.read_csv(tmp_path / "events.tsv", separator="\t")["onset"].to_list() == [2.5]


@pytest.mark.parametrize(
    "arguments", [{"start_s": 2, "stop_s": 1}, {"start_s": np.nan}, {"stop_s": "1"}, {"block": 1}]
)
def test_a_bad_selection_is_refused(arguments):
    with pytest.raises(gz.GazecoreError, match="must be"):
        gz.Recording([0, 0.01], [0, 0], [0, 0]).select(**arguments)
