"""L_SPP (Lemma 11), and the trial heights that its proof and `auto` rest on."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from relax.instance.grid import IntegerGrid
from relax.proofs.progress import Progress
from relax.proofs.steps import Inequality, Misfit
from relax.scales.row import Row, Scale
from relax.scales.source import Source


def trial_grid(progress: Progress, height: int) -> IntegerGrid:
    """The strip closed at `height` steps."""
    strip, instance = progress.grid, progress.grid.instance
    container = (*instance.container[:-1], progress.from_steps(height))
    closed = instance.unchecked(container=container, trim=instance.trim and (*instance.trim[:-1], (0, 0)))
    if strip.sizes.dtype != object and strip.sizes[-1].max() <= height <= strip.container[-1]:  # all shapes stay
        return replace(strip, instance=closed, container=(*strip.container[:-1], height), strip=False)
    return IntegerGrid.of(closed, merge=strip.types < len(instance.boxes))  # so that both grids have the same types


def height_by_tallest(progress: Progress) -> None:
    heights = progress.grid.least(progress.grid.sizes[-1])
    progress.prove_unrounded(Fraction(int(heights.max())))
    progress.prove(int(heights.max()), Misfit(progress.grid.members[int(heights.argmax())][0]))


def height_by_row(progress: Progress, row: Row) -> None:
    """The row keeps the strip's heights, so it is broken in any lower strip."""
    strip = progress.grid
    unrounded = row.load(strip.copies) * strip.container[-1]
    height = math.ceil(unrounded)
    progress.prove_unrounded(unrounded)
    if height > progress.bound:
        trial = trial_grid(progress, height - 1)
        scales = [scale.restricted(strip.sizes[-1] < height) for scale in row.scales[:-1]]
        progress.prove(height, Inequality.of_row(Row.of(trial, [*scales, Scale.original(trial, -1)])), trial)


def height(progress: Progress, source: Source) -> None:
    for row in chain(source.largest(source.grid.copies, 1), source.generate(source.grid.copies)):
        height_by_row(progress, row)
