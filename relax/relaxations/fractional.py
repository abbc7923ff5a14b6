"""The fractional knapsack on one row."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from relax.instance.grid import IntegerGrid
from relax.plumbing.arrays import Array, exact_dot
from relax.proofs.progress import Progress
from relax.proofs.steps import CountRow, Inequality, Surrogate
from relax.scales.point import Point
from relax.scales.row import Row


def fractional_knapsack(grid: IntegerGrid, row: Row) -> tuple[int, Array]:
    """The bound on value, rounded down, or −1 if the minimum copies break the row; and the amounts taken."""
    value, point = _filled(grid, row, _order_in_floats(grid, row))
    return math.floor(value), point.amounts


def prove_fractional(progress: Progress, row: Row | Surrogate) -> Array:
    """Record the row's bound, and return the amounts that attain it."""
    surrogate = Surrogate([(1, row)]) if isinstance(row, Row) else row
    return _prove(progress, surrogate, _order_in_floats(progress.grid, surrogate.row)).amounts


def prove_optimum(progress: Progress, surrogate: Surrogate) -> Point:
    """As `prove_fractional`, but the boxes are sorted in rationals. So the amounts have exactly the bound's value."""
    progress.deadline.count(1e-5 * progress.grid.types)
    return _prove(progress, surrogate, _exact_order(progress.grid, surrogate.row))


def exact_optimum(grid: IntegerGrid, row: Row) -> tuple[Fraction, Point]:
    """The value before rounding, or −1 if the minimum copies break the row; and amounts that are worth just that."""
    return _filled(grid, row, _exact_order(grid, row))


def _prove(progress: Progress, surrogate: Surrogate, order: Array) -> Point:
    value, point = _filled(progress.grid, surrogate.row, order)
    progress.prove_unrounded(value)
    progress.prove(math.floor(value), Inequality(progress.grid.values, math.floor(value), [surrogate]))
    return point


def _exact_order(grid: IntegerGrid, row: Row) -> Array:
    sizes, values = row.coefficients.tolist(), grid.values.tolist()
    # Two different ratios are more than 2^-bits apart, so whole numbers keep their order.
    bits = 2 * max(values, default=0).bit_length()
    order = sorted(np.flatnonzero(values).tolist(), key=lambda each: (sizes[each] << bits) // values[each])
    return np.array(order, dtype=np.int64)


def _order_in_floats(grid: IntegerGrid, row: Row) -> Array:
    values = np.asarray(grid.values / max(1, grid.values.max(initial=0)), dtype=float)
    return np.argsort(-values / np.maximum(row.shares, 1e-300), kind="stable")


def _filled(grid: IntegerGrid, row: Row, order: Array) -> tuple[Fraction, Point]:
    """The bound on value, and the amounts if the types are taken in this order until the row is full.

    The order only picks the box that is split. Its value per size is a price for the row, and any price
    gives a valid bound by LP duality, which is then summed exactly.
    """
    left = room = row.capacity - exact_dot(row.coefficients, grid.min_copies)
    if room < 0:
        return Fraction(-1), Point(grid.min_copies)
    sizes, values, amounts = row.coefficients.tolist(), grid.values.tolist(), grid.min_copies.tolist()
    optional = (grid.copies - grid.min_copies).tolist()
    split, value, size = None, 0, 1
    for each in order.tolist():
        if sizes[each] * optional[each] > left:
            split, value, size = each, values[each], sizes[each]
            break
        left -= sizes[each] * optional[each]
        amounts[each] += optional[each]
    numerators = np.array(amounts, dtype=object) * size
    if split is not None:
        numerators[split] += left
    gains = [worth * size - taken * value for worth, taken in zip(values, sizes, strict=True)]
    gained = sum([gain * count for gain, count in zip(gains, optional, strict=True) if gain > 0])
    required = exact_dot(grid.values, grid.min_copies)
    return required + Fraction(room * value + gained, size), Point(numerators, size)


def count_row(grid: IntegerGrid, row: Row) -> CountRow:
    """The most whole boxes that the row has room for. This holds for selections, and not for their fractions."""
    ones = np.ones(grid.types, dtype=np.int64)
    most, _ = fractional_knapsack(replace(grid, values=ones, min_copies=0 * ones), row)
    return CountRow(ones, most, (), Inequality(ones, most, [Surrogate([(1, row)])]))
