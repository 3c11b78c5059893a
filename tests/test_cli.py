import json

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import gazecore as gz
from exports import EXPORTS
from gazecore._base.writing import write_files
from samples import METHODS, ROOT

EXAMPLE = ROOT / "examples" / "synthetic.csv"
SCREEN = ("--screen-px", "1920x1080", "--screen-cm", "53x30", "--distance-cm", "65")
USUAL = ["events.csv", "quality.csv", "regions.csv", "report.html", "run.json"]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def listing(folder):
    return sorted(path.name for path in folder.iterdir())


def test_analyze_writes_what_the_api_gives(cli, out):
    status, text = cli("analyze", EXAMPLE, *SCREEN, "--out", out)
    assert status == 0
    assert "5,000 samples at 500 Hz" in text
    assert listing(out) == [*USUAL, "samples.csv"]
    run = json.loads((out / "run.json").read_text())
    gaze = gz.read(
        EXAMPLE, screen=gz.Screen(**run["settings"]["screen"]), **run["settings"]["read"]
    )
    found = gz.detect(gaze, **run["settings"]["detect"])
    for name, table in (
        ("events", found.events),
        ("samples", found.samples),
        ("quality", gz.quality(found)),
        ("regions", gz.attention_regions(found)),
    ):
        assert_frame_equal(pl.read_csv(out / f"{name}.csv", schema=table.schema), table)
    assert run["version"] == gz.__version__
    # examples/make_synthetic.py draws its saccades from this law.
    assert run["main_sequence"]["max_velocity_deg_s"] == pytest.approx(550, rel=0.03)


def test_flags_reach_the_detector_and_the_record(cli, out):
    flags = ("--method", "ivt", "--set", "threshold_deg_s=900", "--fill-gaps-s", "0.2", "--grid")
    assert cli("analyze", EXAMPLE, "--px-per-deg", "41", *flags, "--out", out)[0] == 0
    assert pl.read_csv(out / "events.csv")["label"].to_list() == ["fixation"]
    assert pl.read_csv(out / "quality.csv")["lost_samples"][0] == 59
    run = json.loads((out / "run.json").read_text())
    assert run["settings"]["detect"]["threshold_deg_s"] == 900
    assert run["recording"]["repairs"] == {"filled_samples": 59}


def test_the_wavelet_detector_can_do_without_pursuit(cli, file, out):
    path = file("time_ms,x_deg,y_deg\n" + "".join(f"{k * 10},{k / 10},0\n" for k in range(99)))
    for flags, label in (((), "pursuit"), (("--no-pursuit",), "fixation")):
        assert cli("analyze", path, "--method", "wavelet", *flags, "--out", out)[0] == 0
        assert pl.read_csv(out / "events.csv")["label"].to_list() == [label]


def test_parquet_replaces_an_earlier_runs_csv(cli, out):
    cli("analyze", EXAMPLE, *SCREEN, "--out", out)
    cli("analyze", EXAMPLE, *SCREEN, "--out", out, "--samples-format", "parquet")
    assert listing(out) == [*USUAL, "samples.parquet"]
    assert pl.read_parquet(out / "samples.parquet").height == 5000


@pytest.mark.parametrize("method", [*METHODS, "wavelet3d"])
@pytest.mark.parametrize(
    "rows", ["0,1,1\n", "0,,\n2,,\n4,,\n", "0,1,1\n2,1,1\n2,inf,1\n1,1,1\n"], ids=repr
)
def test_awkward_recordings_are_analysed(cli, file, out, rows, method):
    path = file("time_ms,x_deg,y_deg\n" + rows)
    assert cli("analyze", path, "--out", out, "--method", method)[0] == 0
    assert pl.read_csv(out / "events.csv")["stop"].max() == rows.count("\n")
    assert "NaN" not in (out / "run.json").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("absent.csv",), 1, "absent.csv: "),
        ((EXAMPLE,), 1, "synthetic.csv: gaze is in pixels"),
        ((EXAMPLE, *SCREEN, "--x", "left"), 1, "no column 'left'"),
        ((EXAMPLE, *SCREEN, "--encoding", "rot13"), 1, "'rot13' is unknown"),
        ((EXAMPLE, "--screen-px", "1024"), 2, "--screen-px"),
        ((EXAMPLE, "--distance-cm", "-3"), 2, "--distance-cm"),
        ((EXAMPLE, "--method", "magic"), 2, "magic"),
        ((EXAMPLE, "--set", "speed=3"), 2, "speed"),
        ((EXAMPLE, "--set", "speed"), 2, "NAME=NUMBER"),
        ((EXAMPLE, "--merge-deg", "-1"), 2, "--merge-deg"),
        ((EXAMPLE, "--rate-hz", "0"), 2, "--rate-hz"),
    ],
)
def test_failures_have_a_status_a_cause_and_no_output(cli, out, arguments, status, words):
    found, text = cli("analyze", *arguments, "--out", out)
    assert found == status
    assert words in text
    assert not out.exists()


