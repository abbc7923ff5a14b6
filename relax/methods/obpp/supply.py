"""Columns for a covering LP that are known to fit: from the containers packed so far, or else from a packer."""

from itertools import count, islice

from relax.methods.run import Run
from relax.packing.filler import Filler, Request
from relax.plumbing.arrays import Array

#: A column must be worth this many containers, which leaves room for the error of single floats.
_DEAR = 1 + 1e-4
_MOST_COLUMNS = 60


class Supply:
    def __init__(self, run: Run, filler: Filler | None = None) -> None:
        self._run, self._filler, self._seeds = run, filler, count()

    def known(self, prices: Array) -> Array:
        """Rows of selections that are worth more than a container."""
        return self._run.findings.layouts.dearest(prices, _DEAR, _MOST_COLUMNS)

    def pack(self, prices: Array, slices: int = 3) -> None:
        """Let the packer look for more."""
        if self._filler:
            copies = self._run.grid.copies
            layouts = self._filler.fill(Request(copies, prices, 0 * copies, seed=next(self._seeds)), self._run.deadline)
            self._run.findings.layouts.add(islice(layouts, slices))

    def columns(self, prices: Array, attempts: int) -> Array:
        for _ in range(attempts):
            if len(found := self.known(prices)):
                return found
            self.pack(prices)
        return self.known(prices)
