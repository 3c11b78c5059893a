"""No command replaces or removes a file that it did not write, and a failure changes nothing."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gazecore as gz
from gazecore._base.writing import recover, write_files
from gazecore._video.file import CODECS, write_video
from studies import analyze, recording, recordings, tree

OUT = Path("out")
SCREEN = ("--screen-px", "64x48", "--px-per-deg", "3")
COMMANDS = {
    "analyze": ("analyze", "a.csv", "--bids"),
    "study": ("analyze", "d", "--jobs", "1", "--no-report"),
    "predict": ("predict", "a.csv", *SCREEN, "--video", "scene.png"),
    "score": ("score", "labelled.csv"),
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch, cli):
    from PIL import Image

    monkeypatch.chdir(tmp_path)
    recording(Path("a.csv"))
    recordings(Path("d"), 2)
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (48, 64), np.uint8)).save("scene.png")
    cli("simulate", "--duration-s", 4, "--rate-hz", 60, "--out", "labelled.csv")


def mine(*names):
    for name in names:
        (OUT / name).parent.mkdir(parents=True, exist_ok=True)
        (OUT / name).write_text("mine\n")
    return dict.fromkeys(names, b"mine\n")


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *(("analyze", name) for name in ("events.csv", "run.json", "report.html", "events.tsv")),
        *(("study", name) for name in ("summary.csv", "index.html")),
        *(("predict", name) for name in ("errors.csv", "targets.csv")),
        ("score", "scores.csv"),
    ],
)
def test_a_file_in_the_way_stops_the_command_until_the_flag_allows_it(cli, command, name):
    before = mine(name, "notes.txt")
    status, text = cli(*COMMANDS[command], "--out", OUT)
    assert (status, tree(OUT)) == (1, before)
    assert str(OUT / name) in text and "--overwrite" in text
    assert cli(*COMMANDS[command], "--out", OUT, "--overwrite")[0] == 0
    assert tree(OUT)[name] != b"mine\n" == tree(OUT)["notes.txt"]
    assert cli(*COMMANDS[command], "--out", OUT)[0] == 0


def test_the_flag_never_allows_replacing_an_input(cli):
    recording(OUT / "samples.csv")
    before = tree(OUT)
    assert cli("analyze", OUT / "samples.csv", "--out", OUT, "--overwrite")[0] == 1
    assert tree(OUT) == before


def test_predict_removes_only_its_own_tables(cli):
    theirs = mine("targets.csv", "candidates.csv")
    for _ in range(2):
        assert cli("predict", "a.csv", "--out", OUT)[0] == 0
    assert theirs.items() <= tree(OUT).items()
    cli(*COMMANDS["predict"], "--out", "other")
    cli("predict", "a.csv", "--out", "other")
    assert {path.name for path in Path("other").glob("*.csv")} == {"predictions.csv", "errors.csv"}


def test_a_rerun_leaves_other_files_and_names_the_one_in_its_way():
    Path("areas.csv").write_text("name,x,y,w,h\na,0,0,3,3\n")
    analyze("d", OUT)
    theirs = mine("p00/saccades.csv", "p00/areas.csv")
    assert analyze("d", OUT, merge_deg=2)["error"].count() == 0
    first, second = analyze("d", OUT, areas="areas.csv")["error"]
    assert ("areas.csv" in first, "overwrite=True" in first, second) == (True, True, None)
    assert theirs.items() <= tree(OUT).items()
    assert analyze("d", OUT, areas="areas.csv", overwrite=True)["error"].count() == 0
    assert tree(OUT)["p00/saccades.csv"] == b"mine\n"


def test_an_edited_output_is_not_removed():
    analyze("a.csv", OUT)
    edited = mine("samples.csv")
    analyze("a.csv", OUT, samples_format="none")
    assert edited.items() <= tree(OUT).items()
    assert "--overwrite" in analyze("a.csv", OUT)["error"][0]


def test_a_summary_that_appears_after_a_stopped_run_is_not_the_studys():
    def stop(share):
        raise KeyboardInterrupt

    analyze("d", OUT)
    with pytest.raises(KeyboardInterrupt):
        analyze("d", OUT, progress=stop)
    mine("summary.csv")
    with pytest.raises(gz.GazecoreError, match=r"summary\.csv"):
        analyze("d", OUT)


def test_a_record_cannot_point_at_other_files():
    analyze("a.csv", OUT)
    theirs, record = mine("notes.txt"), json.loads((OUT / "run.json").read_text())
    record["outputs"] += ["notes.txt", "../a.csv"]
    (OUT / "run.json").write_text(json.dumps(record))
    assert analyze("a.csv", OUT)["error"].count() == 0
    assert theirs.items() <= tree(OUT).items() and Path("a.csv").exists()


@pytest.mark.parametrize("command", ["predict", "score", "study"])
def test_the_first_releases_folders_count_as_ours(cli, command):
    cli(*COMMANDS[command], "--out", OUT)
    [record] = OUT.glob(".gazecore-*.json")
    if command == "study":
        record.write_text(
            json.dumps({"format": 1, "folders": json.loads(record.read_text())["folders"]})
        )
    else:
        record.unlink()
    assert cli(*COMMANDS[command], "--out", OUT)[0] == 0


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *(("analyze", name) for name in ("events.csv", "regions.csv", "run.json")),
        ("study", "summary.csv"),
        ("predict", "errors.csv"),
        ("score", "scores.csv"),
    ],
)
def test_an_output_that_is_held_open_leaves_the_earlier_run_whole(cli, monkeypatch, command, name):
    def as_on_windows(call):
        def guarded(*paths, **options):
            if any(Path(path).absolute() == (OUT / name).absolute() for path in paths):
                raise PermissionError(errno.EACCES, "Permission denied")
            return call(*paths, **options)

        return guarded

    cli(*COMMANDS[command], "--out", OUT)
    before = tree(OUT)
    for path in (Path("a.csv"), Path("d/p00.csv")):
        recording(path, jump=9)
    for call in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, call, as_on_windows(getattr(os, call)))
    status, text = cli(*COMMANDS[command], "--out", OUT)
    assert (status, tree(OUT)) == (1, before)
    assert str(OUT / name) in text and "close it" in text


KILLED = """
import itertools, os, sys
from pathlib import Path
from gazecore._base.writing import write_files
for step in range(8):
    if os.fork() == 0:
        count, replace = itertools.count(), os.replace
        os.replace = lambda *paths: os._exit(0) if next(count) == step else replace(*paths)
        new = dict.fromkeys(["a", "b", "record"], lambda file: file.write(b"new"))
        write_files(Path(str(step)), new, remove=["c"])
        os._exit(0)
    os.wait()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_kill_at_any_step_is_undone():
    folders, old = (
        [Path(str(step)) for step in range(8)],
        dict.fromkeys(["a", "c", "record"], b"old"),
    )
    for folder in folders:
        write_files(folder, dict.fromkeys(old, lambda file: file.write(b"old")))
    subprocess.run([sys.executable, "-c", KILLED], check=True)
    for step, folder in enumerate(folders):
        visible = {name: data for name, data in tree(folder).items() if name[0] != "."}
        recover(folder, ["record"])
        expected = old if step < 6 else dict.fromkeys(["a", "b", "record"], b"new")
        assert tree(folder) == expected
        assert "record" not in visible or visible == expected


@pytest.mark.parametrize(
    "arguments",
    [
        ("simulate", "--duration-s", "1", "--out", "out/s.csv"),
        ("train", "labelled.csv", "--method", "published", "--out", "out/m.ferns"),
        *(("render", *COMMANDS["predict"][1:], "--out", f"out/v{ending}") for ending in CODECS),
    ],
    ids=lambda arguments: arguments[-1],
)
def test_a_single_output_replaces_only_a_file_of_its_own_kind(cli, arguments):
    before = mine(Path(arguments[-1]).name)
    status, text = cli(*arguments)
    assert (status, "--overwrite" in text, tree(OUT)) == (1, True, before)
    assert cli(*arguments, "--overwrite")[0] == cli(*arguments)[0] == 0


def test_render_leaves_a_video_of_another_codec(cli):
    write_video(Path("film.avi"), [np.zeros((48, 64, 3), np.uint8)] * 5, 10)
    Path("film.avi").rename("film.mp4")
    assert "--overwrite" in cli("render", *COMMANDS["predict"][1:], "--out", "film.mp4")[1]
