"""The search for the best packing at one node of a caller's search.

Only its enumeration sees the node. It uses no dominance, which would rest on the values, and equal boxes stay apart.
"""

from dataclasses import replace

import numpy as np

from relax.algorithms.enumeration.cut_pool import TooLarge
from relax.algorithms.enumeration.descent import Descent, DescentParams
from relax.algorithms.enumeration.enumerator import Enumerator, OverBudget, surrogates_for
from relax.algorithms.feasibility.tester import LAST_LEVEL, Verdict
from relax.algorithms.run import Run
from relax.instance.grid import IntegerGrid, Layout, Selection
from relax.oracle.node import Node
from relax.oracle.pricer import Pricer
from relax.packing.filler import Request
from relax.packing.packing import Packing, renumbered
from relax.plumbing.arrays import Array, exact_dot
from relax.plumbing.caching import cached_property
from relax.plumbing.params import Amount, Count, Params, Share
from relax.portfolio.okp import OKP_METHODS
from relax.portfolio.scheduler import run_method
from relax.problems import OKP
from relax.proofs.progress import Progress
from relax.proofs.steps import Inequality, Refutation, Surrogate
from relax.relaxations.fractional import fractional_knapsack
from relax.relaxations.knapsack_lp import KnapsackLp
from relax.scales.row import Row
from relax.scales.source import Source


class PricingParams(Params):
    """Scans count their work as `Enumerator.work` does."""

    #: The steps of a knapsack table: for the first scan, which has no LP, and for the later ones.
    table_steps: tuple[Count, Count] = 512, 8192
    #: What a fit test counts as, at each effort; and what it counts as to look up a known cut.
    examining: tuple[Count, ...] = (30_000, 300_000, 1_000_000, 5_000_000, 30_000_000)
    looking_up: Count = 3000
    #: Of the LP for the quickest rows, before the second scan.
    lp_rounds: Count = 8
    rows_per_round: Count = 6
    #: So many of the rows that cut off the most get a table in the first scan, and so many join the LP.
    busiest_surrogates: Count = 2
    busiest_rows: Count = 30
    packing_tries: Count = 100
    most_undecided: Count = 4
    #: Of selections that only the rounding of the gains lets through. Beyond so many, the bound is rounded too.
    most_ties: Count = 2000
    #: A node without pairs goes to `auto` after this share of its limits, or this much work; or this, if it has cuts.
    own_share: Share = 0.5
    own_work: Amount = 2
    own_work_with_cuts: Amount = 0.1


PARAMS = PricingParams()
DESCENT = DescentParams(first_steps=1, least_work=100_000, overrun=5)
#: In seconds, as for `bound`.
_CHECKING_ALLOWANCE = 40
#: No pool has moves for more copies.
_MOST_TAKEN = 2**13


