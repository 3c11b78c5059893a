"""Runs compilers and what they build."""

import os
import shutil
import subprocess
import sysconfig


def run(program, *arguments, env=None, **options):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        [shutil.which(program, path=path) or program, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | {"PATH": path} | (env or {}),
        **options,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
