"""What the plots share of Matplotlib, which is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._base.checks import instance, whole
from .._base.errors import printable
from .._data.detection import Detection
from ._colours import GREY

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    from matplotlib.axes import Axes

    return instance("ax", ax, Axes)


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], **options: Any) -> None:
    """Names are users' text: "$" starts no formula, and a leading "_" hides nothing."""
    if not entries:
        return
    handles = [handle for handle, _ in entries]
    made = ax.legend(handles, ["name"] * len(entries), fontsize="small", **options)
    for text, (_, name) in zip(made.get_texts(), entries, strict=True):
        text.set(text=printable(name), parse_math=False, usetex=False)


def say(ax: Axes, words: str) -> None:
    """Why there is nothing to see."""
    ax.text(0.5, 0.5, words, transform=ax.transAxes, ha="center", va="center", color=GREY)


def plain_log(ax: Axes, which: str) -> None:
    """Logarithmic axes, marked 1, 2, 5, 10 and not in powers."""
    from matplotlib import ticker

    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = ax.xaxis if name == "x" else ax.yaxis
        low, high = axis.get_view_interval()
        marks = (1, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5) if high < 2000 * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=marks))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


def block_rows(found: Detection, block: int | None) -> slice:
    """The samples of one block, or all."""
    blocks = found.gaze.blocks
    if block is None:
        return slice(0, len(found.gaze))
    return slice(*blocks[whole("block", block, 0, len(blocks) - 1)].tolist())
