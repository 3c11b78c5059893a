"""What a study picks up, how its folders are named, and what a rerun redoes."""

import gzip
import json
import os
import shutil
import sys
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from pathlib import Path

import polars as pl
import pytest
from PIL import Image
from polars.testing import assert_frame_equal

import gazecore as gz
from gazecore import _core
from gazecore._study import dispatch, one_file
from gazecore._study.ledger import LEDGER, portable
from samples import ROOT
from studies import Inline, analyze, recording, recordings, tree

OUT = Path("out")
links = pytest.mark.skipif(sys.platform == "win32", reason="needs links and free names")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def analysed(monkeypatch):
    """Returns the names of the files that were really analysed since it was last called."""
    names, real = [], one_file.analyze
    monkeypatch.setattr(one_file, "analyze", lambda p, *a: names.append(p.name) or real(p, *a))
    return lambda: [names.pop(0) for _ in names[:]]


def make(*names):
    return [recording(Path(name), 2 + k) for k, name in enumerate(names)]


def folders(summary):
    return {Path(path).as_posix(): name for path, name in summary.select("path", "name").rows()}


def test_a_bad_file_is_named_and_the_rest_finish(cli):
    make("data/a.csv", "data/=b.csv")
    Path("data/broken.csv").write_text("not,gaze\n")
    Path("data/notes.pdf").touch()
    status, text = cli("analyze", "data", "absent.csv", "*.asc", "--jobs", "2", "--out", OUT)
    assert status == 1
    for words in (
        "broken.csv: has no rows",
        "absent.csv: ",
        "*.asc: matches no",
        "Analysing: 100%",
    ):
        assert words in text
    assert "5 recordings: 2 analysed, 3 failed" in text
    assert "notes.pdf" in text
    assert {p.name for p in OUT.iterdir()} == {"a", "_b", "summary.csv", "index.html", LEDGER}
    summary = pl.read_csv(OUT / "summary.csv")
    assert summary["status"].to_list() == ["done", "done", "failed", "failed", "failed"]
    assert summary["samples"].to_list() == [200, 200, None, None, None]
    assert "broken.csv" in (OUT / "index.html").read_text("utf-8")

    assert cli("analyze", "data/a.csv", "--out", "alone")[0] == 0
    for name in ("events.csv", "samples.csv", "quality.csv", "regions.csv"):
        assert (OUT / "a" / name).read_bytes() == Path("alone", name).read_bytes()
    assert (OUT / "a" / "report.html").exists()


def test_the_summary_sums_up_the_tables():
    shares, screen = [], gz.Screen(px_per_deg=41)
    inputs = [ROOT / "examples" / "synthetic.csv", *make("=1+1.csv")]
    with ThreadPoolExecutor(2) as executor:
        summary = analyze(inputs, OUT, screen=screen, executor=executor, progress=shares.append)
    assert shares == [0.5, 1]
    row, events = summary.row(0, named=True), pl.read_csv(OUT / "synthetic" / "events.csv")
    saccades, fixations = (events.filter(label=label) for label in ("saccade", "fixation"))
    assert (row["samples"], row["lost_fraction"]) == (5000, 59 / 5000)
    assert (row["saccades"], row["fixations"]) == (saccades.height, fixations.height)
    assert row["median_saccade_deg"] == pytest.approx(saccades["amplitude_deg"].median())
    assert row["median_fixation_s"] == pytest.approx(fixations["duration_s"].median())
    assert "too short" in summary["warnings"][1]
    written = pl.read_csv(OUT / "summary.csv", schema=summary.schema)
    assert written["path"][1] == "'=1+1.csv"
    assert_frame_equal(written.drop("path"), summary.drop("path"))


def test_one_file_goes_into_the_folder_itself_but_a_folder_of_one_does_not():
    make("data/a.csv")
    assert analyze("data/a.csv", "one")["status"].to_list() == ["done"]
    assert gz.analyze("absent.csv", "none")["status"].to_list() == ["failed"]
    analyze("data", "study")
    assert Path("one/events.csv").exists() and Path("study/a/events.csv").exists()
    assert not Path("none").exists()


