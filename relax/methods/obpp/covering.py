"""Setting up the set-covering LP, for the OBPP methods that use it."""

from collections.abc import Sequence

import numpy as np

from relax.fitting.tester import FitTester
from relax.methods.obpp.column_generation import ColumnGeneration
from relax.packing.packing import Layout
from relax.proofs.progress import Progress
from relax.scales.row import Row
from relax.selections.cut_pool import TooLarge

_MOST_TYPES = 1000


def start_covering(
    progress: Progress, tester: FitTester, layouts: list[Layout], generated: Sequence[Row] = ()
) -> ColumnGeneration | None:
    """The set-covering LP, started from packed containers; or None if the instance is too large for it."""
    source = tester.source
    if source.grid.types > _MOST_TYPES:
        return None
    rows = [*source.fixed, *source.largest(source.grid.copies, 8), *generated]
    try:
        covering = ColumnGeneration(progress, tester, rows)
    except TooLarge:
        return None
    if layouts:
        covering.master.add(np.unique([source.grid.selection_in(layout) for layout in layouts], axis=0), fits=True)
    return covering
