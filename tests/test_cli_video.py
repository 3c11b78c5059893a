"""`gazecore predict` and `gazecore render`, over a stream whose answers are known."""

from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

import gazecore as gz
from gazecore._video import Video
from videos import following, hopping, square_at

cv2 = pytest.importorskip("cv2")

GEOMETRY = ("--screen-px", "160x120", "--px-per-deg", "8")


class KnownStream:
    """Holds the last position, or knows the future if it is "adaptive"."""

    def __init__(self, rate_hz, model, horizon_s, predictor):
        self.ahead_s = horizon_s if predictor == "adaptive" else 0

    def process(self, t, x, y, candidates):
        found = gz.detect(gz.Recording(t, x, y), "hysteresis")
        flying = np.where(found.labels == found.names.index("saccade"), 0, np.nan)
        return SimpleNamespace(
            labels=found.labels,
            names=found.names,
            x=np.interp(t + self.ahead_s, t, x),
            y=np.interp(t + self.ahead_s, t, y),
            landing_x=np.interp(t + 0.05, t, x) + flying,
            landing_y=np.interp(t + 0.05, t, y) + flying,
        )


@pytest.fixture(autouse=True)
def known_stream(monkeypatch):
    monkeypatch.setattr(gz, "Stream", KnownStream, raising=False)


@pytest.fixture
def gaze(tmp_path):
    t, x, y = following()
    pl.DataFrame({"time_s": 50 + t, "x_px": x, "y_px": y}).write_csv(tmp_path / "gaze.csv")
    return tmp_path / "gaze.csv"


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return hopping(tmp_path_factory.mktemp("video") / "hops.avi")


def test_predict_writes_errors_and_with_a_video_targets(cli, gaze, video, tmp_path):
    out = tmp_path / "out"
    status, text = cli("predict", gaze, *GEOMETRY, "--video", video, "--out", out)
    assert status == 0
    assert "kalman" in text
    assert "most_salient" in text
    errors = pl.read_csv(out / "errors.csv").filter(movement="saccade")
    assert dict(errors.select("predictor", "ratio_to_hold").rows()) == pytest.approx(
        {"adaptive": 0, "boehme": 1, "hold": 1, "linear": 1, "kalman": 1}, abs=1e-4
    )
    assert pl.read_csv(out / "predictions.csv")["error_deg"].null_count() == 10
    assert pl.read_csv(out / "candidates.csv")["time_s"].min() == 50
    assert pl.read_csv(out / "targets.csv")["onset_s"].to_list() == pytest.approx(
        [50.6, 51, 51.4], abs=0.01
    )
    ratios = dict(pl.read_csv(out / "target_errors.csv").select("predictor", "error_ratio").rows())
    assert ratios["stream_fired"] == 0
    assert ratios["ideal"] < 0.01
    assert ratios["select_fired"] < ratios["boehme"] <= 1

    assert cli("predict", gaze, *GEOMETRY, "--out", out)[0] == 0
    assert sorted(path.name for path in out.iterdir()) == ["errors.csv", "predictions.csv"]


@pytest.mark.parametrize("name", ["times.npy", "times.txt"])
def test_frame_times_come_from_a_file(cli, gaze, video, tmp_path, name):
    (np.save if name.endswith("npy") else np.savetxt)(tmp_path / name, 50.1 + np.arange(40) / 50)
    options = ("--video", video, "--frame-times", tmp_path / name, "--out", tmp_path)
    status, text = cli("predict", gaze, *GEOMETRY, *options)
    assert status == 0
    assert "the video ends 0.7 s before the recording" in text
    assert pl.read_csv(tmp_path / "targets.csv").height == 1


def test_a_blank_image_and_still_gaze_give_empty_tables(cli, file, tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), np.zeros((120, 160), np.uint8))
    still = file("time_s,x_px,y_px\n" + "".join(f"{k / 100},80,60\n" for k in range(30)))
    options = (still, *GEOMETRY, "--video", tmp_path / "a.png", "--out")
    status, text = cli("predict", *options, tmp_path)
    assert status == 0
    assert "nothing in the picture is salient" in text
    assert pl.read_csv(tmp_path / "target_errors.csv")["saccades"].max() == 0
    assert cli("render", *options, tmp_path / "a.mp4")[0] == 0


