"""The set-covering LP of vector packing, by column generation.

A column is a selection that could not be refuted. For whole prices under which no column is worth
more than K, the boxes need ⌈total price / K⌉ containers. So each round asks only for what would raise
the bound by one: a column above a threshold, or the proof that there is none.
"""

from collections.abc import Sequence

import numpy as np

from relax.fitting.tester import FitTester
from relax.plumbing.arrays import Array, exact_dot
from relax.proofs.progress import Progress
from relax.scales.row import Row
from relax.selections.enumeration import OverBudget
from relax.selections.master import RestrictedMaster

_PRICE_STEPS = 2**24
_TOLERANCE = 1e-6
#: How far from the bound towards the master's value the prices aim.
_AIM = 0.5
_COLUMNS_PER_ROUND = 4
#: Once a round has a column, it looks this much longer for better ones; each refutation counts against that.
_FURTHER_WORK, _REFUTING_WORK = 100_000, 30_000
_TABLE_STEPS = 2048


class ColumnGeneration:
    def __init__(self, progress: Progress, tester: FitTester, rows: Sequence[Row]) -> None:
        self._progress = progress
        grid = self._grid = tester.source.grid
        #: Prices that no column exceeds. Staying near them keeps the master's prices from jumping about.
        self._centre = max(rows, key=lambda row: row.load(grid.copies)).shares
        #: The master's latest.
        self.prices = self._centre.copy()
        self._norm = float(grid.copies.max())
        self.master = RestrictedMaster(grid, rows, grid.copies / self._norm, tester.examine)

    def run(self, level: int, enough: float = np.inf) -> bool:
        """Raise the bound until columns that survive this effort show that the LP has no more to give.

        Return whether a greater effort could still help.
        """
        progress, master = self._progress, self.master
        while not progress.settled and progress.bound < enough and master.lp.solve(progress.deadline, primal=True):
            self.prices[:] = np.clip(master.lp.duals, 0, 1)
            if master.lp.objective * self._norm > progress.bound + _TOLERANCE:
                if not self.price(master.lp.duals):
                    return False
            elif not master.audit(master.doubtful(), level):
                return bool(master.doubtful())
        return False

    def price(self, duals: Array) -> bool:
        """Find columns or raise the bound. Return False if neither can be done."""
        progress, copies = self._progress, self._grid.copies
        duals = np.clip(duals, 0, 1)
        inner, outer = float(self._centre @ copies), float(duals @ copies)
        if outer <= progress.bound + _TOLERANCE:
            return False
        aim = progress.bound + _AIM * (outer - progress.bound)
        share = min(1.0, (aim - inner) / max(outer - inner, 1e-9))
        prices = ((share * duals + (1 - share) * self._centre) * _PRICE_STEPS).astype(np.int64)
        total = exact_dot(prices, copies)
        threshold = (total - 1) // progress.bound
        if threshold < _PRICE_STEPS:  # rounding has eaten the little that the LP had over the bound
            return False
        scan = self.master.scan(prices, threshold, _TABLE_STEPS, progress.deadline)
        found, budget = 0, np.inf
        try:
            while found < _COLUMNS_PER_ROUND and (selection := scan.next(progress.deadline, budget)) is not None:
                if self.master.admit(selection):
                    found += 1
                    scan.threshold, budget = exact_dot(prices, selection), min(budget, 2 * scan.work + _FURTHER_WORK)
                elif found:
                    budget -= _REFUTING_WORK
        except OverBudget:
            return True
        if found == _COLUMNS_PER_ROUND:
            return True
        proof, seconds = scan.proof()
        if seconds > progress.checking_allowance:
            return found > 0
        progress.prove_containers(proof)
        if total / proof.at_most > inner:
            self._centre = prices / proof.at_most
        return True
