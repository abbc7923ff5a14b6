"""Packings, and boxes before and after a scale."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from relax.instance.loads import Load
from relax.instance.numbers import Number, show
from relax.packing.packing import Packing
from relax.plots.canvas import axes_or_new, literal
from relax.plumbing.errors import InputError
from relax.scales.conservative import ConservativeScale

_MOST_CONTAINERS, _MOST_PER_BLOCK, _MOST_LABELLED, _MOST_COMPARED = 36, 200, 40, 12


def plot_packing(packing: Packing, ax: Axes | None = None) -> Axes:
    """A packing in up to three dimensions. In 3D, `ax` must have `projection="3d"`."""
    if packing is None:
        raise InputError("there is no packing to draw; ask relax.bound for one with pack=True")
    instance = packing.instance
    if instance.dimensions > 3:
        raise InputError(f"a packing in {instance.dimensions} dimensions cannot be drawn")
    axes = axes_or_new(ax, "3d" if instance.dimensions == 3 else None)
    sides = [*instance.container[:-1], packing.value if packing.definition.has_open_axis else instance.container[-1]]
    container = _padded([side or 0 for side in sides], float(sides[0] or 0) / 8)
    loads = packing.loads[:_MOST_CONTAINERS]
    across = math.ceil(math.sqrt(len(loads)))
    for number, load in enumerate(loads):
        corner = np.zeros(len(container))
        corner[:2] = 1.15 * container[:2] * (number % across, number // across)
        (_draw_solid if instance.dimensions == 3 else _draw_flat)(axes, packing, load, corner, container)
    axes.autoscale_view()
    axes.set_aspect("equal" if container.max() < 30 * container.min() else "auto")
    if len(loads) > 1:
        axes.set_axis_off()
    what = packing.definition.measure
    cut = f" ({len(loads)} shown)" if len(loads) < len(packing.loads) else ""
    axes.set_title(f"{literal(instance.name)}: {what} {show(packing.value)}{cut}", pad=12)
    drawn: Axes = axes
    return drawn


def plot_scale(scale: ConservativeScale, ax: Axes | None = None) -> Axes:
    """The largest boxes on the first two axes: filled as they are, and outlined as the scale makes them."""
    axes: Axes = axes_or_new(ax)
    boxes = scale.instance.boxes
    chosen = sorted(range(len(boxes)), key=lambda index: -boxes[index].volume)[:_MOST_COMPARED]
    height = float(scale.instance.container[0] or 1) / 8
    pairs = [(_padded(boxes[index].size, height)[:2], _padded(scale.sizes[index], height)[:2]) for index in chosen]
    pitch, across = 1.25 * np.max(pairs, axis=(0, 1)), math.ceil(math.sqrt(len(chosen)))
    for number, (index, (old, new)) in enumerate(zip(chosen, pairs, strict=True)):
        x, y = pitch * (number % across, -(number // across))
        axes.add_patch(Rectangle((x, y), old[0], old[1], facecolor="tab:blue", alpha=0.35, label="before"))
        axes.add_patch(Rectangle((x, y), new[0], new[1], fill=False, edgecolor="tab:red", linewidth=1.5, label="after"))
        axes.annotate(
            literal(boxes[index].name or index + 1), (x, y), (0, -2), textcoords="offset points", va="top", size=8
        )
    axes.autoscale_view()
    axes.set(aspect="equal", title=f"Boxes under {literal(scale.name)}")
    axes.set_axis_off()
    axes.legend(handles=axes.patches[:2], loc="upper center", bbox_to_anchor=(0.5, -0.03), ncols=2, frameon=False)
    return axes


def _padded(numbers: Sequence[Number], second: float) -> Any:
    """One dimension is drawn as a bar."""
    return np.array([*map(float, numbers), *[second] * (len(numbers) == 1)])


def _boxes(packing: Packing, load: Load, container: Any) -> Iterator[tuple[int, Any, Any]]:
    """A block of very many copies is drawn as one box."""
    kerf = packing.instance.kerf
    for block in load.blocks:
        position, size = _padded(block.position, 0), _padded(block.size, container[1])
        if math.prod(block.counts) > _MOST_PER_BLOCK:
            yield block.box, position, _padded([side - kerf for side in block.extent(kerf)], container[1])
        else:
            for steps in product(*map(range, block.counts)):
                yield block.box, position + (size + float(kerf)) * _padded(steps, 0), size


def _colour(box: int) -> Any:
    return mpl.colormaps["Set3"](box % 12)


def _draw_flat(axes: Any, packing: Packing, load: Load, corner: Any, container: Any) -> None:
    axes.add_patch(Rectangle(corner, *container, facecolor="0.93", edgecolor="black"))
    boxes = list(islice(_boxes(packing, load, container), 5000))
    for box, position, size in boxes:
        axes.add_patch(Rectangle(corner + position, *size, facecolor=_colour(box), edgecolor="0.2", linewidth=0.5))
        if len(boxes) * len(packing.loads) <= _MOST_LABELLED:
            label = literal((len(packing.loads) == 1 and packing.instance.boxes[box].name) or box + 1)
            turned = 90 if size[1] > 1.5 * size[0] and len(label) > 2 else 0
            axes.text(*(corner + position + size / 2), label, ha="center", va="center", size=7, rotation=turned)
    if load.repeat > 1:
        axes.text(*(corner + container * (0, 1)), f"× {load.repeat}", va="bottom", size=7)


def _draw_solid(axes: Any, packing: Packing, load: Load, corner: Any, container: Any) -> None:
    axes.bar3d(*corner, *container, color=(0, 0, 0, 0), edgecolor="black", linewidth=0.6, shade=False)
    boxes = list(islice(_boxes(packing, load, container), 2000))
    if boxes:
        # One collection, so that faces are sorted by depth together. What sorting gets wrong, translucence shows.
        numbers = np.array([[*(corner + position), *size] for _, position, size in boxes]).T
        axes.bar3d(*numbers, color=[_colour(box) for box, _, _ in boxes], alpha=0.55, edgecolor="0.2", linewidth=0.4)
