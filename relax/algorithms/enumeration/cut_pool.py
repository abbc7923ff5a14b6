"""The rows and refuted selections known so far, laid out for the search."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress

import numpy as np

from relax.algorithms.catalogue import CLIQUE_COVER
from relax.algorithms.enumeration import clique_cover
from relax.algorithms.enumeration.blocking import Blocking
from relax.algorithms.enumeration.dominance import dominance_among
from relax.algorithms.enumeration.ryan_foster_case import NO_PAIRS, RyanFosterCase
from relax.instance.grid import IntegerGrid
from relax.packing.filler import relative_values
from relax.plumbing.arrays import Array, exact_dot, whole_zeros
from relax.proofs.progress import Progress
from relax.proofs.steps import Refutation
from relax.scales.row import ResourceRow, Row

_MOST_MOVES = 5000
#: Of the resources, only the scarcest block levels.
_MOST_BLOCKING = 32


class TooLarge(Exception):
    """An exact method cannot take the instance. The message says why."""


@contextmanager
def if_small_enough(progress: Progress, *, quietly: bool = False) -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        if not quietly:
            progress.warn(str(error))


class CutPool:
    """The minimum copies are taken for granted: moves and no-goods count the copies beyond them.

    In a Ryan-Foster case, a bundle's leader carries the sizes and prices of all its boxes. The others have no moves.
    """

    def __init__(
        self,
        grid: IntegerGrid,
        rows: Sequence[Row],
        case: RyanFosterCase = NO_PAIRS,
        *,
        by_value: bool = False,
        dominance: bool = False,
    ) -> None:
        """`by_value` says that the prices are the grid's values. Only then may `dominance` leave selections out."""
        self.grid, self.uses_dominance = grid, dominance
        self.has_cover = CLIQUE_COVER.is_on and clique_cover.suits(grid)
        self.leaders = case.leaders(grid.types)
        self._followers = np.flatnonzero(self.leaders != np.arange(grid.types))
        most = grid.copies - grid.min_copies
        most[self._followers] = 0
        # A conflict with a required type, or within a bundle, rules a type out.
        pairs = self.leaders[grid.conflicts]
        most[pairs[(grid.min_copies[grid.conflicts[:, ::-1]] > 0) | (pairs == pairs[:, ::-1])]] = 0
        #: Rows that limit or block the moves, and so belong to every proof.
        self.limiting: list[Row] = []
        for row in rows:
            coefficients, room = self._rounded(row)
            fitting = np.where(coefficients > 0, max(room, 0) // np.maximum(coefficients, 1), most)
            if (fitting < most).any():
                self.limiting.append(row)
                most = np.minimum(most, fitting)
        if most.sum() > _MOST_MOVES:
            raise TooLarge(f"over {_MOST_MOVES} boxes could go in one container, too many for the exact search")
        # A single resource needs no care of its own, since the surrogates' tables see to nearly all of it.
        resources = [row for row in rows if isinstance(row, ResourceRow) and len(grid.capacities) > 1]
        resources = sorted(resources, key=lambda row: -row.shares @ most)[:_MOST_BLOCKING]
        ranks = sum((row.shares for row in resources), grid.volumes)
        if by_value and self.has_cover:
            ranks = relative_values(grid) / np.maximum(ranks, 1e-300) ** clique_cover.PARAMS.power
        self._most, order = most, np.argsort(-self.bundled(ranks), kind="stable")
        if dominance:
            order = np.lexsort((*(each.uses for each in grid.capacities), -grid.values, grid.volumes))
        self.full_order, self.order = order, order[most[order] > 0]
        #: As the kernel takes them.
        self.dominance = self._dominance() if dominance else (whole_zeros(len(self.order) + 1), whole_zeros(0, 2))
        ends = np.cumsum(most[self.order])
        levels = np.repeat(np.arange(len(self.order)), most[self.order])
        self.moves = np.column_stack((levels, ends[levels] - np.arange(len(levels)), ends[levels]))
        self.move_types, self.move_copies = self.order[levels], self.moves[:, 1].copy()
        self.limiting += resources
        self.blocking = Blocking.of(self.order, self.moves, pairs, [self._rounded(row) for row in resources])
        self.rows: list[Row] = []
        self.loads = np.zeros((len(levels), 16), dtype=np.int32)
        self.room = np.zeros(16, dtype=np.int32)
        self.row_uses = np.zeros(16, dtype=np.int64)
        #: For each no-good; None if the case assumes it.
        self.refutations: list[Refutation | None] = []
        self.newest_no_good = np.full(len(self.order), -1, dtype=np.int64)
        self.no_goods = np.zeros((16, 3), dtype=np.int64)
        self.no_good_counts = np.zeros((16, len(self.order)), dtype=np.int16)
        #: What rules out even the minimum copies, if anything does.
        self.fatal: Row | Refutation | None = Refutation.of_conflict(grid, grid.min_copies)
        for row in rows:
            self.add(row)
        for pair in case.apart:
            self._add_no_good(np.bincount(pair, minlength=grid.types), None)

    def bundled(self, per_type: Array) -> Array:
        totals = per_type.copy()
        if len(self._followers):
            np.add.at(totals, self.leaders[self._followers], per_type[self._followers])
        return totals

    def add(self, cut: Row | Refutation) -> None:
        if isinstance(cut, Row):
            self._add_row(cut)
        else:
            self._add_no_good(cut.selection, cut)

    def _dominance(self) -> tuple[Array, Array]:
        grid, order = self.grid, self.order
        later, earlier = np.argwhere(np.tril(dominance_among(grid)[order][:, order], -1)).T
        optional = (grid.copies - grid.min_copies)[order[earlier]]
        return np.searchsorted(later, np.arange(len(order) + 1)), np.column_stack((earlier, optional))

    def _add_row(self, row: Row) -> None:
        index = len(self.rows)
        if index == len(self.room):
            self.loads, self.room, self.row_uses = (_doubled(a, -1) for a in (self.loads, self.room, self.row_uses))
        coefficients, room = self._rounded(row)
        if room < 0:
            self.fatal, room = row, 0
        self.loads[:, index] = np.minimum(coefficients[self.move_types] * self.move_copies, room + 1)
        self.room[index], self.row_uses[index] = room, 0
        self.rows.append(row)

    def _add_no_good(self, selection: Array, refutation: Refutation | None) -> None:
        index = len(self.refutations)
        needed = np.minimum(self.bundled(np.maximum(selection - self.grid.min_copies, 0)), self.grid.copies)
        needed[self._followers] = 0
        if (needed > self._most).any():  # no selection gets that far
            return
        needed = needed[self.order]
        levels = np.flatnonzero(needed).tolist()
        if not levels:
            self.fatal = refutation
            return
        if index == len(self.no_goods):
            self.no_goods, self.no_good_counts = _doubled(self.no_goods, 0), _doubled(self.no_good_counts, 0)
        self.no_goods[index] = sum({1 << level % 63 for level in levels}), self.newest_no_good[levels[-1]], 0
        self.no_good_counts[index] = needed
        self.newest_no_good[levels[-1]] = index
        self.refutations.append(refutation)

    def reset_uses(self) -> None:
        """Start counting afresh, with the rows that cut off the most in front."""
        count = len(self.rows)
        order = np.argsort(-self.row_uses[:count], kind="stable")
        self.rows = [self.rows[index] for index in order.tolist()]
        self.loads[:, :count], self.room[:count] = self.loads[:, order], self.room[order]
        self.row_uses[:] = 0
        self.no_goods[:, 2] = 0

    def used(self) -> tuple[list[Row], list[Refutation]]:
        """What has cut something off since the last reset, which is all that a proof needs."""
        if self.fatal:
            return ([self.fatal], []) if isinstance(self.fatal, Row) else ([], [self.fatal])
        busiest = np.argsort(-self.row_uses, kind="stable")[: np.count_nonzero(self.row_uses)].tolist()
        rows = list(dict.fromkeys([*(self.rows[index] for index in busiest), *self.limiting]))
        return rows, list(filter(None, compress(self.refutations, self.no_goods[:, 2].tolist())))

    def _rounded(self, row: Row) -> tuple[Array, int]:
        coefficients, capacity = row.rounded
        return self.bundled(coefficients), capacity - exact_dot(coefficients, self.grid.min_copies)


def _doubled(array: Array, axis: int) -> Array:
    return np.concatenate((array, np.zeros_like(array)), axis=axis)
