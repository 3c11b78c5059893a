"""A trained fern detector, and its file."""

from __future__ import annotations

import os
from functools import cache
from typing import TYPE_CHECKING

from .. import _core
from .._base.checks import flag, instance
from .._core import GazecoreError
from .._data.detection import NAMES

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from .._base.checks import Labels
    from .._data.recording import Recording


class Model:
    """A detector for `detect(gaze, model=...)`. Get one from `train`, `load` or `default`."""

    __slots__ = ("_classes", "_data", "_ferns")

    def __init__(self, data: bytes) -> None:
        """The model in these bytes, which `bytes(model)` gave or a model file holds."""
        self._ferns = _core.ferns.load(instance("data", data, bytes))
        self._data = data
        try:
            self._classes = tuple(name.decode() for name in self._ferns.names)
        except UnicodeDecodeError:
            raise GazecoreError("the model is corrupt: a class's name is not UTF-8") from None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Model:
        from .._base.files import read_bytes
        from ..io._dispatch import blaming

        with blaming(path):
            return cls(read_bytes(path))

    @staticmethod
    def default(*, online: bool = False) -> Model:
        """The model that ships with gazecore: that of `detect`, or the online one of `Stream`."""
        return _shipped("online.ferns" if flag("online", online) else "default.ferns")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file whole, or not at all."""
        from .._base.files import write_bytes

        write_bytes(path, bytes(self))

    @property
    def classes(self) -> tuple[str, ...]:
        """The labels that it can give, besides "lost"."""
        return self._classes

    @property
    def online(self) -> bool:
        """Whether each label depends only on that sample and earlier ones."""
        return self._ferns.online

    @property
    def raw(self) -> bool:
        """Whether it takes gaze in the "raw" unit that it was trained on, and not degrees."""
        return self._ferns.raw

    @property
    def rate_hz(self) -> float:
        """The median rate of its training recordings."""
        return float(f"{self._ferns.rate_hz:.6g}")

    def __bytes__(self) -> bytes:
        return self._data

    def __reduce__(self) -> tuple[type[Model], tuple[bytes]]:
        return Model, (bytes(self),)

    def __repr__(self) -> str:
        kind = "published" if self._ferns.published else "boosted"
        return (
            f"Model({self._ferns.ferns} {kind} ferns, classes={self.classes}, "
            f"online={self.online}, raw={self.raw})"
        )

    @property
    def _names(self) -> tuple[str, ...]:
        """Of the label codes."""
        return NAMES + tuple(name for name in self.classes if name not in NAMES)

    def _label(
        self, gaze: Recording, pursuit: bool
    ) -> tuple[Labels, tuple[str, ...], NDArray[np.float32]]:
        """Codes, their names, and each sample's confidence."""
        if self.raw and gaze.unit != "raw":
            raise GazecoreError(
                f"the model was trained on 'raw' gaze, and this is in {gaze.unit!r}; if it is in "
                "the same units as the training data, give unit='raw' (--unit raw)"
            )
        classes = self.classes
        if not pursuit and "pursuit" in classes:
            classes = tuple("fixation" if name == "pursuit" else name for name in classes)
        names = self._names
        view = gaze._view(*((gaze.x, gaze.y) if self.raw else gaze.degrees()))
        codes, confidence = _core.ferns.detect(view, self._ferns, [*map(names.index, classes)])
        return codes, names, confidence


@cache
def _shipped(name: str) -> Model:
    from importlib.resources import files

    return Model(files("gazecore").joinpath("models", name).read_bytes())
