"""The colour of each label."""

import itertools
from collections.abc import Sequence

from .._data.detection import LABEL_COLOURS

INK, BLUE, GREY = "#1b2430", "#0072b2", "#586474"

# Those of the rendered videos, and the rest of Okabe and Ito's set. Loss is pale, since mid grey
# and the blink's purple look alike to many.
_KNOWN = {name: f"#{r:02x}{g:02x}{b:02x}" for name, (r, g, b) in LABEL_COLOURS.items()}
_KNOWN |= {"blink": "#cc79a7", "noise": "#f0e442", "lost": "#dddddd"}
# From Paul Tol's muted set, for a model's own classes.
_OTHERS = ("#332288", "#999933", "#882255", "#44aa99", "#117733", "#ddcc77", "#aa4499", "#555555")


def colours_of(names: Sequence[str]) -> dict[str, str]:
    others = itertools.cycle(_OTHERS)
    return {name: _KNOWN.get(name) or next(others) for name in names}
