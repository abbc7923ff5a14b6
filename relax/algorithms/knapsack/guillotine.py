"""OKP with cuts from edge to edge: the priced recursion, and then the exact search over patterns."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np

from relax.algorithms import supported
from relax.algorithms.catalogue import LINE_SEARCH, PATTERN_SEARCH
from relax.algorithms.enumeration.descent import Descent, DescentParams, least_threshold
from relax.algorithms.enumeration.enumerator import OverBudget
from relax.algorithms.guillotine import line_search, patterns
from relax.algorithms.guillotine.knapsack import PricedCopies
from relax.algorithms.guillotine.line_bounds import Split
from relax.algorithms.guillotine.line_search import LineSearch
from relax.algorithms.guillotine.patterns import PatternSearch, Table
from relax.algorithms.guillotine.recursion import Recursion, applies_to, falls_back
from relax.algorithms.guillotine.stages import StagedRecursion
from relax.algorithms.knapsack.packing import offer_each
from relax.algorithms.knapsack.threshold_search import search_prices
from relax.algorithms.run import Run
from relax.plumbing.arrays import Array, integers
from relax.plumbing.params import Amount, Count, Params, Share
from relax.proofs.steps import Inequality, PatternTable, Surrogate
from relax.relaxations.fractional import fractional_knapsack
from relax.relaxations.single_row import quick_value

Search = PatternSearch | LineSearch


class PatternParams(Params):
    #: The search starts once the prices can gain no more than this share of the gap.
    share_of_gap: Share = 0.02
    #: In stages the packers wait, so the gap is still several times wider than it will be.
    share_of_gap_in_stages: Share = 0.005
    #: The patterns that a round keeps in the first look for packings. Each later look doubles that.
    first_beam: Count = 100
    #: The work that goes to looking for packings, against that of the passes.
    beam_share: Amount = 0.7
    #: Each pass aims at so many times the work of the last.
    growth: Amount = 3
    #: Each table's prices are this share of the way from the values to the best prices.
    shares: tuple[Share, ...] = (1, 0, 0.5)


PARAMS = PatternParams()
#: Its work is in estimated seconds.
DESCENT = DescentParams(first_steps=16, least_work=0.02, overrun=10, patience=1.5, last_steps=1.3)


def _priced(run: Run) -> PricedCopies:
    return PricedCopies(run.progress, run.source, lambda layout: offer_each(run.progress, [layout]))


def cuts(run: Run) -> None:
    if falls_back(run):
        quick_value(run.progress, run.source)
    else:
        _priced(run).improve()


def worth_of_patterns(run: Run) -> float:
    """A factor on their share. In stages, the other steps' bounds are far weaker."""
    return 4 if run.is_knapsack_in_stages else 1


def by_patterns(run: Run) -> None:
    grid = run.grid
    if not (applies_to(grid) and run.source.recipe.refutes):
        return
    priced = _priced(run)
    priced.improve(run.findings.rows, PARAMS.share_of_gap_in_stages if grid.instance.stages else PARAMS.share_of_gap)
    run.findings.rows += [priced.row] if priced.row else []
    is_small = patterns.suits(grid) and max(grid.container) <= patterns.MOST_TABLED_SIDE
    if run.progress.settled:
        return
    if isinstance(priced.recursion, StagedRecursion):
        if line_search.suits(grid) and grid.instance.rules <= supported.STAGED_LAYOUTS:
            LINE_SEARCH.run(_search_lines, run, priced, priced.recursion)
    elif is_small and grid.instance.rules - {"stages"} <= supported.GUILLOTINE_LAYOUTS:
        PATTERN_SEARCH.run(_search_patterns, run, priced)


def _search_patterns(run: Run, priced: PricedCopies) -> None:
    grid = run.grid
    values, unit = search_prices(grid.values, grid.copies)
    recursion = Recursion(grid, all_sums=True)
    mixtures = dict.fromkeys((share * priced.prices + (1 - share) * priced.values).tobytes() for share in PARAMS.shares)
    tables = [_table(run, priced, recursion, values, np.frombuffer(each) * priced.unit / unit) for each in mixtures]
    tables = [each for each in tables if each.proof.prices.any()]
    _alternate(run, PatternSearch(grid, values, run.deadline, tables, recursion), values, unit)


