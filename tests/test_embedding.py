"""The installed C library, as its users meet it: CMake, pkg-config, Cython."""

import os
import re
import runpy
import shutil
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gazecore as gz
from native import run
from samples import ROOT, scanpath, settled

HEADER = ROOT / "csrc/include/gazecore/gazecore.h"
linux = pytest.mark.skipif(sys.platform != "linux", reason="written for the GNU tools")


@pytest.fixture(scope="module")
def prefix(cmake_build, tmp_path_factory):
    """Moved after it was installed, as packagers do."""
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", cmake_build, "--config", "Release", "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@linux
def test_the_c_example_builds_against_the_installed_copy(prefix, tmp_path):
    flags = "-DCMAKE_C_FLAGS=-Wall -Wextra -pedantic -Werror"
    run("cmake", "-S", ROOT / "examples/c", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", flags)
    run("cmake", "--build", tmp_path)
    t, x, y, _ = scanpath(500, saccades=3)
    lines = "".join(f"{a} {b} {c}\n" for a, b, c in zip(t, x, y, strict=True))
    expected = [f"{e.label} {e.onset_s:.3f}" for e in settled(gz.Stream(500), t, x, y)[1]]
    for kind in ("static", "shared"):
        printed = run(tmp_path / f"live_{kind}", 500, input=lines)
        assert re.findall(r"(?m)^\w+ \S+", printed) == expected
        assert "heading for" in printed


@linux
@pytest.mark.skipif(not shutil.which("pkg-config"), reason="needs pkg-config")
@pytest.mark.parametrize("static", [False, True])
def test_a_stream_never_allocates(prefix, tmp_path, static):
    folder = next(prefix.rglob("pkgconfig"))
    where = {"PKG_CONFIG_PATH": str(folder), "LD_LIBRARY_PATH": str(folder.parent)}
    flags = run("pkg-config", "--cflags", "--libs", *["--static"] * static, "gazecore", env=where)
    flags = flags.replace("-lgazecore", "-l:libgazecore.a") if static else flags
    program = tmp_path / "firmware"
    run("cc", "-std=c99", "-pedantic", ROOT / "tests/c/firmware.c", "-o", program, *flags.split())
    assert re.search(r"allocations 0\nin a batch kernel [1-9]", run(program, env=where))


@linux
def test_the_shared_library_exports_the_header_and_nothing_else(prefix):
    exported = run("nm", "-D", "--defined-only", "-j", next(prefix.rglob("libgazecore.so")))
    declared = re.findall(r"GAZECORE_API [^(\n]*?(gazecore_\w+)\(", HEADER.read_text())
    assert sorted(exported.split()) == sorted(declared)


def test_the_cython_declarations_are_the_headers():
    tool = runpy.run_path(str(ROOT / "tools/cython_declarations.py"))
    assert tool["declarations"](HEADER.read_text()) == tool["TARGET"].read_text()


def test_the_cython_example(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "examples/cython", tmp_path / "cython")
    quickly = {"CXXFLAGS": "-O0 -g0"} if os.name == "posix" else {}
    run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=folder, env=quickly)
    monkeypatch.syspath_prepend(folder)
    import live

    t, x, y, _ = scanpath(500)
    out = gz.Stream(500).process(t, x, y)
    labels, ahead = live.run(t, x, y, 500)
    assert_array_equal(labels, out.labels)
    assert_array_equal(ahead, out.x)
    with pytest.raises(ValueError, match="time must be finite"):
        live.run(t * np.nan, x, y, 500)
