"""Faults that users of other eye-tracking software have reported, one test for each."""

import itertools

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gazecore as gz
from exports import ASC_HEAD, LEFT, MEAN, RIGHT, SIZE, K, T, asc_block, asc_rows, gapped
from samples import METHODS, logistic, named, scanpath

ROWS = asc_rows([gapped(LEFT)])
LATER = (T + 5) * 1000


def assert_left(gaze, times=1):
    assert_array_equal([gaze.x, gaze.y], np.tile(gapped(LEFT), times))


def test_an_empty_date_and_target_columns_that_are_declared_but_absent(file):
    assert_left(gz.read(file("** DATE: \n" + asc_block(ROWS, more="\tHTARGET"))))


@pytest.mark.parametrize("indent", ["", "   "])
def test_no_end_before_a_recalibration(file, indent):
    calibration = (
        ">>>>>>> CALIBRATION (HV9,P-CR) FOR LEFT: <<<<<<<<<\nMSG\t3000 !CAL Cal coeff:\n"
        f"{indent}3124.1  242.84  248.77 -1.5567  8.9856\n\t-3801  6633 -1652  8258\n"
    )
    second = asc_block(asc_rows([gapped(LEFT)], LATER), end=False)
    gaze = gz.read(file(asc_block(ROWS, end=False) + calibration + second))
    assert_left(gaze, 2)
    assert (len(gaze.blocks), gaze.repairs["missing_ends"]) == (2, 2)


def test_a_short_block_and_then_one_that_opens_with_loss(file):
    late = np.where(K < 30, np.nan, LEFT)
    text = asc_block(asc_rows([LEFT], T[:12] * 1000))
    text += asc_block(asc_rows([late], LATER, "\t127.0\tI.."), more="\tINPUT")
    assert_array_equal(gz.read(file(text)).x, np.r_[LEFT[0, :12], late[0]])


@pytest.mark.parametrize(
    ("raw", "text"),
    [("für".encode(), "für"), (b"f\xfcr", "für"), (b"a\x00\x81b", "a\ufffdb"), (b'"(', '"(')],
)
def test_any_bytes_in_a_message(file, raw, text):
    gaze = gz.read(file(b"MSG\t1 " + raw + b"\n" + asc_block(ROWS).encode()))
    assert_left(gaze)
    assert gaze.messages["text"].to_list() == [text]


