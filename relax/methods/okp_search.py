"""OKP by the exact search: `knapsack`, `search` and `auto`."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from relax.arrays import Array, exact_dot
from relax.methods.packing import pack_value
from relax.relaxations import closed_form
from relax.relaxations.fractional import prove_fractional
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.relaxations.progress import Progress
from relax.relaxations.proof import Guide
from relax.relaxations.search.descent import Descent, search_prices
from relax.relaxations.search.judge import EFFORTS, Judge
from relax.relaxations.search.pool import MOST_MOVES, Pool, TooLarge
from relax.relaxations.search.scan import Scan
from relax.scales.row import Row
from relax.scales.source import Source

_FIRST_WORK = 30_000_000


@contextmanager
def if_small_enough(progress: Progress) -> Iterator[None]:
    try:
        yield
    except TooLarge:
        progress.warn(f"over {MOST_MOVES} boxes could go in one container, too many for the exact search")


def knapsack(progress: Progress, source: Source) -> None:
    """The best integer knapsack over single scales."""
    grid = source.grid
    prices, unit = search_prices(grid.values, grid.copies)

    def solve(row: Row) -> Array:
        guide = Guide([(1, row)])
        best = prove_fractional(progress, guide)
        with if_small_enough(progress):
            start = np.floor(best + 1e-9).astype(np.int64)
            start = start if row.load(start) <= 1 else grid.min_copies
            scan = Scan(Pool(grid, [row]), prices, [guide], exact_dot(prices, start), steps=2**16)
            best = start
            while (selection := scan.next(progress.deadline)) is not None:
                best, scan.threshold = selection, exact_dot(prices, selection)
            proof, _ = scan.proof()
            progress.prove(max(-1, proof.limit * unit), proof)
        return best

    with progress.deadline.share(0.3):
        closed_form.value(progress, source)
    closed_form.best_single_row(source, solve, progress.deadline)


def search(progress: Progress, source: Source) -> None:
    with if_small_enough(progress):
        _search(progress, source, KnapsackLp(source.grid, source.fixed))


def auto(progress: Progress, source: Source) -> None:
    lp = KnapsackLp(source.grid, source.fixed)
    try:
        _search(progress, source, lp)
    except TooLarge:
        from relax.methods.okp_milp import solve_in_rounds

        solve_in_rounds(progress, source, lp.rows)


def _search(progress: Progress, source: Source, lp: KnapsackLp) -> None:
    judge = Judge(source, progress.deadline, subsets=source.recipe.alternate)
    tighten(progress, source, lp, quick=True, rounds=15)

    def pack(favoured: Array | None, tries: int) -> None:
        with progress.deadline.share(0.15):
            start = np.floor(lp.amounts + 0.5).astype(np.int64) if favoured is None else favoured
            pack_value(progress, judge.packer, start, tries)

    pack(None, 300)
    if progress.settled:
        return
    try:
        descent = Descent(progress, judge, lp)
    except TooLarge:
        tighten(progress, source, lp)
        raise
    if not descent.run(1, _FIRST_WORK):
        with progress.deadline.share(0.15):
            tighten(progress, source, lp)
        descent.add_rows(lp.binding)
        pack(None, 20_000)
    for level in judge.levels:
        if not descent.run(level):
            progress.complete = False
            return
        pack(descent.survivor, EFFORTS[level].packing_tries * 5)
        if progress.settled:
            return
