"""A stimulus picture, read through Pillow, which comes with Matplotlib."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import numpy as np

from .._core import GazecoreError

if TYPE_CHECKING:
    from PIL.Image import Image

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")


def read_picture(path: str | os.PathLike[str]) -> Image:
    """In RGB, upright, and over white where it is transparent."""
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with Image.open(path, formats=_FORMATS) as file:
            picture = ImageOps.exif_transpose(file)
        if picture.mode.startswith("I;16"):  # converting would clip it, not scale it
            picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
        elif picture.mode in ("I", "F"):  # these state no white, so the brightest pixel is
            grey = np.nan_to_num(np.asarray(picture, float), posinf=0).clip(0)
            picture = Image.fromarray((255 * grey / max(grey.max(), 1)).astype(np.uint8))
        if picture.has_transparency_data:
            white = Image.new("RGBA", picture.size, "white")
            picture = Image.alpha_composite(white, picture.convert("RGBA"))
        return picture.convert("RGB")
    except UnidentifiedImageError:
        reason = f"it is none of {', '.join(_FORMATS)}"
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        reason = getattr(error, "strerror", None) or str(error)
    raise GazecoreError(f"cannot read the picture {os.fspath(path)}: {reason}")