def test_blocks_whose_clock_restarts_need_a_choice(cli, video, tmp_path):
    t, x, y = (np.tile(v, 2) for v in following())
    columns = {"time_s": t, "x_px": x, "y_px": y, "trial": np.repeat([1, 2], len(t) // 2)}
    pl.DataFrame(columns).write_csv(tmp_path / "two.csv")
    options = ("predict", tmp_path / "two.csv", *GEOMETRY, "--video", video, "--out", tmp_path)
    assert "choose a block with --only-block" in cli(*options)[1]
    assert "no block 2" in cli(*options, "--only-block", 2)[1]
    assert cli(*options, "--only-block", 1)[0] == 0
    assert pl.read_csv(tmp_path / "predictions.csv").height == len(t) // 2


def test_gaze_and_candidates_share_one_viewing_distance(cli, video, tmp_path):
    t, x, y = following()
    columns = {"time_s": t, "x_px": x, "y_px": y, "far": 40 + 20 * t}
    pl.DataFrame(columns).write_csv(tmp_path / "far.csv")
    screen = ("--screen-px", "160x120", "--screen-cm", "20x15", "--distance", "far")
    assert (
        cli("predict", tmp_path / "far.csv", *screen, "--video", video, "--out", tmp_path)[0] == 0
    )
    assert (
        pl.read_csv(tmp_path / "target_errors.csv").filter(predictor="ideal")["median_deg"][0] < 0.6
    )


@pytest.mark.parametrize("still", [False, True])
def test_render_draws_on_every_frame(cli, gaze, video, tmp_path, monkeypatch, still):
    monkeypatch.setenv("FORCE_COLOR", "1")  # as on a terminal
    if still:
        cv2.imwrite(str(video := tmp_path / "a.png"), square_at(40, 50))
    status, text = cli("render", gaze, *GEOMETRY, "--video", video, "--out", tmp_path / "out.avi")
    assert status == 0
    assert "Saliency" in text
    assert "Drawing" in text
    frames = list(Video(tmp_path / "out.avi").frames())
    assert len(frames) == (48 if still else 40)
    assert frames[-1].end_s == pytest.approx(1.6)
    for shown, wanted in ((frames[5], (40, 50)), (frames[-1], (120, 80))):
        blue = shown.picture[..., 0].astype(int) - shown.picture[..., 2]
        y, x = np.nonzero(blue[20:] > 60)
        assert (np.median(x), np.median(y) + 20) == pytest.approx(wanted, abs=6)


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (("--out", "a.gif"), 2, "must end in"),
        (("--place", "1,2"), 2, "place must be"),
        (("--place", "a,b,c,d"), 2, "place must be"),
        (("--offset-s", "nan"), 2, "finite"),
        (("--horizon-s", "1"), 2, "horizon"),
        (("--offset-s", "0"), 1, "misses the recording"),
        (("--screen-px", "800x600"), 1, "--place"),
        (("--video", "none.avi"), 1, "none.avi: No such file"),
        (("--frame-times", "gaze.csv"), 1, "a number for each frame"),
        (("--video", "in.avi", "--out", "in.avi"), 1, "overwrite the input"),
    ],
)
def test_render_refuses(cli, gaze, video, tmp_path, monkeypatch, options, status, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.avi").write_bytes(video.read_bytes())
    found = cli("render", gaze, *GEOMETRY, "--video", video, "--out", "out.mp4", *options)
    assert found[0] == status
    assert words in found[1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["gaze.csv", "in.avi"]


def test_flags_of_a_video_need_one(cli, gaze, tmp_path):
    status, text = cli("predict", gaze, *GEOMETRY, "--place", "fit", "--out", tmp_path)
    assert status == 2
    assert "need --video" in text
