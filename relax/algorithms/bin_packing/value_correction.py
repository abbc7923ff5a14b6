"""Sequential value correction and residual rounding.

Both fill containers one after another, each time of the kind that gives the most for its cost.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np

from relax.algorithms.bin_packing.diving import Diver
from relax.algorithms.bin_packing.ruin_and_recreate import GoalDrivenSearch, has_many_copies
from relax.algorithms.bin_packing.stock import Filled, Stock
from relax.algorithms.bin_packing.supply import Supply
from relax.algorithms.catalogue import RESIDUAL_ROUNDING
from relax.algorithms.heuristics.registry import ANNEALER, Packer
from relax.algorithms.run import Run
from relax.packing.filler import Request, bulks
from relax.packing.packing import Layout
from relax.packing.within import times_within
from relax.plumbing.arrays import Array
from relax.plumbing.params import Amount, Count, Params, Share
from relax.proofs.progress import Progress

#: A layout of the most valuable copies that one container of a kind takes.
Fill = Callable[[int, Array], Layout]


class ValueCorrectionParams(Params):
    #: Attempts of sequential value correction before its prices are reset.
    attempts: Count = 20
    #: First prices are this power of the volume, so that large boxes go first.
    size_power: Amount = 1.2
    #: A correction moves prices this share of the way, and towards at most so many times their value.
    correction: Share = 0.3
    most_rise: Amount = 3
    #: Where ruin and recreate applies, it takes over at this attempt of residual rounding.
    most_roundings: Count = 4
    #: Of annealing, for each container.
    tries: Count = 30
    #: Filling a container takes time for each type on offer. So with many, a first packing takes them in such lots.
    types_in_a_hand: Count = 500


PARAMS = ValueCorrectionParams()


def pack(run: Run, number: int, tries: int = PARAMS.tries) -> None:
    """Offer the packings of up to `number` attempts of sequential value correction."""
    if _has_many_types(run) and not run.progress.packing and not run.progress.settled:
        _pack_in_hands(run)
    if run.progress.settled:
        return
    for containers in islice(attempts(run, tries), number):
        if containers:
            Stock.of(run).offer(containers)
        if run.progress.settled:
            return


def _pack_in_hands(run: Run) -> None:
    """Deal the types out by size, so that each hand has large and small ones, and pack each hand on its own."""
    grid, stock, containers = run.grid, Stock.of(run), list[Filled]()
    hands, by_size = -(-grid.types // PARAMS.types_in_a_hand), np.argsort(-bulks(grid), kind="stable")
    for hand in range(hands):
        is_dealt = np.isin(np.arange(grid.types), by_size[hand::hands])
        own = grid.subset(grid.copies * is_dealt)
        part = Run.of(Progress(run.progress.problem, own, run.deadline), replace(run.source, grid=own, own_rows=()))
        Stock.of(part).copies = np.subtract(stock.copies, stock.counts_in(containers)).tolist()
        if run.progress.packing or not (filled := next(attempts(part))):
            return
        shapes = np.flatnonzero(is_dealt[grid.owner])
        for _, layout, _ in filled:
            layout[:, 0] = shapes[layout[:, 0].astype(np.int64)]
        containers += filled
    stock.offer(containers)


def _has_many_types(run: Run) -> bool:
    return run.grid.types > 2 * PARAMS.types_in_a_hand


def worth_of_first_packing(run: Run) -> float:
    """A factor on the first packing's share. With many types it takes seconds, in which other steps gain little."""
    return 4 if _has_many_types(run) else 1


def first_packing(run: Run) -> None:
    pack(run, 1)


