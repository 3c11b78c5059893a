"""Threads, the SIMD target, and where the C API's files are."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from .. import _core
from .checks import instance, whole


def set_threads(count: int | None) -> None:
    """Limit the threads of one call; None means every core that this process may use.

    No result depends on the count.
    """
    if count is None:
        allowed = getattr(os, "sched_getaffinity", None)
        count = len(allowed(0)) if allowed else os.cpu_count() or 1
    _core.set_threads(whole("the thread count", count, 1, 4096))


def get_threads() -> int:
    """The most threads that one call uses."""
    return _core.threads()


def simd_targets() -> tuple[str, ...]:
    """The SIMD targets that run on this CPU, from "portable" to the widest."""
    return tuple(_core.simd_targets())


def set_simd(target: str) -> None:
    """Force one of `simd_targets()`; "auto" chooses the best again."""
    _core.set_simd_target(instance("target", target, str))


def get_simd() -> str:
    """The SIMD target in use."""
    return _core.simd_target()


def get_include() -> str:
    """The folder that holds `gazecore/gazecore.h`."""
    return str(Path(_core.__file__).with_name("include"))


def get_library() -> str:
    """The static library's file. Link it as C++, so that it finds its runtime."""
    return str(next(Path(_core.__file__).with_name("lib").glob("*gazecore*")))


def _configure() -> None:
    """Take the start-up values from the environment."""
    set_threads(None)
    setters: dict[str, Callable[[str], None]] = {
        "GAZECORE_THREADS": lambda text: set_threads(int(text)),
        "GAZECORE_SIMD": lambda text: set_simd(text.lower()),
    }
    for name, apply in setters.items():
        if text := os.environ.get(name, "").strip():
            try:
                apply(text)
            except ValueError as error:
                warnings.warn(f"{name}={text} is ignored: {error}", RuntimeWarning, stacklevel=2)


_configure()
