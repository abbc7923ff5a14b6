"""Filling containers one after another."""

from collections.abc import Iterator
from itertools import count, islice

from relax.methods.obpp import rebuilding
from relax.methods.obpp.diving import Diver
from relax.methods.run import Run
from relax.packing.filler import Request
from relax.packing.fillers import filler_for
from relax.packing.packer import Packer
from relax.packing.packing import Layout
from relax.proofs.progress import Progress

Containers = list[tuple[Layout, int]]

#: Of value correction, before its prices start afresh.
_ATTEMPTS = 20
#: Repeats pay with up to so many types, and from so many copies of each on average.
_MOST_TYPES, _MANY_COPIES = 200, 8
#: Where ruin and recreate applies, it takes over after so many attempts with repeats.
_MOST_ATTEMPTS = 4


def pack_containers(progress: Progress, attempts: Iterator[Containers], count: int) -> list[Layout]:
    """Take up to `count` attempts, and return all the layouts in them."""
    seen = []
    for layouts in islice(attempts, 0 if progress.settled else count):
        seen += [layout for layout, _ in layouts]
        if progress.incumbent is None or sum(repeat for _, repeat in layouts) < progress.incumbent:
            progress.offer(layouts)
        if progress.settled:
            break
    return seen


def moderately(run: Run) -> None:
    pack_containers(run.progress, Packer(run.grid).containers(30, run.deadline), 10)


def by_value_correction(run: Run) -> None:
    """Where ruin and recreate applies, this only gives it containers to start from."""
    packer = Packer(run.grid)
    for attempt in [1] if rebuilding.applies(run) else count(1):
        run.findings.layouts.add(
            pack_containers(run.progress, packer.containers(30 * attempt**2, run.deadline), _ATTEMPTS)
        )
        run.deadline.check(1e-3)


def with_repeats(run: Run, *names: str) -> None:
    """For many copies of each type: round the covering LP down, and fill containers one by one with the rest."""
    grid = run.grid
    filler = filler_for(grid, *names)
    if filler is None or grid.types > _MOST_TYPES or grid.copies.mean() < _MANY_COPIES:
        return
    diver = Diver(run, filler)
    for attempt in range(1, _MOST_ATTEMPTS if rebuilding.applies(run) else 2**62):
        slices = 3 * attempt
        prices = diver.improve(min(2 * grid.types, 20), slices) + 0.1 * grid.volumes
        layouts = diver.rounded_down()
        left = grid.copies - sum(repeat * grid.selection_in(layout) for layout, repeat in layouts)
        while left.any() and run.progress.would_improve(sum(repeat for _, repeat in layouts) + 1):
            found = list(islice(filler.fill(Request(left, prices, 0 * left, seed=attempt), run.deadline), 2 * slices))
            if not found or not (held := grid.selection_in(found[-1])).any():
                break
            layouts.append((found[-1], int((left[held > 0] // held[held > 0]).min())))
            left = left - layouts[-1][1] * held
        run.findings.layouts.add(layout for layout, _ in layouts)
        if not left.any():
            run.progress.offer(layouts)