def test_the_input_is_never_overwritten(cli, file, tmp_path):
    path = file(EXAMPLE.read_bytes(), "samples.csv")
    status, text = cli("analyze", path, *SCREEN, "--out", tmp_path)
    assert (status, listing(tmp_path)) == (1, ["samples.csv"])
    assert "overwrite the input" in text
    assert "not a folder" in cli("analyze", EXAMPLE, *SCREEN, "--out", path)[1]
    assert path.read_bytes() == EXAMPLE.read_bytes()


def test_the_report_can_be_left_out_or_given_a_picture(cli, file, out):
    from PIL import Image

    Image.new("RGB", (64, 36), "teal").save(picture := out.with_name("scene.png"))
    assert cli("analyze", EXAMPLE, *SCREEN, "--stimulus", picture, "--out", out)[0] == 0
    assert json.loads((out / "run.json").read_text())["settings"]["stimulus"] == str(picture)
    status, text = cli("analyze", EXAMPLE, *SCREEN, "--stimulus", file("no", "a.png"), "--out", out)
    assert (status, "a.png" in text, "report.html" in listing(out)) == (1, True, True)
    assert cli("analyze", EXAMPLE, *SCREEN, "--no-report", "--out", out)[0] == 0
    assert "report.html" not in listing(out)


def test_users_text_stays_text(cli, file, out):
    rows = "".join(f"{k * 2},1,1,{'=1+1' if k < 9 else '-3'}\n" for k in range(18))
    _, text = cli("analyze", file("time_ms,x_deg,y_deg,trial\n" + rows, "[red]a.csv"), "--out", out)
    assert "[red]a.csv" in text
    for name in ("events", "samples", "quality"):
        assert set(pl.read_csv(out / f"{name}.csv")["block_name"]) == {"'=1+1", "-3"}


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_results_whole(tmp_path, failure):
    def fail(file):
        file.write(b"half")
        raise failure

    write_files(tmp_path, dict.fromkeys("ab", lambda file: file.write(b"old")))
    with pytest.raises((gz.GazecoreError, KeyboardInterrupt)):
        write_files(tmp_path, {"a": lambda file: file.write(b"new"), "b": fail})
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {"a": b"old", "b": b"old"}


def test_info_names_the_target(cli, target):
    status, text = cli("info")
    assert status == 0
    assert f"SIMD:    {target}\n" in text
    assert cli("--version") == (0, f"gazecore {gz.__version__}\n")


def test_info_shows_what_was_understood(cli, file):
    status, text = cli("info", file(EXPORTS["iview"].text[:-9]), "--eye", "right")
    assert status == 0
    for line in (
        "Eyes:     left and right; the right is read",
        "Rate:     250 Hz (stated: 250 Hz)",
        "Blocks:   1 (1)",
        "Units:    gaze in pixels, y down; time in us",
        "Geometry: 1000 x 800 px, 50 x 40 cm, at 60 cm",
        "Repairs:  cut last line: 1",
        "Messages: 1",
    ):
        assert line in text.splitlines()
    assert "--screen-cm" in cli("info", EXAMPLE)[1]
    assert cli("info", file(b"SR_RESEARCH_1000FILE\0"))[0] == 1


def test_a_files_text_cannot_steer_the_terminal(cli, file, out):
    rows = "".join(f"{k * 2},1,1,\x1b[2J{k // 9}\n" for k in range(18))
    path = file("time_ms,x_deg,y_deg,trial\n" + rows)
    assert "(\\x1b[2J0, \\x1b[2J1)" in cli("info", path)[1]
    assert "\x1b" not in cli("analyze", "\x1b[2J.csv", "--out", out)[1]


def test_optional_outputs_come_and_go(cli, file, out):
    asc = EXPORTS["asc"].text + "MSG\t3000 =1+1\nEFIX L 2000\t2040\t44\t1\t2\t3\n"
    assert cli("analyze", file(asc), "--bids", "--out", out)[0] == 0
    assert {"events.json", "events.tsv", "messages.csv", "tracker_events.csv"} < set(listing(out))
    assert pl.read_csv(out / "messages.csv")["text"][-1] == "'=1+1"
    cli("analyze", EXAMPLE, *SCREEN, "--out", out)
    assert listing(out) == [*USUAL, "samples.csv"]