def _search_lines(run: Run, priced: PricedCopies, recursion: StagedRecursion) -> None:
    """The guide is the sum of rows that bounds the rest of the values, times the LP's multiplier."""
    values, unit = search_prices(run.grid.values, run.grid.copies)
    prices = priced.prices * recursion.takes * priced.unit / unit
    power = math.floor(math.log2(min(recursion.most_factor(prices), 2**60)))
    rest, guides, over = (values - prices).clip(0), [], 2 ** max(0, -power)
    if surrogate := priced.rest.maximise(rest, run.deadline):
        shares = surrogate.row.shares
        is_left = (priced.rest.amounts < run.grid.copies - 1e-6) & (shares > 0)
        if (rate := (rest[is_left] / shares[is_left]).max(initial=0)) > 1e-9 * values.max():
            over <<= surrogate.row.capacity.bit_length() + 20
            multiplier = round(Fraction(rate) * over * Fraction(2) ** power / surrogate.row.capacity)
            guides = [Surrogate([(multiplier * times, row) for times, row in surrogate.terms])]
    whole, times = np.ldexp(prices, power).astype(np.int64), int(over * Fraction(2) ** power)
    split = Split(whole, times, over, guides[0].row if guides else None)
    _alternate(run, LineSearch(recursion, values, split, run.deadline), values, unit, guides)


def _alternate(run: Run, search: Search, values: Array, unit: int, guides: Sequence[Surrogate] = ()) -> None:
    """Between passes that prove, and beams that pack."""
    beams, beam_work = _beams(run, search, unit), 0.0
    for work in _passes(run, search, values, unit, guides):
        while beam_work < PARAMS.beam_share * work and not run.progress.settled:
            beam_work += next(beams, np.inf)
    for _ in beams:
        pass


def _table(run: Run, priced: PricedCopies, recursion: Recursion, values: Array, prices: Array) -> Table:
    """`prices` are the part of the values that the recursion bounds. Whole prices are a power of two times them."""
    power = math.floor(math.log2(min(recursion.most_factor(prices), 2**60)))
    row = recursion.row(np.ldexp(prices * recursion.takes, power).astype(np.int64), run.deadline)
    times, over = (2**power, 1) if power >= 0 else (1, 2**-power)
    rest = [
        max(0, times * value - over * price)
        for value, price in zip(values.tolist(), row.coefficients.tolist(), strict=True)
    ]
    others = integers(rest, max(rest))
    surrogate = priced.rest.maximise(others, run.deadline) or Surrogate([(1, run.source.fixed[0])])
    most, _ = fractional_knapsack(replace(run.grid, values=others), surrogate.row)
    proof = PatternTable(row.coefficients, times, over, Inequality(others, most, [surrogate]))
    return Table(proof, recursion.outside(run.deadline))


def _step_growth(work_growth: float) -> float:
    """Work is taken to grow exponentially as the threshold falls. Passes that take next to none stride faster."""
    return 4 if work_growth == 1 else min(2, math.log(PARAMS.growth) / max(0.1, math.log(work_growth)))


def _passes(run: Run, search: Search, values: Array, unit: int, guides: Sequence[Surrogate]) -> Iterator[float]:
    """Each pass proves a threshold a step below the bound. After each, the work of all so far is given."""
    progress, descent, total = run.progress, Descent(DESCENT, _step_growth), 0.0
    while not progress.settled and (bound := progress.bound // unit) > (floor := least_threshold(progress, unit)):
        threshold = descent.threshold(bound, floor)
        try:
            for layout in search.run(threshold, descent.budget, progress.checking_allowance):
                offer_each(progress, [layout])
            proof = Inequality(values, search.threshold, guides, patterns=search.proof)
            progress.prove(max(-1, search.threshold * unit), proof)
            if search.threshold > threshold:  # that was the optimum, as far as these values can tell
                return
            descent.finished(search.work)
        except OverBudget:
            if search.work <= descent.budget and descent.step == 1:  # it lacks memory, or time for checking
                return
            descent.gave_up(bound - floor)
        total += search.work
        yield total


def _beams(run: Run, search: Search, unit: int) -> Iterator[float]:
    """Look for packings with ever more patterns. After each try, its work is given."""
    with suppress(OverBudget):
        for doubling in count():
            beam = PARAMS.first_beam << doubling
            for layout in search.run(least_threshold(run.progress, unit), 4**doubling, beam=beam):
                offer_each(run.progress, [layout])
            if run.progress.settled or search.proof.count < beam:
                return
            yield search.work