def by_value_correction(run: Run) -> None:
    """Where ruin and recreate applies, this only gives it containers to start from."""
    if not ANNEALER.obeys(run.grid):
        return
    for attempt in count(1):
        pack(run, PARAMS.attempts // (5 if Stock.of(run).has_choice else 1), PARAMS.tries * attempt**2)
        run.deadline.check(1e-3)
        if GoalDrivenSearch.suits(run.grid):
            return


def attempts(run: Run, tries: int = PARAMS.tries) -> Iterator[list[Filled]]:
    """Ever new packings of all boxes, by sequential value correction. One is empty if the stock has run out.

    A box that ends up in a poor container, or in none, has a higher price the next time, so that it is placed sooner.
    """
    stock, grid = Stock.of(run), run.grid
    packers = {kind: ANNEALER.on(grid, stock.kinds[kind].shapes) for kind in stock.usable}
    shares = np.maximum(bulks(grid), 1e-300)
    prices = sizes = shares**PARAMS.size_power
    rate = min((stock.charges[kind] / max(stock.kinds[kind].room, 1e-200) for kind in stock.usable), default=1)
    for done in count():
        run.deadline.check(1e-4)

        def fill(kind: int, copies: Array, prices: Array = prices, tries: int = tries if done else 1) -> Layout:
            request = Request(copies, prices, 0 * copies, tries=tries)
            return next(packers[kind].fill(request, run.deadline), grid.first[:0])

        containers, left = one_by_one(run, [], prices, fill)
        yield [] if left.any() else containers
        targets = np.where(left > 0, np.inf, 0)
        for kind, layout, repeat in containers:
            held = grid.selection_in(layout)
            targets += (
                held * repeat / grid.copies * sizes / max(1e-100, shares @ held * rate / stock.charges[kind]) ** 2
            )
        prices = (1 - PARAMS.correction) * prices + PARAMS.correction * np.minimum(targets, PARAMS.most_rise * prices)


def one_by_one(run: Run, begun: Sequence[Filled], prices: Array, fill: Fill) -> tuple[list[Filled], Array]:
    """Add containers until all boxes are packed, each repeated while its boxes last. Return them, and what is left.

    A kind's worth falls as boxes are used up, so it is filled anew only if its last worth is the best.
    """
    stock, grid, containers = Stock.of(run), run.grid, list(begun)
    left, in_stock = grid.copies - stock.held_by(begun), np.subtract(stock.copies, stock.counts_in(begun)).tolist()
    densest = float((prices / np.maximum(grid.volumes, 1e-300)).max())
    most = {k: min(densest * stock.kinds[k].room, float(prices @ left)) for k in stock.usable if in_stock[k]}
    waiting = [(-worth / stock.charges[kind], kind) for kind, worth in most.items()]
    heapq.heapify(waiting)
    fresh: dict[int, Layout] = {}
    while left.any() and waiting:
        worth, kind = heapq.heappop(waiting)
        if kind in fresh:
            held = grid.selection_in(fresh[kind])
            repeat = min(in_stock[kind], times_within(held, left))
            containers.append(Filled(kind, fresh[kind], repeat))
            left = left - repeat * held
            in_stock[kind] -= repeat
            fresh = {}
        elif (offered := left * stock.kinds[kind].takes).any() and len(layout := fill(kind, offered)):
            fresh[kind], worth = layout, -float(prices @ grid.selection_in(layout)) / stock.charges[kind]
        else:
            continue
        if in_stock[kind]:
            heapq.heappush(waiting, (worth, kind))
    return containers, left


def with_repeats(run: Run, packer: Packer) -> None:
    """Residual rounding: round the covering LP down, and fill containers one by one with the rest.

    It is for many copies of each type, and for packers that beat ruin and recreate where a container takes many boxes.
    """
    grid, stock = run.grid, Stock.of(run)
    if not packer.suits(grid) or not RESIDUAL_ROUNDING.is_on or not has_many_copies(grid):
        return
    supply = Supply(run, packer)
    diver = Diver(run, supply)
    for attempt in count(1):
        if attempt == PARAMS.most_roundings and GoalDrivenSearch.suits(grid):
            return
        prices = diver.improve(min(2 * grid.types, 20), 3 * attempt) + 0.1 * grid.volumes

        def fill(kind: int, copies: Array, prices: Array = prices, attempt: int = attempt) -> Layout:
            return next(reversed(supply.fill(kind, copies, prices, 6 * attempt, attempt)), grid.first[:0])

        containers, left = one_by_one(run, diver.rounded_down(), prices, fill)
        if not left.any():
            stock.offer(containers)
