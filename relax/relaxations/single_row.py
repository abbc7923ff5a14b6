"""The best single row for a knapsack, by cutting planes (the surrogate dual of Karwan and Rardin 1979).

A row can beat those before it only if it cuts off all their solutions. That rules out most rows unseen, and once no row
does, the best has been found.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from relax.plumbing.arrays import Array
from relax.plumbing.params import Count, Params, Share
from relax.proofs.progress import Progress
from relax.proofs.steps import Surrogate
from relax.relaxations.exact_knapsack_lp import ExactKnapsackLp
from relax.relaxations.fractional import prove_fractional, prove_optimum
from relax.scales.bars import AxisLines, FullestScale
from relax.scales.point import Point
from relax.scales.row import Row
from relax.scales.separation import Separator
from relax.scales.source import Source

#: It proves a row's bound, and returns the amounts of the knapsack's solution.
Solve = Callable[[Row], Array]


class SingleRowParams(Params):
    generated_rounds: Count = 6
    #: A coordinate ascent ends once a turn of all axes gains less than this.
    least_gain: Share = 1e-5
    most_turns: Count = 6


PARAMS = SingleRowParams()


def quick_value(progress: Progress, source: Source) -> None:
    """A good fractional knapsack, which may not be the best."""
    solve = partial(prove_fractional, progress)
    search_scales(source, solve, search_products(source, solve))


def search_products(source: Source, solve: Solve) -> list[Array]:
    """Solve the products of functions that floats take for promising, and return all solutions."""
    solutions = [solve(row) for row in source.fixed]
    for products in source.products:
        violation = np.full(math.prod(products.shape), np.inf)
        seen = 0
        while True:
            for amounts in solutions[seen:]:
                source.deadline.check(products.work(amounts))
                np.minimum(violation, products.volumes(amounts), out=violation)
            seen = len(solutions)
            position = int(violation.argmax())
            if violation[position] <= 1 + 1e-9:
                break
            violation[position] = 0
            solutions.append(solve(products.row(products.index(position))))
    return solutions


def search_scales(source: Source, solve: Solve, solutions: list[Array]) -> None:
    """Solve rows that are generated to cut off the mean of the latest solutions."""
    for _ in range(PARAMS.generated_rounds if source.recipe.lp else 0):
        typical = np.mean(solutions[-8:], axis=0)
        rows = list(source.generate(typical, goal=1))
        if rows:
            solutions.append(solve(max(rows, key=lambda row: float(row.shares @ typical))))


class Knapsacks:
    """The rows that have been tried, each with a solution that obeys it."""

    def __init__(
        self, progress: Progress, separator: Separator, solve: Callable[[Row], Point], containers: int = 1
    ) -> None:
        """`solve` proves the row's bound. Its solution is the best, or is worth the run's bound.

        With several equal `containers`, a solution is what one of them holds on average.
        """
        self.containers = containers
        self._progress, self._separator, self._solve = progress, separator, solve
        self.solutions: dict[Row, Point] = {}

    @property
    def value(self) -> Fraction:
        """The least of the solutions'. No row that one of them obeys can give less."""
        return self.value_of(self.best)

    @property
    def best(self) -> Row:
        return min(self.solutions, key=self.value_of)

    def value_of(self, row: Row) -> Fraction:
        return self.solutions[row].total(self._progress.grid.values)

    def solve(self, row: Row) -> Array:
        if row not in self.solutions:
            self.solutions[row] = self._solve(row)
            self._progress.deadline.check()
        return self.solutions[row].amounts

    def search(self) -> None:
        self.search_scales(search_products(self._separator.source, self.solve))

    def search_scales(self, solutions: list[Array]) -> None:
        """It is of no use for the bars, where an LP can go through them all."""
        if self._separator.is_bilinear or not self._separator.has_whole_bars:
            search_scales(self._separator.source, self.solve, solutions)

    def exhaust_functions(self) -> None:
        while not self._progress.ruled_out and (rows := self._separator.by_functions([*self.solutions.values()])):
            self.solve(rows[0])

    def exhaust_bars(self) -> None:
        originals, deadline = self._separator.source.fixed[0].scales, self._progress.deadline
        for lines in self._separator.axes:
            fullest = FullestScale(lines, originals, next(iter(self.solutions.values())))
            while not self._progress.ruled_out:
                for point in [*self.solutions.values()][len(fullest.points) :]:
                    fullest.add(point)
                row = fullest.nearly_best(deadline)
                if not (row and self._cuts_off_all(row)):
                    row = fullest.best(deadline)
                if not (self._cuts_off_all(row) and self._separator.can_certify(row.capacity)):
                    break
                self.solve(row)

    def _cuts_off_all(self, row: Row) -> bool:
        return all(point.breaks(row) for point in self.solutions.values())


def best_fractional(progress: Progress, separator: Separator) -> Knapsacks:
    """The closed form."""
    found = Knapsacks(progress, separator, lambda row: prove_optimum(progress, Surrogate([(1, row)])))
    exhaust_fractional(progress, separator, found)
    return found


def exhaust_fractional(progress: Progress, separator: Separator, found: Knapsacks) -> None:
    """Find the best row for a fractional knapsack. For the bars, LP duality gives it at once."""
    source, grid = separator.source, progress.grid
    solutions = search_products(source, found.solve)
    separator.leave_out_products_of_scales()
    for row in separator.cutting_off(Point(grid.min_copies, found.containers)):
        found.solve(row)
    found.exhaust_functions()
    if progress.ruled_out:
        return
    starts = [(found.best, axis) for axis in grid.closed_axes if found.best.scales]
    for lines in separator.axes:
        if not separator.can_cut_off(solution := found.solutions[found.best], source.fixed[0], lines.axis):
            starts.append((source.fixed[0], lines.axis))
            continue
        lp = ExactKnapsackLp(progress, [lines], source.fixed[0].scales, solution.amounts, found.containers)
        if rough := lp.roughly():
            found.solve(rough[1].row)
            starts.append((rough[1].row, lines.axis + 1))
        if (exact := lp.exactly()) and separator.can_certify(exact[1].row.capacity):
            found.solve(exact[1].row)
        else:
            separator.leave_out_some()
    exact_rows = set(found.solutions)
    found.search_scales(solutions)
    if generated := [row for row in found.solutions if row not in exact_rows]:
        starts += [(min(generated, key=found.value_of), axis) for axis in grid.closed_axes]
    if separator.is_bilinear and len(separator.axes) == len(grid.closed_axes):
        for row, first in dict.fromkeys(starts):
            _ascend(progress, separator, found, row, [*separator.axes[first:], *separator.axes[:first]])


def _ascend(progress: Progress, separator: Separator, found: Knapsacks, row: Row, axes: Sequence[AxisLines]) -> None:
    """Coordinate ascent: give each axis in turn its best scale (Caprara and Monaci 2009)."""
    values = [found.value_of(row)]
    for lines in [*axes] * PARAMS.most_turns:
        if progress.ruled_out:
            return
        solution = found.solutions[row]
        if lines.covering(solution.amounts, row.scales)[0] > 1:  # else no scale on this axis cuts it off
            rough = ExactKnapsackLp(progress, [lines], row.scales, solution.amounts, found.containers).roughly()
            if rough is None:
                return
            row = rough[1].row
            found.solve(row)
        values.append(found.value_of(row))
        if len(values) > len(axes) and values[-1] >= values[-len(axes)] * Fraction(1 - PARAMS.least_gain):
            return
