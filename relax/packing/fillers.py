"""The packers of one container. To add one, write a `Filler` and list it here."""

from collections.abc import Iterator

from relax.instance.grid import IntegerGrid
from relax.packing.blocks.beam import BlockFiller
from relax.packing.filler import Filler
from relax.packing.packing import Layout
from relax.packing.pinwheels.filler import PinwheelFiller
from relax.packing.rebuilding.filler import RebuildingFiller
from relax.plumbing.arrays import Array

FILLERS: dict[str, type[Filler]] = {
    "pinwheels": PinwheelFiller,
    "blocks": BlockFiller,
    "rebuilding": RebuildingFiller,
}


def filler_for(grid: IntegerGrid, *names: str) -> Filler | None:
    """The first of these that suits the grid."""
    return next((FILLERS[name](grid) for name in names if FILLERS[name].suits(grid)), None)


def holding_all(layouts: Iterator[Layout], grid: IntegerGrid, selection: Array) -> Layout | None:
    """The first of the layouts that holds the whole selection."""
    return next((layout for layout in layouts if (grid.selection_in(layout) == selection).all()), None)
