"""Small studies on disk, and `analyze` as a process."""

import subprocess
import sys
import time
from concurrent.futures import Future

import gazecore as gz

COMMAND = (sys.executable, "-m", "gazecore", "analyze")


def recording(path, jump=5, samples=200):
    """Two fixations, `jump` degrees apart."""
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = (f"{k * 4},{jump * (2 * k >= samples) + k % 3 / 100},1\n" for k in range(samples))
    path.write_text("time_ms,x_deg,y_deg\n" + "".join(rows))
    return path


def recordings(folder, count, samples=200):
    return [recording(folder / f"p{k:02}.csv", 2 + k % 20, samples) for k in range(count)]


class Inline:
    """The least that an executor can be."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def analyze(inputs, out, **options):
    """In this process, and without reports unless they are asked for."""
    return gz.analyze(inputs, out, **{"executor": Inline(), "report": False} | options)


def tree(folder):
    """Every file's content, hidden ones too."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **options)


def until(condition):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return result
