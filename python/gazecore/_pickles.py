"""Keeps pickles and `help` independent of the private modules in which classes are defined."""

import sys
from types import ModuleType
from typing import Any

from ._data.screen import Frame

# The modules that pickles of release 0.1.0 name.
_EARLIER = ("_detection", "_main_sequence", "_model", "_recording", "_score", "_screen", "_stream")


def publish(package: dict[str, Any]) -> None:
    """Make `gazecore` the module of each public class, given the package's globals."""
    classes = {name: thing for name, thing in package.items() if isinstance(thing, type)}
    for thing in classes.values():
        thing.__module__ = "gazecore"
    for name in _EARLIER:
        module = sys.modules[f"gazecore.{name}"] = ModuleType(f"gazecore.{name}")
        vars(module).update(classes, Frame=Frame)