class Search:
    """The search at one node. Bounds and thresholds are gains, and −1 says that no selection fits."""

    def __init__(self, pricer: Pricer, node: Node, cutoff: int | None) -> None:
        """It ends once it is settled whether any selection gains more than the `cutoff`."""
        self.node, self._pricer, self._cutoff, self._deadline = node, pricer, cutoff, pricer.deadline
        #: So many steps of gain are one of the kernel's.
        self._unit = _unit_for(node.gains, np.clip(node.upper - node.lower, 1, _MOST_TAKEN))
        self._prices = (-(-node.gains // self._unit)).astype(np.int64)
        self._paid = exact_dot(node.gains, node.lower)
        self.bound = -1 if node.is_empty else exact_dot(node.gains, node.upper - node.lower)
        #: A limit on the gains of all copies, or else a run of `auto` with the price of each box.
        self.proof: Inequality | tuple[Progress, list[int]] | None = None
        #: The best selection that is known to fit, with a layout that holds at least it; and its gain.
        self.best: tuple[Selection, Layout] | None = None
        self.packed = -1
        #: The best selection that the present effort has left undecided.
        self._undecided: Selection | None = None
        self._ties, self._tied, self._work = 0, -1, 0
        if not node.is_empty:
            self._take_known()

    @property
    def beats_cutoff(self) -> bool | None:
        if self._cutoff is None or (self.packed <= max(-1, self._cutoff) < self.bound):
            return None
        return self.packed > max(-1, self._cutoff)

    @property
    def is_finished(self) -> bool:
        return self.bound <= max(self.packed, self._tied) or self.beats_cutoff is not None

    def columns(self, most: int) -> list[Selection]:
        """Known selections that beat the cutoff, the best first. The empty one is no column."""
        if self.best is None:
            return []
        known = [self.best[0], *(selection for selection, _ in self._pricer.layouts.best(self.node, most))]
        least = -1 if self._cutoff is None else self._cutoff
        distinct = {each.tobytes(): each for each in known if each.any() and self.node.gain(each) > least}
        return list(distinct.values())[:most]

    def run(self) -> None:
        node, deadline = self.node, self._deadline
        if node.is_empty:
            return
        has_pairs = bool(node.pairs.apart or node.pairs.together)
        work = PARAMS.own_work_with_cuts if node.grid.instance.guillotine else PARAMS.own_work
        try:
            with deadline.share(1) if has_pairs else deadline.share(PARAMS.own_share, at_most=work):
                self._enumerate()
        except TooLarge:
            has_pairs = False
        finally:
            if self.proof is None:
                self._prove_fractional(Surrogate([(1, self._pricer.source.fixed[0])]))
        if not (self.is_finished or has_pairs):
            self._by_auto()

    def _take_known(self) -> None:
        # Floats rank the layouts, so the very best may not be their first.
        for selection, layout in self._pricer.layouts.best(self.node, 3):
            self._offer(selection, layout)

    def _offer(self, selection: Selection, layout: Layout) -> None:
        if (gain := self.node.gain(selection)) > self.packed:
            self.best, self.packed = (selection, layout), gain

    def _floor(self) -> int:
        undecided = -1 if self._undecided is None else self.node.gain(self._undecided)
        return max(self.packed, self._tied, undecided, -1 if self._cutoff is None else self._cutoff)

    def _enumerate(self) -> None:
        """As in `ThresholdSearch`; but most calls end with a first scan, right down to the best known layout."""
        if self.is_finished or not self._decide_required():
            return
        self._pool = self._pricer.pool_for(self.node)
        descent, is_first = Descent(DESCENT, lambda growth: 2 if growth < 2 else 1), True
        for level in range(1, LAST_LEVEL):
            if self._undecided is not None and self._settles(self._undecided, level):
                self._undecided = None
            while not self.is_finished and self.bound > (floor := self._floor()):
                threshold, before = descent.threshold(self.bound, floor), self._work
                try:
                    if not self._scan(threshold, level, descent.budget, is_first):
                        return
                    descent.finished(self._work - before)
                except OverBudget:
                    if is_first:
                        self._prepare()
                    descent.gave_up(self.bound - self._floor())
                is_first = False
            if self.is_finished:
                return
            self._pack(self._undecided, PARAMS.packing_tries * 4**level)

    def _decide_required(self) -> bool:
        """Return whether the lower counts may fit. A scan would try many selections before it came to those alone."""
        lower = self.node.lower
        if self.best or not lower.any():
            return True
        for level in range(2):
            verdict = self._pricer.known_cut(lower) or self._pricer.examine(lower, level)
            if isinstance(verdict, Row):
                self._prove_fractional(Surrogate([(1, verdict)]))
            if isinstance(verdict, Refutation):
                self._pricer.pool_for(self.node).add(verdict)
            if verdict is not None:
                break
        self._take_known()
        return not self.is_finished

    @cached_property
    def _lp(self) -> KnapsackLp:
        return KnapsackLp(self._pool.grid, self._pricer.source.fixed)

    @cached_property
    def _lp_prices(self) -> Array:
        """The LP knows no bundles, so each box has its own value there."""
        node = self.node
        return np.asarray(np.maximum(node.steps, 0) * (node.gains[node.leaders] > 0))

    def _prepare(self) -> None:
        """Where one scan was not enough: rows for the LP, and a packing like its solution."""
        lp, source = self._lp, self._pricer.source
        lp.add(self._pool.used()[0][: PARAMS.busiest_rows])
        for _ in range(PARAMS.lp_rounds):
            if not lp.maximise(self._lp_prices, self._deadline) or not lp.add(
                source.violated(lp.amounts, PARAMS.rows_per_round, quick=True)
            ):
                break
        if lp.surrogate:
            self._prove_fractional(lp.surrogate)
        for row in lp.binding:
            if row not in self._pool.rows:
                self._pool.add(row)
        self._pack(np.floor(lp.amounts + 0.5).astype(np.int64), PARAMS.packing_tries)

    def _pack(self, favoured: Selection | None, tries: int) -> None:
        """The packer knows nothing of pairs. Its layouts are trimmed to the node like any that are known."""
        node = self.node
        prices = np.asarray(self._lp_prices / max(1, self._lp_prices.max()), dtype=float)
        copies = np.where(prices > 0, node.upper, node.lower)
        favoured = None if favoured is None else np.minimum(favoured, copies)
        request = Request(copies, prices, node.lower, favoured=favoured, tries=min(tries, 10**6))
        for layout in self._pricer.tester.packer.fill(request, self._deadline):
            self._pricer.layouts.add(layout)
            self._take_known()
            if self.is_finished:
                return

    def _scan(self, threshold: int, level: int, budget: float, is_first: bool) -> bool:
        """Make the threshold the bound, or what is found above it. Return whether the search may go on."""
        pool, node, unit = self._pool, self.node, self._unit
        if is_first:
            rows = dict.fromkeys([self._pricer.source.fixed[0], *pool.used()[0][: PARAMS.busiest_surrogates]])
            surrogates = [Surrogate([(1, row)]) for row in rows]
        else:
            surrogates = surrogates_for(pool, self._lp, self._lp_prices, self._deadline)
        base = exact_dot(self._prices, node.lower)
        scan = Enumerator(pool, self._prices, surrogates, base + threshold // unit, PARAMS.table_steps[not is_first])
        start, undecided = self._work, 0
        try:
            while (selection := scan.next(self._deadline, budget + start - self._work)) is not None:
                if node.gain(selection) <= threshold:
                    self._ties += 1
                    if self._ties > PARAMS.most_ties:
                        threshold = self._tied = (scan.price(selection) - base) * unit
                    else:
                        scan.skip()
                elif not self._settles(selection, level):
                    self._undecided, undecided = selection, undecided + 1
                if self.beats_cutoff:
                    return False
                if undecided == PARAMS.most_undecided:
                    raise OverBudget
                threshold = max(threshold, self._floor())
                scan.threshold = base + threshold // unit
        finally:
            self._work += scan.work
        limit, seconds = scan.proof()
        if seconds <= _CHECKING_ALLOWANCE:
            self._prove(replace(limit, prices=node.gains), -1 if pool.fatal else threshold)
        return seconds <= _CHECKING_ALLOWANCE

    def _settles(self, selection: Selection, level: int) -> bool:
        """Whether the selection is cut off or packed now."""
        self._work += PARAMS.looking_up
        verdict: Verdict = self._pricer.known_cut(selection)
        for effort in (0, level):
            if verdict is None:
                self._work += PARAMS.examining[min(effort, len(PARAMS.examining) - 1)]
                verdict = self._pricer.examine(selection, effort)
        if isinstance(verdict, Row | Refutation):
            self._pool.add(verdict)
        elif verdict is not None:
            self._offer(selection, verdict)
        return verdict is not None

    def _prove_fractional(self, surrogate: Surrogate) -> None:
        node = self.node
        grid = replace(node.grid, values=node.gains, copies=node.upper, min_copies=node.lower)
        most = fractional_knapsack(grid, surrogate.row)[0]
        self._prove(Inequality(node.gains, most, [surrogate]), -1 if most < 0 else most - self._paid)

    def _prove(self, limit: Inequality, gain: int) -> None:
        if self.proof is None or gain < self.bound:
            self.bound, self.proof = gain, replace(limit, at_most=-1 if gain < 0 else self._paid + gain)

    def _by_auto(self) -> None:
        """All of `bound`'s algorithms, on an instance of the node's counts. It has no pairs, and so is a relaxation."""
        node, instance = self.node, self.node.grid.instance
        unit = _unit_for(self._lp_prices, node.upper)
        prices = -(-self._lp_prices // unit)
        kept = np.flatnonzero((prices > 0) | (node.lower > 0))
        boxes = tuple(
            replace(instance.boxes[box], value=price, min_copies=int(least), copies=int(most))
            for box, price, least, most in zip(
                node.boxes[kept], prices[kept], node.lower[kept], node.upper[kept], strict=True
            )
        )
        own = instance.with_only(node.boxes[kept].tolist()).unchecked(boxes=boxes)
        grid, paid = IntegerGrid.of(own, optional=True, merge=False), exact_dot(prices, node.lower)
        progress = Progress(OKP, grid, self._deadline)
        run = Run.of(progress, Source(grid, self._pricer.source.recipe, self._deadline))
        if self._cutoff is not None and self._cutoff >= 0:
            progress.cutoff = (paid + self._cutoff // unit) // int(grid.value_unit)

        def take() -> None:
            """Called at each improvement."""
            if progress.packing is not offered[-1] and progress.packing:
                offered.append(progress.packing)
                (load,) = renumbered(progress.packing.loads, node.boxes[kept].tolist())
                self._pricer.layouts.add(Packing(instance, OKP.name, (load,)).layouts(node.grid)[0])
                self._take_known()
            gain = -1 if progress.ruled_out else (int(progress.from_steps(progress.bound)) - paid) * unit
            if gain < self.bound:
                self.bound, self.proof = gain, (progress, node.per_box(prices))
            if self.is_finished:
                self._deadline.stop()

        offered: list[object] = [None]
        progress.listeners.append(take)
        with self._deadline.share(1):
            OKP_METHODS.start(run)
            run_method(OKP_METHODS.by_name["auto"], [run], 1)
        progress.listeners.clear()
        if progress.settled:  # but for the rounding of the prices, or for the pairs
            self._tied = self.bound


def _unit_for(gains: Array, copies: Array) -> int:
    """One in which their total has 60 bits. As a power of two, it leaves most floats as they are."""
    return 1 << max(0, exact_dot(gains, copies).bit_length() - 60)
