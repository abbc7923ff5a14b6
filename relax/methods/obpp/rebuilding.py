"""Aim at one container fewer, and ruin and recreate until no box is left over (Gardeyn and Wauters 2022)."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from relax.methods.obpp.diving import Diver
from relax.methods.run import Run
from relax.packing.filler import Request
from relax.packing.packing import Layout
from relax.packing.rebuilding.filler import RebuildingFiller
from relax.packing.rebuilding.kernel import Tuning
from relax.packing.rebuilding.search import MOST_BOXES, Rebuilder
from relax.packing.shapes import Shapes, is_rounded
from relax.plumbing.arrays import Array

#: Prices start at this power of the volume, so that small boxes are the ones left over.
_POWER = 1.25
#: The growth of prices, times the square of the boxes in a container. Attempts take these in turn.
_GROWTHS = (1.6, 0.4, 4)
_SLICES_FROM_BEST, _SLICES_FROM_DIVE = 25, 12
_PRICING_ROUNDS = 8
#: As a share of a typical price.
_TEMPERATURE = 0.05


def applies(run: Run) -> bool:
    grid = run.grid
    return RebuildingFiller.suits(grid) and grid.copies.sum() <= MOST_BOXES and not is_rounded(grid)


def first_prices(run: Run) -> Array:
    grid = run.grid
    return np.asarray(
        np.maximum(grid.volumes, np.asarray(grid.weights / (grid.max_weight or 1), dtype=float)) ** _POWER
    )


def tuning_for(prices: Array, boxes_per_container: float, seed: int) -> Tuning:
    growth = _GROWTHS[seed % len(_GROWTHS)] / max(4, boxes_per_container) ** 2
    return Tuning(_TEMPERATURE * float(np.median(prices)), growth, fewest_removed=6.0, tries=0.6)


def from_best(run: Run) -> None:
    """Empty the least filled container of the best packing."""
    for seed in count() if applies(run) else ():
        run.deadline.check(1e-3)
        prices = first_prices(run)
        layouts = [layout for layout, repeat in run.progress.layouts for _ in range(repeat)]
        layouts.sort(key=lambda layout: -prices @ run.grid.selection_in(layout))
        if layouts:
            _rebuild(run, layouts, prices, seed, int(_SLICES_FROM_BEST * (1 + seed) ** 0.5))


def from_dives(run: Run) -> None:
    """Start from the containers that a dive on the covering LP picks, with the LP's prices."""
    if not applies(run):
        return
    diver = Diver(run, RebuildingFiller(run.grid))
    for seed in count():
        run.deadline.check(1e-3)
        if run.progress.layouts:
            prices = (first_prices(run) + diver.improve(_PRICING_ROUNDS)) / 2
            _rebuild(run, diver.dive(seed), prices, seed, _SLICES_FROM_DIVE)


def from_layouts(run: Run, layouts: Sequence[Layout], seed: int) -> None:
    """Start from these containers. They may hold boxes twice, or lack some."""
    if applies(run):
        _rebuild(run, layouts, first_prices(run), seed, _SLICES_FROM_DIVE)


def _rebuild(run: Run, layouts: Sequence[Layout], prices: Array, seed: int, slices: int) -> None:
    grid, progress, shapes = run.grid, run.progress, Shapes.of(run.grid)
    aim = (progress.incumbent or 0) - 1
    if aim < max(1, progress.bound):
        return
    state = Rebuilder(grid, shapes, Request(grid.copies, prices, 0 * grid.copies, seed=seed), shapes.alike(aim))
    for container, layout in enumerate(layouts[:aim]):
        state.load(container, layout)
    run.deadline.count(2e-5 * len(state.types))
    tuning = tuning_for(prices, len(state.types) / aim, seed)
    for _ in range(slices):
        state.advance(tuning, run.deadline)
        if state.complete:
            progress.offer([(layout, 1) for each in range(aim) if len(layout := state.layout(each))])
        if not progress.would_improve(aim):
            return
        run.findings.layouts.add(state.layout(each, best=False) for each in range(aim))
