"""A covering LP whose columns are selections that could not be refuted so far."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from relax.instance.grid import IntegerGrid
from relax.plumbing.arrays import Array
from relax.plumbing.clock import Deadline
from relax.plumbing.highs import WarmLp
from relax.proofs.steps import Refutation
from relax.relaxations.knapsack_lp import KnapsackLp
from relax.scales.row import Row
from relax.selections.cut_pool import CutPool
from relax.selections.enumeration import Enumerator, surrogates_for

#: `FitTester.examine`: the verdict on a selection at an effort.
Examine = Callable[[Array, int], object]


class RestrictedMaster:
    """New columns are only sifted. Greater efforts are kept for those that a solution uses."""

    def __init__(self, grid: IntegerGrid, rows: Sequence[Row], demands: Array, examine: Examine) -> None:
        self._examine = examine
        self.pool = CutPool(grid, rows)
        self._knapsack = KnapsackLp(grid, rows)
        self.lp = WarmLp.covering(demands)
        self._columns = np.zeros((0, grid.types), dtype=np.int64)
        #: Columns known to fit, and columns since refuted.
        self._fits = self._refuted = np.zeros(0, dtype=bool)
        #: The layouts of the columns that were packed here.
        self.layouts: list[Array] = []
        self.add(np.eye(grid.types, dtype=np.int64), fits=True)

    @property
    def surviving(self) -> Array:
        return np.asarray(self._columns[~self._refuted])

    def add(self, columns: Array, *, fits: bool) -> None:
        self.lp.add_columns(columns, 1)
        self._columns = np.vstack((self._columns, columns))
        self._fits = np.append(self._fits, np.full(len(columns), fits))
        self._refuted = np.append(self._refuted, np.zeros(len(columns), dtype=bool))

    def scan(self, prices: Array, threshold: int, steps: int, deadline: Deadline) -> Enumerator:
        return Enumerator(
            self.pool, prices, surrogates_for(self.pool, self._knapsack, prices, deadline), threshold, steps
        )

    def admit(self, selection: Array) -> bool:
        """Make the selection a column or cut it off. Return whether it became one."""
        verdict = self._examine(selection, 0)
        if self._record(verdict):
            return False
        self.add(selection[None, :], fits=verdict is not None)
        return True

    def doubtful(self) -> list[int]:
        """The columns that the last solution uses and that are not known to fit."""
        return [int(index) for index in np.flatnonzero((self.lp.values > 1e-9) & ~self._fits)]

    def audit(self, indices: list[int], level: int) -> bool:
        """Examine columns more closely, and return whether any has been refuted."""
        for index in indices:
            if not self._refuted[index]:
                verdict = self._examine(self._columns[index], level)
                self._fits[index] = isinstance(verdict, np.ndarray)
                self._record(verdict)
        return bool(self._refuted[indices].any())

    def _record(self, verdict: object) -> bool:
        """Keep a verdict. A row or refutation takes out the columns that it cuts off; return whether it was one."""
        cut: Any
        if isinstance(verdict, Row):
            coefficients, capacity = verdict.rounded
            cut = self._columns @ coefficients > capacity
        elif isinstance(verdict, Refutation):
            types = np.flatnonzero(verdict.selection)
            cut = (self._columns[:, types] >= verdict.selection[types]).all(axis=1)
        else:
            self.layouts += [verdict] if isinstance(verdict, np.ndarray) else []
            return False
        self.pool.add(verdict)
        indices = np.flatnonzero(cut & ~self._refuted)
        if len(indices):
            self._refuted[indices] = True
            self.lp.set_column_bounds(indices, np.zeros(len(indices)), np.zeros(len(indices)))
        return True
