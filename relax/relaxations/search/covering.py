"""The set-covering LP of vector packing, by column generation.

A column is a selection that could not be refuted. For whole prices under which no column is worth
more than K, the boxes need ⌈total price / K⌉ containers. So each round asks only for what would raise
the bound by one: a column above a threshold, or the proof that there is none.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from relax.arrays import Array, exact_dot
from relax.highs import WarmLp
from relax.relaxations.knapsack_lp import KnapsackLp
from relax.relaxations.progress import Progress
from relax.relaxations.proof import Refutation
from relax.relaxations.search.judge import Judge
from relax.relaxations.search.pool import Pool
from relax.relaxations.search.scan import OverBudget, Scan, guides_for
from relax.scales.row import Row

_PRICE_STEPS = 2**24
_TOLERANCE = 1e-6
#: How far from the bound towards the master's value the prices aim.
_AIM = 0.5
_COLUMNS_PER_ROUND = 4
#: Once a round has a column, it looks this much longer for better ones; each refutation counts against that.
_FURTHER_WORK, _REFUTING_WORK = 100_000, 30_000
_TABLE_STEPS = 2048


class Covering:
    def __init__(self, progress: Progress, judge: Judge, rows: Sequence[Row]) -> None:
        self._progress, self._judge = progress, judge
        grid = self._grid = judge.source.grid
        self.pool = Pool(grid, rows)
        self._knapsack = KnapsackLp(grid, rows)
        #: Prices that no column exceeds. Staying near them keeps the master's prices from jumping about.
        self._centre = max(rows, key=lambda row: row.load(grid.copies)).shares
        self._norm = float(grid.copies.max())
        self._master = WarmLp.covering(grid.copies / self._norm)
        self.columns = np.zeros((0, grid.types), dtype=np.int64)
        #: Columns known to fit, and columns since refuted.
        self._fits = self.refuted = np.zeros(0, dtype=bool)
        #: The layouts of the columns that were packed here.
        self.layouts: list[Array] = []
        self.add(np.eye(grid.types, dtype=np.int64), fits=True)

    def add(self, columns: Array, *, fits: bool) -> None:
        self._master.add_columns(columns, 1)
        self.columns = np.vstack((self.columns, columns))
        self._fits = np.append(self._fits, np.full(len(columns), fits))
        self.refuted = np.append(self.refuted, np.zeros(len(columns), dtype=bool))

    def run(self, level: int, enough: float = np.inf) -> bool:
        """Raise the bound until columns that survive this effort show that the LP has no more to give.

        Return whether a greater effort could still help.
        """
        progress = self._progress
        while not progress.settled and progress.bound < enough and self._master.solve(progress.deadline, primal=True):
            if self._master.objective * self._norm > progress.bound + _TOLERANCE:
                if not self.price(self._master.duals):
                    return False
                continue
            used = np.flatnonzero((self._master.values > 1e-9) & ~self._fits)
            if not [index for index in used.tolist() if self._audit(index, level)]:
                return not self._fits[used].all()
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
        scan = Scan(
            self.pool,
            prices,
            guides_for(self.pool, self._knapsack, prices, progress.deadline),
            threshold,
            steps=_TABLE_STEPS,
        )
        found: list[Array] = []
        budget = np.inf
        try:
            while len(found) < _COLUMNS_PER_ROUND and (selection := scan.next(progress.deadline, budget)) is not None:
                verdict = self._judge.examine(selection, 0)
                if not self._record(verdict):
                    found.append(selection)
                    self.add(selection[None, :], fits=verdict is not None)
                    scan.threshold, budget = exact_dot(prices, selection), min(budget, 2 * scan.work + _FURTHER_WORK)
                elif found:
                    budget -= _REFUTING_WORK
        except OverBudget:
            return True
        if len(found) == _COLUMNS_PER_ROUND:
            return True
        proof, seconds = scan.proof()
        if seconds > progress.checking_allowance:
            return bool(found)
        progress.prove_containers(proof)
        if total / proof.limit > inner:
            self._centre = prices / proof.limit
        return True

    def _audit(self, index: int, level: int) -> bool:
        """Examine a column more closely, and return whether it has been refuted."""
        if not self.refuted[index]:
            verdict = self._judge.examine(self.columns[index], level)
            self._fits[index] = isinstance(verdict, np.ndarray)
            self._record(verdict)
        return bool(self.refuted[index])

    def _record(self, verdict: object) -> bool:
        """Keep a verdict. A row or refutation takes out the columns that it cuts off; return whether it was one."""
        cut: Any
        if isinstance(verdict, Row):
            coefficients, capacity = verdict.rounded
            cut = self.columns @ coefficients > capacity
        elif isinstance(verdict, Refutation):
            types = np.flatnonzero(verdict.selection)
            cut = (self.columns[:, types] >= verdict.selection[types]).all(axis=1)
        else:
            self.layouts += [verdict] if isinstance(verdict, np.ndarray) else []
            return False
        self.pool.add(verdict)
        indices = np.flatnonzero(cut & ~self.refuted)
        if len(indices):
            self.refuted[indices] = True
            self._master.set_column_bounds(indices, np.zeros(len(indices)), np.zeros(len(indices)))
        return True
