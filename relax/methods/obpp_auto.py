"""OBPP by the cheapest means that closes the gap."""

from collections.abc import Sequence

import numpy as np

from relax.methods.packing import pack_containers, recombine
from relax.packing.model import Layout
from relax.relaxations.closed_form import containers_by_functions, containers_by_lp
from relax.relaxations.progress import Progress
from relax.relaxations.search.covering import Covering
from relax.relaxations.search.judge import Judge
from relax.relaxations.search.pool import TooLarge
from relax.scales.row import Row
from relax.scales.source import Source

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
        covering.add(np.unique([judge.packer.counts(layout) for layout in layouts], axis=0), fits=True)
    return covering


def auto(progress: Progress, source: Source) -> None:
    deadline = progress.deadline
    judge = Judge(source, subsets=source.recipe.alternate)
    attempts = judge.packer.containers(30, deadline)
    with deadline.share(0.6):
        containers_by_functions(progress, source)
    layouts = pack_containers(progress, attempts, 2)
    generated = []
    if not progress.settled:
        with deadline.share(0.5):
            generated = containers_by_lp(progress, source)
    with deadline.share(0.2):
        layouts += pack_containers(progress, attempts, 40)
    covering = None if progress.settled else start_covering(progress, judge, layouts, generated)
    for level in judge.levels[:3]:
        if covering is None or not covering.run(level):
            break
    with deadline.share(0.5):
        recombine(progress, judge.packer, layouts + (covering.layouts if covering else []))
    with deadline.share(0.3):
        pack_containers(progress, judge.packer.containers(400, deadline), 20)
