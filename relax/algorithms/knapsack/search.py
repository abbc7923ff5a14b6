"""OKP by the exact search: `search` and `auto`."""

from contextlib import suppress
from itertools import islice

import numpy as np

from relax.algorithms import catalogue as named
from relax.algorithms.enumeration.cut_pool import TooLarge, if_small_enough
from relax.algorithms.enumeration.dominance import are_common
from relax.algorithms.enumeration.enumerator import OverBudget
from relax.algorithms.feasibility.tester import LAST_TABLED_LEVEL, FitTester
from relax.algorithms.knapsack.packing import pack_by_relative_positions, pack_value
from relax.algorithms.knapsack.surrogate_dual import in_whole_boxes
from relax.algorithms.knapsack.threshold_search import ThresholdSearch
from relax.algorithms.run import Run
from relax.plumbing.params import Count, Params
from relax.relaxations.exact_knapsack_lp import ExactKnapsackLp
from relax.relaxations.fractional import count_row, fractional_knapsack
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.relaxations.turning import TurningRows
from relax.scales.separation import Separator
from relax.scales.source import is_violated


class SearchParams(Params):
    #: Before the search starts, its LP gets so many rounds of the quickest rows, and the packer so many tries.
    first_rounds: Count = 15
    first_tries: Count = 100
    #: The knapsack by volume comes first, with so many steps in its table and so much work: about a millisecond.
    first_knapsack: tuple[Count, Count] = 1024, 200_000
    #: The work that the search does at the least effort, before it tests selections more closely.
    screening_work: Count = 3_000_000
    #: With more, the LP of all bars of an axis is slower than rounds of rows.
    most_shapes_for_bars: Count = 60


PARAMS = SearchParams()


def knapsack_by_volume(run: Run) -> None:
    volume = run.source.fixed[0]
    with suppress(TooLarge, OverBudget):
        amounts = fractional_knapsack(run.grid, volume)[1]
        named.ENUMERATION.run(in_whole_boxes, run.progress, volume, amounts, *PARAMS.first_knapsack)


def search(run: Run) -> None:
    search_by_levels(run, in_auto=True)


def search_by_levels(run: Run, *, in_auto: bool = False) -> None:
    """The method `search` stops at the last tabled effort of the fit tests, and uses no dominance."""
    tester = FitTester(run.source, subsets=run.source.recipe.refutes, frugal=in_auto)
    progress, lp = run.progress, KnapsackLp(run.grid, run.source.fixed)
    named.KNAPSACK_LP.run(tighten, progress, run.source, lp, quick=True, rounds=PARAMS.first_rounds)
    _publish(run, lp)
    favoured = np.floor(lp.amounts + 0.5).astype(np.int64)
    if tester.geometry and tester.is_frugal_with(favoured):
        named.RELATIVE_POSITIONS.run(pack_by_relative_positions, progress, tester.geometry, lp.amounts)
    else:
        named.ANNEALING.run(pack_value, progress, tester.packer, favoured, PARAMS.first_tries)
    with if_small_enough(progress, quietly=in_auto):
        dominance = in_auto and tester.subsets and named.DOMINANCE.is_on and are_common(run.grid)
        search = ThresholdSearch(run, tester, lp, dominance=dominance)
        search.run(0, PARAMS.screening_work)
        for level in islice(tester.levels, None if in_auto else LAST_TABLED_LEVEL):
            progress.complete = search.run(level)
            if progress.settled or not progress.complete or search.undecided is None:
                return
        search.attain()


def tighten_lp(run: Run) -> None:
    """The LP on all rows of the source. The search takes over those that bind."""
    progress, source, lp = run.progress, run.source, KnapsackLp(run.grid, run.source.fixed)
    lp.add(run.findings.rows)
    _add_bars(run, lp)
    tighten(progress, source, lp)
    named.CARDINALITY_ROW.run(_add_cardinality_row, run, lp)
    _publish(run, lp)
    if source.recipe.refutes and TurningRows.suits(run.grid):
        named.ORIENTATION_ROWS.run(_add_orientation_rows, run, lp)
        _publish(run, lp)


def _add_bars(run: Run, lp: KnapsackLp) -> None:
    """The best bar of each axis comes from one LP. Row by row, it would take many rounds to get as far."""
    volume = run.source.fixed[0]
    for lines in Separator(run.source).axes if run.grid.shapes <= PARAMS.most_shapes_for_bars else ():
        tighten(run.progress, run.source, lp, rounds=1, quick=True)
        is_promising = not run.progress.settled and lines.covering(lp.amounts, volume.scales)[0] > 1
        if is_promising and (found := ExactKnapsackLp(run.progress, [lines], volume.scales, lp.amounts).roughly()):
            lp.add([found[1].row])


def _add_cardinality_row(run: Run, lp: KnapsackLp) -> None:
    """Where value is volume plus a fee for each box, the LP gains by a part of one box more than can fit."""
    rows = [count_row(run.grid, row) for row in [*run.source.fixed, *lp.binding]]
    if is_violated(fewest := min(rows, key=lambda row: row.capacity), lp.amounts):
        lp.add([fewest])
        tighten(run.progress, run.source, lp)


def _add_orientation_rows(run: Run, lp: KnapsackLp) -> None:
    turning = TurningRows(run.source)
    while not run.progress.settled and (row := turning.exceeding(lp.amounts)) and lp.add([row]):
        tighten(run.progress, run.source, lp, quick=True)
        run.findings.rows.append(row)


def _publish(run: Run, lp: KnapsackLp) -> None:
    run.findings.rows += lp.binding
    if lp.surrogate:
        run.findings.shares = lp.surrogate.row.shares
    if run.findings.undecided is None:
        run.findings.undecided = np.floor(lp.amounts + 0.5).astype(np.int64)