def test_only_recordings_are_picked_up():
    wanted = ["d/a.TSV", "d/bids/sub-1/sub-1_physio.tsv", "d/neon/gaze.csv", "d/own/events.csv"]
    make(*wanted, "d/.a.csv", "d/.git/b.csv", "d/~$a.xlsx", "d/__MACOSX/a.csv", "d/README.txt")
    make("d/a.json", "d/neon/blinks.csv", "d/bids/sub-1/other.tsv", "d/x_physioevents.tsv")
    Path("d/bids/dataset_description.json").write_text("{}")
    Path("d/areas.csv").write_text("name,x_deg,y_deg,width_deg,height_deg\na,0,0,3,3\n")
    analyze("d/a.TSV", "d/earlier")
    for inputs in ("d", "d/**", "d/**/*", "d/*"):  # and each sees the results of the last
        assert sorted(folders(analyze(inputs, "d/out", areas="d/areas.csv"))) == wanted


def test_patterns_and_names_that_look_like_them():
    make("s[1]/a.dat", "s[1]/b.dat", "s[1]/c[2].csv", "s[1]/c2.csv")
    assert list(folders(analyze("s[1]/?.dat", OUT))) == ["s[1]/a.dat", "s[1]/b.dat"]
    assert list(folders(analyze("s[1]/c[2].csv", "one"))) == ["s[1]/c[2].csv"]
    with pytest.raises(gz.GazecoreError, match="matches no recording"):
        analyze("*.asc", "none")
    assert not Path("none").exists()


@links
def test_a_file_is_analysed_once_however_it_is_reached():
    make("d/a.csv")
    Path("d/b.csv").symlink_to("a.csv")
    Path("d/loop").symlink_to(".")
    Path("d/unfetched.csv").symlink_to("nowhere")
    os.mkfifo("pipe.csv")
    summary = analyze(["d/a.csv", "d", "d/../d/a.csv", Path("d/a.csv").absolute(), "pipe.csv"], OUT)
    assert summary["name"].to_list() == ["a", "unfetched", "pipe"]
    assert "link to nothing" in summary["error"][1]
    assert "pipe" in summary["error"][2]


def test_equal_names_get_folders_of_their_own():
    expected = {
        **{"p1/gaze.csv": "p1_gaze", "p2/GAZE.csv": "p2_GAZE"},
        **{"a.csv": "a_csv", "a.tsv": "a_tsv", "b.c.csv": "b.c"},
        **{"d/summary.csv.txt": "d_summary.csv", "d/Index.html.csv": "d_Index.html"},
    }
    summary = analyze(make(*expected), OUT)
    assert folders(summary) == expected
    assert summary["median_saccade_deg"].to_list() == pytest.approx(range(2, 9), abs=0.1)


@pytest.mark.parametrize("name", ["CON", "nul.txt", "a:b?", "a.", "..", "", "é" * 200, "\udcff\n"])
def test_folder_names_suit_every_system(name):
    safe = portable(name)
    assert safe != name and safe == portable(safe) and 0 < len(safe.encode()) <= 120
    assert safe.isprintable() and safe[0] != "." and safe[-1] != "."


def test_folders_keep_their_names_when_files_are_added_or_the_study_moves(analysed):
    first = make("s/p1/gaze.csv", "s/other.csv")
    assert analyze(first, "s/out")["name"].to_list() == ["gaze", "other"]
    added = [*make("s/p0/gaze.csv"), *first]
    assert analyze(added, "s/out")["name"].to_list() == ["p0_gaze", "gaze", "other"]
    # Nor does a run on other files take them.
    assert analyze(make("t/other.csv", "t/b.csv"), "s/out")["name"][0] == "t_other"
    shutil.copytree("s", "copy")
    analysed()
    moved = [Path("copy", *path.parts[1:]) for path in added]
    assert analyze(moved, "copy/out")["name"].to_list() == ["p0_gaze", "gaze", "other"]
    assert analysed() == []


def test_inputs_and_other_peoples_files_are_never_overwritten():
    make("d/a.csv", "d/a/events.csv", "d/b.csv")
    before = tree(Path("d"))
    names = {"d/a/events.csv": "a_events", "d/a.csv": "d_a", "d/b.csv": "b"}
    assert folders(analyze("d", "d")) == folders(analyze("d", "d")) == names
    assert len(analyze(sorted(Path("d").glob("*.csv")), "d")) == 2  # as from a shell's *.csv
    assert before.items() <= tree(Path("d")).items()

    make("e/summary.csv", "e/a.csv")
    before = tree(Path())
    for inputs, out in (("e", "e"), (["d/b.csv", "d/b/samples.csv"], "d")):
        with pytest.raises(gz.GazecoreError, match="would overwrite the input"):
            analyze(inputs, out, merge_deg=2)
    assert tree(Path()) == before


