"""The built-in packer: a quick yardstick for all four problems. Importing this module imports Numba."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from relax.instance.grid import IntegerGrid
from relax.packing.kernel import pack
from relax.packing.packing import Layout
from relax.plumbing.arrays import Array, rescaled
from relax.plumbing.clock import Deadline

_MOST_STEPS = 2**60
#: Up to so many boxes are placed one by one; beyond, copies are placed as blocks.
MOST_SINGLES = 300
#: Bounds the work of one compiled call, in pairs of boxes, so that time limits hold.
_SLICE = 8_000_000


class Packer:
    def __init__(self, grid: IntegerGrid) -> None:
        self.grid = grid
        self._container = np.array([min(side, _MOST_STEPS) for side in grid.container], dtype=np.int64)
        sizes = [
            rescaled(sizes, side, _MOST_STEPS, up=True) for sizes, side in zip(grid.sizes, grid.container, strict=True)
        ]
        self._sizes = np.ascontiguousarray(np.array(sizes).T)
        self._weights = rescaled(grid.weights, grid.max_weight or 1, _MOST_STEPS, up=True)
        self._max_weight = min(grid.max_weight or 0, _MOST_STEPS)
        self._seeds = count()

    def counts(self, layout: Layout) -> Array:
        """The selection that a layout holds."""
        selection = np.zeros(self.grid.types, dtype=np.int64)
        copies = layout[:, 1 + self.grid.dimensions :].prod(axis=1).astype(np.int64)
        np.add.at(selection, self.grid.owner[layout[:, 0].astype(np.int64)], copies)
        return selection

    def fit(self, selection: Array, tries: int, deadline: Deadline, height: int | None = None) -> Layout | None:
        """A layout of the whole selection, if one is found."""
        volumes = self.grid.volumes
        entries = _entries(selection, volumes)
        for layout in self._search(entries, volumes, np.inf, tries, deadline, height):
            if layout[:, 1 + self.grid.dimensions :].prod(axis=1).sum() == selection.sum():
                return layout
        return None

    def most_valuable(self, favoured: Array, enough: float, tries: int, deadline: Deadline) -> Iterator[Layout]:
        """Valuable layouts with the minimum copies. The search starts from the `favoured` selection."""
        grid = self.grid
        values = np.asarray(grid.values / max(1, grid.values.max()), dtype=float)
        fitting = np.minimum(grid.copies, np.minimum(1 / np.maximum(grid.volumes, 1e-18) + 1, 1e18).astype(np.int64))
        favoured = np.maximum(favoured, grid.min_copies)
        groups = (
            _entries(grid.min_copies, grid.volumes),
            _entries(favoured - grid.min_copies, grid.volumes),
            _entries(np.maximum(fitting - favoured, 0), values / np.maximum(grid.volumes, 1e-300)),
        )
        goal = enough / max(1, grid.values.max()) * (1 - 1e-12)
        if grid.min_copies.any():
            # A premium keeps the required boxes in; a single try on their order alone is the fallback.
            premium = np.where(grid.min_copies == grid.copies, values @ fitting, 0)
            layouts = [self.fit(grid.min_copies, tries, deadline)]
            layouts += self._search(np.vstack(groups), values, goal, 1, deadline)
            yield from (each for each in layouts if each is not None and (self.counts(each) >= grid.min_copies).all())
            values, goal = values + premium, goal + premium @ grid.min_copies
        for layout in self._search(np.vstack(groups), values, goal, tries, deadline):
            if (self.counts(layout) >= grid.min_copies).all():
                yield layout

    def containers(self, tries: int, deadline: Deadline) -> Iterator[list[tuple[Layout, int]]]:
        """Ever new packings of all boxes, as layouts with their repeats, by sequential value correction.

        Containers are filled one by one with the dearest boxes left. A box that ends up in a badly
        filled container is dearer the next time, so that it is placed sooner.
        """
        grid = self.grid
        shares = np.maximum(np.maximum(grid.volumes, 1e-300), self._weights / max(1, self._max_weight))
        prices = shares**1.2
        for done in count():
            left, layouts, corrected = grid.copies.copy(), [], np.zeros(grid.types)
            while left.any():
                layout = next(self._search(_entries(left, prices), prices, np.inf, tries if done else 1, deadline))
                held = self.counts(layout)
                repeat = int((left[held > 0] // held[held > 0]).min())
                left -= repeat * held
                layouts.append((layout, repeat))
                corrected += held * repeat / grid.copies * shares**1.2 / (shares @ held) ** 2
            yield layouts
            prices = 0.7 * prices + 0.3 * np.minimum(corrected, 3 * prices)

    def _search(
        self, entries: Array, prices: Array, enough: float, tries: int, deadline: Deadline, height: int | None = None
    ) -> Iterator[Layout]:
        container = self._container
        if height is not None:
            container = np.append(container[:-1], height * int(container[-1]) // self.grid.container[-1])
        per_call = max(1, _SLICE // ((len(entries) + 3) ** 2 * (self.grid.dimensions - 1) ** 2 + 10))
        while tries > 0:
            deadline.check(5e-5 + 4e-9 * _SLICE * min(tries, per_call) / per_call)
            shapes = (container, self._sizes, self.grid.first, self._weights, self._max_weight)
            yield self._exact(pack(*shapes, entries.copy(), prices, enough, min(tries, per_call), next(self._seeds)))
            tries -= per_call

    def _exact(self, layout: Layout) -> Layout:
        """Undo the rounding of very long axes."""
        if max(self.grid.container) <= _MOST_STEPS:
            return layout
        layout = layout.astype(object)
        for axis, side in enumerate(self.grid.container):
            layout[:, 1 + axis] = layout[:, 1 + axis] * side // min(side, _MOST_STEPS)
        return layout


def _entries(selection: Array, priority: Array) -> Array:
    types = np.flatnonzero(selection)
    types = types[np.argsort(-priority[types], kind="stable")]
    singly = selection.sum() <= MOST_SINGLES
    if singly:
        types = np.repeat(types, selection[types])
    entries = np.zeros((len(types), 3), dtype=np.int64)
    entries[:, 0], entries[:, 1] = types, 1 if singly else selection[types]
    return entries