@pytest.mark.parametrize("header", [True, False])
def test_pairs_of_equal_stamps_at_2_khz(file, header):
    rows = asc_rows([LEFT], 2000 + K // 2)
    gaze = gz.read(file(asc_block(rows, rate=2000) if header else rows))
    assert_allclose(gaze.t, 2 + K / 2000, rtol=1e-12)
    assert gaze.rate_hz == 2000


def test_a_2_khz_block_that_opens_with_the_second_of_a_pair(file):
    gaze = gz.read(file(asc_block(asc_rows([LEFT], 2000 + (K + 1) // 2), rate=2000)))
    assert_allclose(gaze.t, 2 + (K + 1) / 2000, rtol=1e-12)


def test_the_tracked_eye_changes(file):
    next_stamps = (T + SIZE / 250) * 1000
    path = file(asc_block(asc_rows([LEFT])) + asc_block(asc_rows([RIGHT], next_stamps), "RIGHT"))
    gaze = gz.read(path)
    assert_array_equal(gaze.x, np.r_[LEFT[0], RIGHT[0]])
    assert gaze.blocks.tolist() == [[0, 60], [60, 120]]
    assert gaze.metadata["eye_changes"][1] == {"sample": 60, "eye": "right"}
    assert_array_equal(gz.read(path, eye="right").x, np.r_[K * np.nan, RIGHT[0]])


@pytest.mark.parametrize(
    ("head", "px"),
    [(ASC_HEAD, (1000, 800)), ("MSG\t1 DISPLAY_COORDS = 0 0 639 479\n", (640, 480)), ("", None)],
)
def test_display_coords_may_be_missing(file, head, px):
    assert gz.read(file(head + asc_block(ROWS))).screen.px == px


def test_one_eyes_blink_ends_before_the_others(file):
    left, right = gapped(LEFT), np.where((K >= 21) & (K < 30), np.nan, RIGHT)
    path = file(asc_block(asc_rows([left, right]), "LEFT\tRIGHT"))
    assert_array_equal(gz.read(path, eye="left").x, left[0])
    assert_array_equal(gz.read(path, eye="right").x, right[0])
    assert_allclose(gz.read(path).x, np.where((K >= 21) & (K < 24), np.nan, MEAN[0]))


@pytest.mark.parametrize(
    ("more", "expected"),
    [("\t400\t300\t450\t310\t1.5\t90", ("px", 400, 450)), ("", ("href", 5000, 6000))],
)
def test_href_saccades_have_more_columns(file, more, expected):
    line = f"ESACC L  2000\t2016\t20\t5000\t3000\t6000\t3100\t1.5\t90{more}\n"
    events = gz.read(file(asc_block(ROWS + line, events="HREF"))).tracker_events
    assert events.select("unit", "start_x", "end_x", "amplitude_deg").row(0) == (*expected, 1.5)


@pytest.mark.parametrize("eyes", [1, 2])
def test_every_combination_of_optional_columns(file, eyes):
    optional = {
        "\tVEL": "\t  1.5\t -2.5" * eyes,
        "\tRES": "\t 35.1\t 35.2",
        "\tINPUT": "\t  127.0",
        "": "\t" + "." * (1 + 2 * eyes),
        "\tHTARGET": " \t 4717.0\t 2908.0\t  611.2 .............",
    }
    for chosen in itertools.product([False, True], repeat=len(optional)):
        more, tail = ("".join(itertools.compress(p, chosen)) for p in (optional, optional.values()))
        rows = asc_rows([gapped(LEFT), RIGHT][:eyes], tail=tail)
        text = asc_block(rows, "\t".join(["LEFT", "RIGHT"][:eyes]), more=more)
        assert_left(gz.read(file(text), eye="left"))


@pytest.mark.parametrize("header", [True, False])
def test_warning_letters_in_the_flags(file, header):
    rows = asc_rows([gapped(LEFT)], tail="\tICR \t   .\t   .\t   . MANCFTBLRTBLR")
    assert_left(gz.read(file(asc_block(rows, more="\tHTARGET") if header else rows)))


@pytest.fixture(params=["text", "frame"])
def read(request, file):
    """Takes gaze in degrees through a reader."""

    def through(t, x, y):
        frame = pl.DataFrame({"time_s": t, "x_deg": x, "y_deg": y})
        return gz.read(frame if request.param == "frame" else file(frame.write_csv()))

    return through


def sound_events(gaze, method, **settings):
    """The events, which must tile the recording and have no gaps where there was gaze."""
    events = gz.detect(gaze, method, **settings).events
    assert_array_equal(np.r_[0, events["stop"]], np.r_[events["start"], len(gaze)])
    assert (events["stop"] > events["start"]).all()
    assert (events["duration_s"] > 0).all()
    seen = events.filter(~pl.col("label").is_in(["lost", "blink"]), saccade_in_loss=False)
    assert np.isfinite(seen["x_deg"].to_numpy()).all()
    assert not events["peak_velocity_deg_s"].is_infinite().any()
    return events


def count(events, label="saccade"):
    return events.filter(label=label).height


each_method = pytest.mark.parametrize("method", METHODS)


@each_method
def test_uneven_steps(read, method):
    t, x, y, steps = scanpath(250, jitter=0.4)
    gaze = read(t, x, y)
    assert gaze.rate_hz == pytest.approx(250, rel=0.01)
    assert count(sound_events(gaze, method)) == len(steps)


@each_method
def test_no_spread_of_velocity(read, method):
    events = sound_events(read(np.arange(500) / 500, np.ones(500), np.ones(500)), method)
    assert events["label"].to_list() == ["fixation"]


@each_method
@pytest.mark.parametrize("rate", [120, 250])
def test_default_smoothing_at_middling_rates(read, method, rate):
    t, x, y, steps = scanpath(rate)
    gaze = read(t, x, y)
    assert np.isfinite(gz.velocity(gaze, "savgol")).all()
    assert count(sound_events(gaze, method)) == len(steps)


@each_method
def test_saccades_shorter_than_a_sample_at_60_hz(read, method):
    t, x, y, steps = scanpath(60)
    assert count(sound_events(read(t, x, y), method)) == len(steps)


@each_method
def test_much_loss_at_60_hz(read, method):
    t, x, y, _ = scanpath(60, saccades=20)
    lost = np.random.default_rng(0).uniform(size=len(t)) < 0.5
    gaze = read(t, np.where(lost, np.nan, x), np.where(lost, np.nan, y))
    sound_events(gaze, method)
    assert gz.quality(gaze)["lost_samples"].sum() == lost.sum()
    assert set(named(gz.detect(gaze, method, bridge_s=0))[lost]) <= {"lost", "blink"}


@each_method
def test_a_gap_and_then_frozen_values(read, method):
    t, x, y, _ = scanpath()
    x[500:560] = y[500:560] = np.nan
    x[560:900], y[560:900] = 3, 4
    gaze = read(t, x, y)
    sound_events(gaze, method)
    assert set(named(gz.detect(gaze, method))[650:850]) == {"fixation"}


@each_method
def test_whole_degrees_with_a_long_empty_tail(read, method):
    x = pl.Series([0] * 150 + [1, 3, 5, 7, 9] + [10] * 150 + [None] * 2000)
    gaze = read(np.arange(len(x)) / 250, x, x * 0)
    events = sound_events(gaze, method)
    assert (gaze.x.dtype, count(events, "fixation"), events["label"][-1]) == (float, 2, "lost")


@each_method
def test_small_saccades_in_reading_at_120_hz(read, method):
    t = np.arange(270) / 120
    x, y = np.random.default_rng(0).normal(0, 0.02, (2, len(t)))
    x += sum(logistic(t, 2, 0.25 * k, 0.0025) for k in range(1, 9))
    # The published 160 deg/s is above what a saccade of 2 degrees shows at this rate.
    settings = {"high_deg_s": 80} if method == "hysteresis" else {}
    events = sound_events(read(t, x, y), method, **settings)
    assert (count(events, "fixation"), count(events, "pursuit")) == (9, 0)


def test_pursuit_can_be_turned_off_for_still_stimuli(read):
    t = np.arange(240) / 120
    gaze = read(t, 8 * t, np.random.default_rng(0).normal(0, 0.02, len(t)))
    assert count(sound_events(gaze, "ferns"), "pursuit") > 0
    assert sound_events(gaze, "ferns", pursuit=False)["label"].to_list() == ["fixation"]


@each_method
def test_stamps_that_go_backwards(file, method):
    t, x, y, steps = scanpath(200)
    order = np.arange(len(t))
    order[[58, 59, 200, 201]] = 59, 58, 201, 200
    columns = {"gaze_timestamp": t, "confidence": 1, "norm_pos_x": x / 100, "norm_pos_y": y / 100}
    gaze = gz.read(file(pl.DataFrame(columns)[order].write_csv()), screen=gz.Screen(deg=(100, 100)))
    assert gaze.repairs == {"backward_stamps": 2}
    assert_allclose(gaze.x, x / 100)
    assert count(sound_events(gaze, method)) == len(steps)


@each_method
def test_equal_consecutive_stamps(read, method):
    t, x, y, steps = scanpath()
    t[[50, 150, 151]] = t[[49, 149, 149]]
    gaze = read(t, x, y)
    assert gaze.repairs == {"repeated_stamps": 3}
    assert np.isfinite(gz.velocity(gaze, "difference")[0][1:]).all()
    assert count(sound_events(gaze, method)) == len(steps)


@each_method
def test_the_last_fixation_is_kept_and_marks_of_loss_are_no_gaze(file, method):
    t, x, y, steps = scanpath()
    x, y = x * 30 + 900, y * 30 + 900
    x[70:73] = y[70:73] = 0
    columns = {"Time": np.round(t * 1e6), "Type": "SMP", "L POR X [px]": x, "L POR Y [px]": y}
    gaze = gz.read(file(pl.DataFrame(columns).write_csv()), screen=gz.Screen(px_per_deg=30))
    events = sound_events(gaze, method)
    assert (events["label"][-1], count(events)) == ("fixation", len(steps))


@each_method
def test_a_saccade_at_the_edge_of_a_block(file, method):
    t = np.arange(152) / 500
    x = np.round(logistic(t, 350, 0.3, 0.006), 1)
    text = asc_block(asc_rows([[x, x * 0]], 2000 + t * 1000), rate=500)
    text += asc_block(asc_rows([[x * 0 + 900, x * 0]], 2304 + t * 1000), rate=500)
    events = sound_events(gz.read(file(text)), method)
    last = events.filter(block=0).row(-1, named=True)
    assert (last["label"], last["stop"], last["end_x_px"]) == ("saccade", 152, x[-1])
    assert events.filter(block=1)["label"].to_list() == ["fixation"]


@each_method
def test_fractional_seconds_and_rows_with_one_eye(file, method):
    t, x, y, _ = scanpath(300)
    gone = np.where(np.arange(len(t)) % 7 == 0, np.nan, 1)
    columns = {"Timestamp": t + 0.1234567, "LeftX [deg]": (x - 1) * gone, "LeftY [deg]": y * gone}
    frame = pl.DataFrame(columns | {"RightX [deg]": x + 1, "RightY [deg]": y}).fill_nan(None)
    gaze = gz.read(file(frame.write_csv()))
    assert_allclose([gaze.t, gaze.x], [t + 0.1234567, x], atol=1e-9)
    whole = gz.detect(gz.Recording(t, x, y), method).events
    assert sound_events(gaze, method)["label"].equals(whole["label"])