def test_a_rerun_redoes_only_what_changed(analysed, monkeypatch):
    a, *_ = make("d/a.csv", "d/b.csv", "d/c.csv", "d/d.csv", "d/e.csv")
    first, results = analyze("d", OUT), tree(OUT)
    analysed()
    a.touch()
    assert_frame_equal(analyze("d", OUT), first)
    assert (analysed(), tree(OUT)) == ([], results)

    stamp = a.stat()
    recording(a, 3)
    os.utime(a, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert a.stat().st_size == stamp.st_size
    (OUT / "b/quality.csv").unlink()
    (OUT / "c/events.csv").write_bytes(bytes(len(results["c/events.csv"])))  # as by a power cut
    (OUT / "d/run.json").write_text("{")
    (OUT / "b/mine.txt").touch()
    analyze("d", OUT)
    assert analysed() == ["a.csv", "b.csv", "c.csv", "d.csv"]
    assert (OUT / "c/events.csv").read_bytes() == results["c/events.csv"]
    assert (OUT / "b/mine.txt").exists()

    monkeypatch.setattr(_core, "version", lambda: "99")
    analyze("d", OUT)
    assert len(analysed()) == 5


@pytest.mark.parametrize(
    "change",
    [
        {"screen": gz.Screen(px_per_deg=30)},
        {"read": {"missing": -1}},
        {"detect": {"pursuit": False}},
        {"detect": {"method": "ivt"}},
        {"model": gz.Model.default(online=True)},
        *({name: True} for name in ("grid", "bids", "report")),
        *({name: 0.5} for name in ("fill_gaps_s", "merge_deg")),
        {"samples_format": "parquet"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_every_setting_counts(analysed, change):
    make("d/a.csv")
    analyze("d", OUT)
    plain = tree(OUT)
    for options, count in ((change, 2), (change, 0), ({}, 1)):
        analyze("d", OUT, **options)
        assert len(analysed()) == count
    assert tree(OUT) == plain


def test_the_content_of_every_other_file_counts(analysed):
    def write(version):
        yield gz.Model.default(online=bool(version)).save("m.ferns")
        yield Path("areas.csv").write_text(f"name,x_deg,y_deg,w,h\na,{version},0,3,3\n")
        yield Image.new("L", (4, 4), version).save("scene.png")
        yield Path("d/task-a_events.json").write_text(f'{{"version": {version}}}')
        yield Path("d/sub-1/sub-1_task-a_physioevents.tsv").write_text(f"{version}\n")
        yield Path("d/task-a_physio.json").write_text(json.dumps(sidecar | {"StartTime": version}))

    sidecar = {"Columns": ["timestamp", "x_coordinate", "y_coordinate"]}
    sidecar |= {"x_coordinate": {"Units": "deg"}, "timestamp": {"Units": "ms"}}
    rows = recording(Path("d/sub-1/plain")).read_bytes().split(b"\n", 1)[1].replace(b",", b"\t")
    Path("d/sub-1/sub-1_task-a_physio.tsv").write_bytes(gzip.compress(rows))
    options = {"model": "m.ferns", "areas": "areas.csv", "stimulus": "scene.png"}
    list(write(0))
    assert analyze("d", OUT, **options)["error"].to_list() == [None]
    analysed()
    for _ in write(1):
        analyze("d", OUT, **options)
        analyze("d", OUT, **options)
        assert len(analysed()) == 1


@pytest.mark.parametrize("fault", ["content", "absence", "setting"])
def test_a_failure_keeps_earlier_results_and_says_so(fault):
    a, b = make("d/a.csv", "d/b.csv")
    analyze([a, b], OUT)
    earlier = tree(OUT / "a")
    if fault != "setting":
        a.write_text("spoilt") if fault == "content" else a.unlink()
    options = {"read": {"time": "no such column"}} if fault == "setting" else {}
    first = analyze([a, b], OUT, **options).row(0, named=True)
    assert (first["status"], first["saccades"]) == ("failed", None)
    assert first["error"].endswith("(the folder a holds an earlier run)")
    assert tree(OUT / "a") == earlier


def test_what_a_killed_run_left_is_cleared_up():
    make("d/a.csv", "d/b.csv", "d/c.csv")
    analyze("d", OUT)
    whole = tree(OUT)
    (OUT / "a").rename(OUT / ".a.0123abcd.part")
    (OUT / "c/.events.csv.0123abcd.part").touch()  # as release 0.1.0 left them
    for name in ("lock", "token"):
        (OUT / f".gazecore-{name}").write_text("of the dead")
    analyze(["d/c.csv", "d/c.csv"], OUT)
    assert {p.name for p in OUT.iterdir()} == {"b", "c", "summary.csv", "index.html", LEDGER}
    analyze("d", OUT)
    assert tree(OUT) == whole


def test_a_second_run_on_the_folder_is_refused():
    def intrude(share):
        for inputs in ("d", "d/a.csv"):
            with pytest.raises(gz.GazecoreError, match="another run is writing"):
                analyze(inputs, OUT)

    make("d/a.csv")
    assert analyze("d", OUT, progress=intrude)["status"].to_list() == ["done"]


@pytest.mark.parametrize(
    ("error", "words"), [(MemoryError(), "out of memory"), (KeyError("x"), "KeyError: 'x'")]
)
def test_an_unforeseen_error_costs_one_file(monkeypatch, error, words):
    def fail(path, *others):
        if path.name == "a.csv":
            raise error
        return real(path, *others)

    real = one_file.analyze
    monkeypatch.setattr(one_file, "analyze", fail)
    first, second = analyze(make("a.csv", "b.csv"), OUT)["error"]
    assert (words in first, second) == (True, None)


def test_an_executors_faults_cost_no_finished_result():
    class Failing:
        def __init__(self, error):
            self.error = error

        def submit(self, function, task):
            (future := Future()).set_exception(self.error)
            return future

    make("d/a.csv")
    analyze("d", OUT)
    make("d/b.csv")
    summary = analyze("d", OUT, executor=Failing(RuntimeError("lost")))
    assert summary["error"].to_list() == [None, "RuntimeError: lost"]
    for error, words in ((BrokenExecutor(), "broke down"), (ImportError(), "needs gazecore")):
        with pytest.raises(gz.GazecoreError, match=words):
            analyze("d", OUT, executor=Failing(error))
    assert (OUT / "a/run.json").exists() and not (OUT / "summary.csv").exists()


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [("version", "0.0", "install the same"), ("out", Path("elsewhere"), "at the same paths")],
)
def test_a_worker_that_differs_stops_the_run(field, value, words):
    class Elsewhere(Inline):
        def submit(self, function, task):
            return super().submit(function, type(task)(**vars(task) | {field: value}))

    with pytest.raises(gz.GazecoreError, match=words):
        analyze(make("a.csv", "b.csv"), OUT, executor=Elsewhere())
    assert not list(Path().rglob("run.json"))


def test_only_so_many_tasks_are_in_flight(monkeypatch):
    monkeypatch.setattr(dispatch, "_IN_FLIGHT", 2)
    begun = []
    recordings(Path("d"), 5)
    analyze("d", OUT, progress=lambda share: begun.append(len(list(OUT.glob("p*")))))
    assert begun == [2, 3, 4, 5, 5]


@pytest.mark.parametrize(
    ("inputs", "options", "words"),
    [
        ([], {}, "no inputs"),
        ([3], {}, "each input"),
        ("d", {"executor": "tcp://here"}, "submit"),
        ("d", {"eye": "left"}, "no setting 'eye'"),
        ("d", {"fixations": "d/a.csv"}, "one recording"),
        ("d", {"areas": "absent.csv"}, "absent.csv"),
        ("d", {"model": "d/a.csv"}, "not a gazecore model"),
    ],
)
def test_wrong_arguments_change_nothing(inputs, options, words):
    make("d/a.csv")
    with pytest.raises(gz.GazecoreError, match=words):
        analyze(inputs, OUT, **options)
    assert not OUT.exists()
