"""Where a video sat on the screen: from its pixels to degrees, and back."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, finite, instance, positive
from .._core import GazecoreError
from .screen import Frame, Screen

Box: TypeAlias = tuple[float, float, float, float]
Place: TypeAlias = Literal["center", "fit", "stretch"] | Box | None

_CHOICES = "'center' (unscaled), 'fit', 'stretch', or left, top, width and height in screen pixels"


def checked(place: object) -> Place:
    if place is None:
        return None
    for word in ("center", "fit", "stretch"):
        if isinstance(place, str) and place == word:
            return word
    if not isinstance(place, tuple | list) or len(place) != 4:
        raise GazecoreError(f"place must be {_CHOICES}; got {place!r}")
    left, top = (finite("the place's corner", value) for value in place[:2])
    return left, top, positive("the place's width", place[2]), positive("its height", place[3])


def screen_px(screen: Screen | None) -> tuple[float, float]:
    """The size of a screen whose geometry is complete."""
    if screen is None or instance("screen", screen, Screen).px is None or screen.px is None:
        raise GazecoreError(
            "a video's place in degrees needs the screen's size in pixels and its scale: give "
            "screen=Screen(px=..., cm=..., distance_cm=...) (--screen-px --screen-cm --distance-cm)"
        )
    if screen.deg is None and screen.px_per_deg is None and None in (screen.cm, screen.distance_cm):
        raise GazecoreError(
            "a video's place in degrees needs the screen's scale: give cm= and distance_cm= "
            "(--screen-cm --distance-cm), px_per_deg= (--px-per-deg) or deg= (--screen-deg)"
        )
    return screen.px


class Placement:
    """Pictures of `size` (width, height) on a screen. Pixel 0 is the middle of the first pixel."""

    def __init__(self, size: tuple[int, int], screen: Screen | None, place: Place) -> None:
        room, picture, place = np.array(screen_px(screen)), np.array(size, float), checked(place)
        if place is None and (room != picture).any():
            raise GazecoreError(
                f"the picture is {size[0]}x{size[1]} and the screen {room[0]:g}x{room[1]:g}, so "
                f"say where it was shown with place= (--place): {_CHOICES}"
            )
        if isinstance(place, tuple):
            corner, shown = np.array(place[:2]), np.array(place[2:])
        else:
            shown = picture * (room / picture).min() if place == "fit" else picture
            shown = room if place == "stretch" else shown
            corner = (room - shown) / 2
        if (corner >= room).any() or (corner + shown <= 0).any():
            raise GazecoreError(f"the place {place} lies outside the screen")
        self.size = size
        self._frame = Frame("px", screen, y_up=False, centered=False)
        self._scale = shown / picture
        self._origin = corner + self._scale / 2 - 0.5

    def degrees(self, x_px: ArrayLike, y_px: ArrayLike) -> tuple[Floats, Floats]:
        x = self._origin[0] + self._scale[0] * np.asarray(x_px, float)
        y = self._origin[1] + self._scale[1] * np.asarray(y_px, float)
        return self._frame.degrees(x, y, None)

    def corners(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom, in degrees."""
        x, y = self.degrees([0, self.size[0] - 1], [0, self.size[1] - 1])
        return x[0], y[0], x[1], y[1]

    def px_per_deg(self) -> tuple[float, float]:
        """Of the picture, in its middle."""
        x, y = self.degrees(*(np.array([-0.5, 0.5]) + side / 2 for side in self.size))
        return 1 / (x[1] - x[0]), 1 / (y[1] - y[0])

    def pixels(self, x_deg: Floats, y_deg: Floats) -> tuple[Floats, Floats]:
        """The inverse of `degrees`. What lies over two pictures away is brought that near."""
        x_px, y_px = (np.linspace(-2 * side, 3 * side, 4096) for side in self.size)
        x, y = self.degrees(x_px, y_px)
        return np.interp(x_deg, x, x_px), np.interp(y_deg, y, y_px)
