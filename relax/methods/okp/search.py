"""OKP by the exact search: `knapsack`, `search` and `auto`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from relax.fitting.tester import EFFORTS, FitTester
from relax.methods.okp.threshold_search import ThresholdSearch, prove_value, search_prices
from relax.methods.packing import pack_value
from relax.plumbing.arrays import Array, exact_dot
from relax.proofs.progress import Progress
from relax.proofs.steps import Surrogate
from relax.relaxations import closed_form
from relax.relaxations.fractional import count_row, prove_fractional
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.scales.row import Row
from relax.scales.source import Source, is_violated
from relax.selections.cut_pool import MOST_MOVES, CutPool, TooLarge
from relax.selections.enumeration import Enumerator

_FIRST_ROUNDS, _FIRST_TRIES, _FIRST_WORK = 15, 100, 30_000_000
#: With more boxes than this in the LP's solution, branching on LPs tends to do better than the search.
_MANY_BOXES = 30


@contextmanager
def if_small_enough(progress: Progress, *, quietly: bool = False) -> Iterator[None]:
    try:
        yield
    except TooLarge:
        if not quietly:
            progress.warn(f"over {MOST_MOVES} boxes could go in one container, too many for the exact search")


def knapsack(progress: Progress, source: Source) -> None:
    """The best integer knapsack over single scales."""
    grid = source.grid
    prices, unit = search_prices(grid.values, grid.copies)

    def solve(row: Row) -> Array:
        surrogate = Surrogate([(1, row)])
        best = prove_fractional(progress, surrogate)
        with if_small_enough(progress):
            start = np.floor(best + 1e-9).astype(np.int64)
            start = start if row.load(start) <= 1 else grid.min_copies
            scan = Enumerator(CutPool(grid, [row]), prices, [surrogate], exact_dot(prices, start), steps=2**16)
            best = start
            while (selection := scan.next(progress.deadline)) is not None:
                best, scan.threshold = selection, exact_dot(prices, selection)
            progress.complete &= prove_value(progress, scan, unit)
        return best

    with progress.deadline.share(0.3):
        closed_form.value(progress, source)
    closed_form.best_single_row(source, solve)


def search(progress: Progress, source: Source) -> None:
    _search(progress, source, with_solver=False)


def auto(progress: Progress, source: Source) -> None:
    _search(progress, source, with_solver=True)


def _search(progress: Progress, source: Source, *, with_solver: bool) -> None:
    """A short search settles most instances. The others get every cheaper bound before the search goes on."""
    deadline = progress.deadline
    tester, lp = FitTester(source, subsets=source.recipe.alternate), KnapsackLp(source.grid, source.fixed)

    def pack(favoured: Array | None, tries: int) -> None:
        with deadline.share(0.15):
            start = np.floor(lp.amounts + 0.5).astype(np.int64) if favoured is None else favoured
            pack_value(progress, tester.packer, start, tries)

    with deadline.share(0.3):
        tighten(progress, source, lp, quick=True, rounds=_FIRST_ROUNDS)
    pack(None, _FIRST_TRIES)
    descent, exhausted = None, False
    if not progress.settled:
        with deadline.share(0.3), if_small_enough(progress, quietly=with_solver):
            descent = ThresholdSearch(progress, tester, lp)
            descent.run(0, _FIRST_WORK // 10)
            exhausted = descent.run(1, _FIRST_WORK)
    if progress.settled:
        return
    with deadline.share(0.5):
        # A source without history finds exactly the scales that the closed form does on its own.
        closed_form.value(progress, replace(source))
    if not exhausted:
        with deadline.share(0.2):
            tighten(progress, source, lp)
            _limit_count(progress, source, lp)
        pack(None, 20_000)
        rows = [*source.fixed, *lp.binding]
        if with_solver and not progress.settled and (descent is None or lp.amounts.sum() > _MANY_BOXES):
            from relax.methods.okp.milp import solve_in_rounds

            with deadline.share(0.3 if descent else 1):
                rows = solve_in_rounds(progress, source, rows)
        if descent is None:
            deadline.check()
            return
        descent.add_rows(rows)
        with deadline.share(0.5):
            descent.confirm_claim()
    assert descent is not None
    for level in tester.levels:
        progress.complete = descent.run(level)
        if progress.settled or not progress.complete:
            return
        pack(descent.survivor, EFFORTS[level].packing_tries * 5)


def _limit_count(progress: Progress, source: Source, lp: KnapsackLp) -> None:
    """Where value is volume plus a fee for each box, the LP gains by a part of one box more than can fit."""
    rows = [count_row(source.grid, row) for row in [*source.fixed, *lp.binding]]
    fewest = min(rows, key=lambda row: row.capacity)
    if is_violated(fewest, lp.amounts):
        lp.add([fewest])
        tighten(progress, source, lp)
