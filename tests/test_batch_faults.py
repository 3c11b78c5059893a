"""Real signals, a real crash and real failures to write."""

import os
import signal
import subprocess
import sys
from contextlib import closing, suppress

import polars as pl
import psutil
import pytest

import gazecore as gz
from gazecore._study.pool import Pool
from studies import analyze, recording, recordings, start, tree, until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

COUNT = 24


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Its folder, and the results of an undisturbed run."""
    folder = tmp_path_factory.mktemp("study")
    recordings(folder / "data", COUNT, 2000)
    threads = gz.get_threads()
    gz.set_threads(1)
    analyze(folder / "data", folder / "whole")
    gz.set_threads(threads)
    return folder, tree(folder / "whole")


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def caught_writing(process, out):
    """Freeze the run's one worker at a moment when it has a folder half written."""
    until(lambda: list(out.glob("p*")))
    [worker] = psutil.Process(process.pid).children()

    def catch():
        assert process.poll() is None
        worker.suspend()
        until(lambda: worker.status() == psutil.STATUS_STOPPED)
        return list(out.glob(".p*.part")) or worker.resume()

    until(catch)
    return worker


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_whole_results_and_a_rerun_does_the_rest(study, name):
    folder, whole = study
    out = folder / name
    arguments = (folder / "data", "--no-report", "--jobs", "1", "--out", out)
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with start(*arguments, start_new_session=True, preexec_fn=default) as process:
        worker = caught_writing(process, out)
        os.killpg(process.pid, getattr(signal, name))  # as a terminal does
        text = process.communicate()[0]
    until(lambda: is_gone(worker))
    left = tree(out)
    if name == "SIGINT":
        assert (process.returncode, "stopped" in text, "Traceback" in text) == (130, True, False)
        assert [path for path in left if ".part" in path] == []
    done = {path.name: path.stat().st_ino for path in out.glob("p*")}
    assert 0 < len(done) < COUNT
    visible = {path: content for path, content in left.items() if not path.startswith(".")}
    assert visible == {path: data for path, data in whole.items() if path.split("/")[0] in done}

    stamps = [path.stat().st_mtime_ns for name in done for path in (out / name).iterdir()]
    gz.set_threads(1)
    analyze(folder / "data", out)
    assert tree(out) == whole
    assert stamps == [path.stat().st_mtime_ns for name in done for path in (out / name).iterdir()]


@pytest.mark.parametrize("may_fork", [False, True])
def test_a_busy_worker_ends_with_its_parent(may_fork):
    pool = f"from gazecore._study.pool import Pool; pool = Pool(1, 1, may_fork={may_fork})"
    code = f"import time; {pool}; pool.submit(time.sleep, 600).result()"
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        [worker] = until(psutil.Process(process.pid).children)
        until(lambda: worker.num_threads() > 1)  # it is listening
        process.kill()
    assert until(lambda: is_gone(worker))


def test_a_worker_that_dies_costs_one_file(study):
    folder, _ = study
    out = folder / "crash"
    with start(folder / "data", "--no-report", "--jobs", "1", "--out", out) as process:
        caught_writing(process, out).kill()  # as the system does when memory runs out
        text = process.communicate()[0]
    [failed] = pl.read_csv(out / "summary.csv").filter(status="failed")["name"]
    assert process.returncode == 1
    assert f"{failed}.csv: the worker died with signal 9" in text
    assert len(list(out.glob("p*/run.json"))) == COUNT - 1
    assert list(out.rglob("*.part")) == []


def test_a_worker_returns_results_and_errors_but_not_what_it_prints():
    with closing(Pool(1, 1)) as pool:
        assert pool.submit(os.system, "echo noise").result() == 0
        assert pool.submit(abs, -3).result() == 3
        with pytest.raises(gz.GazecoreError, match="thread count"):
            pool.submit(gz.set_threads, 0).result()


@pytest.mark.parametrize("samples_format", ["csv", "parquet"])
def test_a_failed_write_leaves_nothing_half_written(tmp_path, samples_format):
    import resource

    data, out = tmp_path / "data", tmp_path / "out"
    for name in ("grown", "small"):
        recording(data / f"{name}.csv")
    analyze(data, out, merge_deg=3)
    earlier = {path.name: path.read_bytes() for path in (out / "grown").iterdir()}
    for name in ("grown", "new"):
        recording(data / f"{name}.csv", samples=30_000)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, limits[1]))
    try:
        summary = analyze(data, out, samples_format=samples_format)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert summary["status"].to_list() == ["failed", "failed", "done"]
    assert all("cannot write" in error for error in summary["error"][:2])
    assert sorted(path.name for path in out.iterdir() if path.is_dir()) == ["grown", "small"]
    assert {path.name: path.read_bytes() for path in (out / "grown").iterdir()} == earlier
    assert list(out.rglob("*.part")) == []
    assert analyze(data, out)["error"].count() == 0
