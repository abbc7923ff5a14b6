"""What all pictures share."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text

from relax.instance import Number
from relax.plumbing.text import printable

EMPTY = "0.9"
#: Set3 without its grey, which would look like empty space.
_COLOURS = [mpl.colormaps["Set3"](index) for index in range(12) if index != 8]


def axes_or_new(ax: Axes | None, projection: str | None = None) -> Any:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.figure(layout="constrained").add_subplot(projection=projection)


def literal(text: object) -> str:
    """Text that Matplotlib will not take for a formula."""
    short = printable(text)
    return (short if len(short) <= 60 else short[:57] + "...").replace("$", r"\$")


def padded(numbers: Sequence[Number], second: float) -> Any:
    """One dimension is drawn as a bar."""
    return np.array([*map(float, numbers), *[second] * (len(numbers) == 1)])


def box_colour(box: int) -> Any:
    return _COLOURS[box % len(_COLOURS)]


class FittedLabel(Text):
    """The first of some texts that has room in a rectangle, lying or standing. That is known only when it is drawn."""

    def __init__(self, texts: Sequence[str], corner: Any, size: Any) -> None:
        x, y = corner + size / 2
        super().__init__(x, y, texts[0], ha="center", va="center", size=7, in_layout=False)
        self._texts, self._corners = texts, [corner, corner + size]

    def draw(self, renderer: Any) -> None:
        room = abs(np.diff(self.get_transform().transform(self._corners), axis=0)[0])
        for text, rotation in product(self._texts, (0, 90)):
            self.set(text=text, rotation=rotation)
            if (np.add(self.get_window_extent(renderer).size, 2) <= room).all():
                super().draw(renderer)
                return
        self.set_text("")
