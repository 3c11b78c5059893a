"""Where the C API's header and library are, for extensions written in C or Cython."""

from pathlib import Path

from .. import _core


def get_include() -> str:
    """The folder that holds `gazecore/gazecore.h`."""
    return str(Path(_core.__file__).with_name("include"))


def get_library() -> str:
    """The static library's file. Link it as C++, so that it finds its runtime."""
    return str(next(Path(_core.__file__).with_name("lib").glob("*gazecore*")))
