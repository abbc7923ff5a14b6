"""Choose the boxes first, and then pack them: the selection that beats the best packing in the least room."""

from itertools import count, islice

import numpy as np

from relax.algorithms.heuristics.registry import RUIN_PACKER, SKYLINE_PACKER
from relax.algorithms.knapsack.packing import offer_each
from relax.algorithms.run import Run
from relax.packing.filler import Request, bulks, most_that_fit, relative_values
from relax.plumbing import chance
from relax.plumbing.arrays import Array
from relax.plumbing.clock import Deadline
from relax.plumbing.params import Count, Params, Share

#: A container has so many steps in the knapsack table.
_STEPS = 4000


class SelectThenPackParams(Params):
    #: An attempt's target is up to this share of the gap above the best packing.
    reach: Share = 0.3
    #: It varies each box's room by up to this share.
    noise: Share = 0.03
    #: Of ruin and recreate in the first attempt. They grow with the root of the attempts.
    slices: Count = 6


PARAMS = SelectThenPackParams()


def select_then_pack(run: Run) -> None:
    grid, progress, random = run.grid, run.progress, chance.generator()
    if grid.dimensions != 2 or not RUIN_PACKER.suits(grid):
        return
    ruin, beam = RUIN_PACKER.on(grid), SKYLINE_PACKER.on(grid)
    unit = max(1, int(grid.values.max()))
    values = relative_values(grid)
    optional = np.maximum(0, most_that_fit(grid, grid.copies) - grid.min_copies)
    for seed in count():
        packed, shares = progress.incumbent or 0, run.findings.shares
        target = (packed + 0.5) / unit + PARAMS.reach * random.random() * ((progress.bound - packed - 1) / unit)
        rooms = grid.volumes if shares is None or seed % 3 == 0 else (grid.volumes + shares) / 2
        rooms = np.maximum(rooms, bulks(grid)) * (1 + PARAMS.noise * random.uniform(-1, 1, grid.types) * (seed > 0))
        missing = target - values @ grid.min_copies
        selection = grid.min_copies + _smallest(values, rooms, optional, missing, run.deadline)
        if selection.any() and grid.allows(selection) and all(row.load(selection) <= 1 for row in run.source.fixed):
            if seed % 2 and SKYLINE_PACKER.suits(grid.subset(selection)):
                request = Request.for_all(grid, selection, seed=seed // 2 % 2 + 2 * int(seed**0.5 / 4))
                offer_each(progress, beam.fill(request, run.deadline))
                continue
            start = progress.layouts[0][0] if progress.layouts and seed % 8 == 0 else None
            layouts = ruin.fill(Request.for_all(grid, selection, start=start, seed=seed), run.deadline)
            offer_each(progress, islice(layouts, int(PARAMS.slices * (1 + seed) ** 0.5)))


def _smallest(values: Array, rooms: Array, copies: Array, target: float, deadline: Deadline) -> Array:
    """The copies that are worth the target in the least room, by a knapsack table; none if a container is too small."""
    types = np.repeat(np.arange(len(copies)), copies)
    steps = np.rint(rooms * _STEPS).clip(1, _STEPS).astype(np.int64).tolist()
    best, is_taken = np.zeros(_STEPS * 21 // 20), np.zeros((len(types), _STEPS * 21 // 20), dtype=bool)
    deadline.check(1e-4 + 1e-5 * len(types))
    for box, kind in enumerate(types.tolist()):
        gains = best[: -steps[kind]] + values[kind]
        is_taken[box, steps[kind] :] = gains > best[steps[kind] :]
        np.maximum(best[steps[kind] :], gains, out=best[steps[kind] :])
    room, selection = int((best >= target).argmax()), 0 * copies
    for box, kind in reversed(list(enumerate(types.tolist()))):
        if is_taken[box, room]:
            selection[kind], room = selection[kind] + 1, room - steps[kind]
    return selection
