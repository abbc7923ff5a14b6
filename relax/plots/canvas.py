"""What all pictures share."""

from typing import Any

from matplotlib.axes import Axes

from relax.plumbing.text import printable


def axes_or_new(ax: Axes | None, projection: str | None = None) -> Any:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.figure(layout="constrained").add_subplot(projection=projection)


def literal(text: object) -> str:
    """Text that Matplotlib will not take for a formula."""
    short = printable(text)
    return (short if len(short) <= 60 else short[:57] + "...").replace("$", r"\$")
