"""The covering LP over containers that have been packed, and dives on it."""

from itertools import count, islice

import numpy as np

from relax.methods.run import Run
from relax.packing.filler import Filler, Request
from relax.packing.packing import Layout
from relax.plumbing.arrays import Array
from relax.plumbing.highs import WarmLp

#: Of all packed containers, those worth at least this under the LP's prices become columns; so many at a time.
_PROMISING, _COLUMNS_PER_ROUND = 1 + 1e-6, 100
#: What it costs to leave a box uncovered. It is more than a container of its own, so a real column is preferred.
_UNCOVERED = 1.5


class Diver:
    def __init__(self, run: Run, filler: Filler) -> None:
        self._run, self._filler, self._seeds = run, filler, count()
        self._lp = WarmLp.covering(run.grid.copies.astype(float))
        self._lp.add_columns(np.eye(run.grid.types), _UNCOVERED)
        #: All packed containers read so far, with the boxes that each holds; and those that are columns.
        self._layouts: list[Layout] = []
        self._selections = np.zeros((0, run.grid.types), dtype=np.float32)
        self._columns: list[int] = []

    def improve(self, rounds: int, slices: int = 3) -> Array:
        """Let the filler look for dear containers, and return the LP's prices."""
        run, copies = self._run, self._run.grid.copies
        prices = self._solve(copies)
        for _ in range(rounds):
            request = Request(copies, prices, 0 * copies, seed=next(self._seeds))
            run.keep_layouts(islice(self._filler.fill(request, run.deadline), slices))
            prices = self._solve(copies)
        return prices

    def dive(self, seed: int) -> list[Layout]:
        """Fix the columns that the LP uses most, with some noise, until they cover the boxes.

        The first are the surest.
        """
        grid, random = self._run.grid, np.random.default_rng(seed)
        left, chosen = grid.copies.copy(), list[Layout]()
        while left.any():
            self._solve(left)
            amounts = self._lp.values[grid.types :]
            if amounts.max(initial=0) < 1e-6:
                break
            times = np.floor(amounts + 1e-6).astype(np.int64)
            if not times.any():
                times[(amounts * random.uniform(0.7, 1, len(amounts))).argmax()] = 1
            for column in np.repeat(self._columns, times).tolist():
                chosen.append(self._layouts[column])
                left = np.maximum(left - self._selections[column].astype(np.int64), 0)
        return chosen

    def rounded_down(self) -> list[tuple[Layout, int]]:
        """The LP's containers, each as often as the LP takes it whole and its boxes last."""
        left, chosen = self._run.grid.copies.copy(), []
        amounts = self._lp.values[len(left) :]
        for index in np.flatnonzero(amounts > 1 - 1e-6).tolist():
            layout = self._layouts[self._columns[index]]
            held = self._run.grid.selection_in(layout)
            if repeat := min(int(amounts[index] + 1e-6), *(left[held > 0] // held[held > 0]).tolist()):
                chosen.append((layout, repeat))
                left -= repeat * held
        return chosen

    def _solve(self, demands: Array) -> Array:
        """Add the containers that the prices call for, as long as there are any. Return the prices."""
        run = self._run
        if new := list(run.findings.layouts.items())[len(self._layouts) :]:
            self._layouts += [layout for _, layout in new]
            rows = np.frombuffer(b"".join(key for key, _ in new), dtype=np.int64).reshape(len(new), -1)
            self._selections = np.vstack((self._selections, rows.astype(np.float32)))
        self._lp.set_demands(demands.astype(float))
        prices = np.zeros(len(demands))
        while self._lp.solve(run.deadline, primal=bool(prices.any())):
            prices = np.clip(self._lp.duals, 0, _UNCOVERED)
            worth = self._selections @ prices.astype(np.float32)
            worth[self._columns] = 0
            run.deadline.count(1e-4 + 5e-10 * self._selections.size)
            dear = np.flatnonzero(worth > _PROMISING)
            if not len(dear):
                break
            dear = dear[np.argsort(-worth[dear], kind="stable")[:_COLUMNS_PER_ROUND]]
            self._lp.add_columns(self._selections[dear], 1)
            self._columns += dear.tolist()
        return prices
