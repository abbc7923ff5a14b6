"""Setting up the set-covering LP, for the OBPP methods that use it."""

from collections.abc import Sequence

import numpy as np

from relax.packing.model import Layout
from relax.relaxations.progress import Progress
from relax.relaxations.search.covering import Covering
from relax.relaxations.search.judge import Judge
from relax.relaxations.search.pool import TooLarge
from relax.scales.row import Row

_MOST_TYPES = 1000


def start_covering(
    progress: Progress, judge: Judge, layouts: list[Layout], generated: Sequence[Row] = ()
) -> Covering | None:
    """The set-covering LP, started from packed containers; or None if the instance is too large for it."""
    source = judge.source
    if source.grid.types > _MOST_TYPES:
        return None
    rows = [*source.fixed, *source.largest(source.grid.copies, 8), *generated]
    try:
        covering = Covering(progress, judge, rows)
    except TooLarge:
        return None
    if layouts:
        covering.master.add(np.unique([judge.packer.counts(layout) for layout in layouts], axis=0), fits=True)
    return covering
