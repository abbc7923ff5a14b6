"""Looking for good packings, for each problem."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from relax.methods.run import Run
from relax.packing.packer import MOST_SINGLES, Packer
from relax.packing.packing import Layout
from relax.plumbing.clock import Deadline
from relax.plumbing.highs import WarmLp
from relax.proofs.progress import Progress

Containers = list[tuple[Layout, int]]

#: HiGHS cannot be interrupted in between, so it gets only this long.
_RECOMBINING_SECONDS = 1.5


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


def recombine(progress: Progress, packer: Packer, layouts: list[Layout]) -> None:
    """Cover the boxes with few of these layouts, by a small MILP, and take the surplus boxes out."""
    grid = progress.grid
    if progress.settled or not layouts or grid.copies.sum() > MOST_SINGLES:
        return
    columns, first = np.unique([packer.counts(layout) for layout in layouts], axis=0, return_index=True)
    cover = WarmLp.covering(grid.copies.astype(float))
    cover.add_columns(columns, 1)
    cover.require_integers(most_nodes=200)
    cover.solve(Deadline(min(progress.deadline.remaining, _RECOMBINING_SECONDS)))
    times = np.resize(np.rint(cover.values).clip(0, MOST_SINGLES).astype(int), len(first))  # all zero if none is found
    left, containers = grid.copies.copy(), []
    for index in np.repeat(first, times).tolist():
        needed = []
        for block in layouts[index]:
            left[grid.owner[block[0]]] -= 1
            needed += [block] if left[grid.owner[block[0]]] >= 0 else []
        containers += [(np.array(needed), 1)] if needed else []
    if left.max() <= 0:
        progress.offer(containers)


def moderately(run: Run) -> None:
    pack_containers(run.progress, Packer(run.grid).containers(30, run.deadline), 10)


def by_value_correction(run: Run) -> None:
    packer = Packer(run.grid)
    for attempt in count(1):
        run.keep_layouts(pack_containers(run.progress, packer.containers(30 * attempt**2, run.deadline), 40))
        recombine(run.progress, packer, list(run.findings.layouts.values()))
        run.deadline.check(1e-3)
