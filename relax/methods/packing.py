"""Looking for good packings, for each problem."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from relax.packing.packer import MOST_SINGLES, Packer
from relax.packing.packing import Layout
from relax.plumbing.arrays import Array, exact_dot
from relax.plumbing.clock import Deadline
from relax.plumbing.highs import WarmLp
from relax.proofs.progress import Progress
from relax.scales.source import Source

Containers = list[tuple[Layout, int]]

#: HiGHS cannot be interrupted in between, so it gets only this long.
_RECOMBINING_SECONDS = 1.5


def pack_value(progress: Progress, packer: Packer, favoured: Array, tries: int) -> None:
    if not progress.settled:
        for layout in packer.most_valuable(favoured, progress.bound, tries, progress.deadline):
            if progress.reached is None or exact_dot(progress.grid.values, packer.counts(layout)) > progress.reached:
                progress.offer([(layout, 1)])
            if progress.settled:
                return


def pack_containers(progress: Progress, attempts: Iterator[Containers], count: int) -> list[Layout]:
    """Take up to `count` attempts, and return all the layouts in them."""
    seen = []
    for layouts in islice(attempts, 0 if progress.settled else count):
        seen += [layout for layout, _ in layouts]
        if progress.reached is None or sum(repeat for _, repeat in layouts) < progress.reached:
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


def pack_strip(progress: Progress, packer: Packer, tries: int) -> None:
    """Lower the height by bisection, as long as the boxes can be made to fit."""
    grid, failed = progress.grid, progress.bound - 1
    while progress.reached is None or progress.reached - failed > 1 + progress.reached // 2000:
        height = grid.container[-1] if progress.reached is None else (failed + 2 * progress.reached) // 3
        height = max(height, failed + 1)
        layout = packer.fit(grid.copies, 1 if progress.reached is None else tries, progress.deadline, height)
        if layout is not None:
            progress.offer([(layout, 1)])
        elif progress.reached is None:
            return
        else:
            failed = height


def pack_one(progress: Progress, packer: Packer, tries: int) -> None:
    layout = None if progress.settled else packer.fit(progress.grid.copies, tries, progress.deadline)
    if layout is not None:
        progress.offer([(layout, 1)])


def pack(progress: Progress, _: Source) -> None:
    """A moderate effort, for methods that do not pack along the way."""
    packer = Packer(progress.grid)
    if progress.problem == "okp":
        pack_value(progress, packer, np.zeros(progress.grid.types, dtype=np.int64), 5000)
    elif progress.problem == "obpp":
        pack_containers(progress, packer.containers(30, progress.deadline), 10)
    elif progress.problem == "spp":
        pack_strip(progress, packer, 1000)
    else:
        pack_one(progress, packer, 5000)
