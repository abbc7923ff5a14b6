"""Ruin and recreate in one container, under simulated annealing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relax.algorithms.heuristics.ruin_and_recreate.kernel import Tuning
from relax.algorithms.heuristics.ruin_and_recreate.params import FLAT, PARAMS, SOLID
from relax.algorithms.heuristics.ruin_and_recreate.records import CONTAINER
from relax.algorithms.heuristics.ruin_and_recreate.search import MOST_BOXES, RuinSearch
from relax.instance.grid import IntegerGrid
from relax.packing.filler import Filler, Request, most_that_fit
from relax.packing.packing import Layout
from relax.packing.shapes import is_rounded, on_grid
from relax.plumbing.clock import Deadline


class RuinAndRecreate(Filler):
    varies = True

    @staticmethod
    def suits(grid: IntegerGrid) -> bool:
        return bool(0 < most_that_fit(grid, grid.copies).sum() <= MOST_BOXES)

    def fill(self, request: Request, deadline: Deadline) -> Iterator[Layout]:
        """Cool down again and again, until a whole cooling gains nothing. Later seeds cool more slowly."""
        grid, shapes = self.grid, self.shapes.cut_to(request.height, self.grid)
        offered = most_that_fit(grid, request.copies) * ((request.prices > 0) | (request.required > 0))
        state = RuinSearch(grid, shapes, replace(request, copies=offered), shapes.alike(1))
        if request.start is not None and not is_rounded(grid):
            state.load(0, request.start)
        cooling = FLAT if grid.dimensions <= 2 else SOLID
        tuning = Tuning(0.0, fewest_removed=cooling.fewest_removed, tries=cooling.tries)
        slices, best = int(PARAMS.slices * (1 + request.seed) ** 0.5), -np.inf
        while best < state.loading.best_value[0]:
            best = state.loading.best_value[0]
            for share in np.geomspace(cooling.hot, cooling.cold, slices).tolist():
                packed = state.types[state.loading.places[:, CONTAINER] >= 0]
                typical = float(np.median(request.prices[packed])) if len(packed) else 0.0
                state.advance(tuning._replace(temperature=share * typical), deadline)
                yield on_grid(state.layout(0), grid)
                if state.complete:
                    return
