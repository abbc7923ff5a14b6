"""The cutting stock LP of a few sizes, by the revised simplex method with a dense inverse (Gilmore and Gomory 1961).

A call to a general solver takes longer than all of such an LP. It is in floats, so it only proposes.
"""

from typing import NamedTuple

import numpy as np

from relax.plumbing.arrays import Array
from relax.plumbing.clock import Deadline
from relax.plumbing.compiled import helper, kernel
from relax.scales.exact import Lines

_TOLERANCE = 1e-9
#: A line must be worth this much more than 1.
_LEAST_GAIN = 1e-7
_MOST_PIVOTS_PER_ROW = 40
#: Each solve starts afresh, so with more sizes a warm LP is quicker.
MOST_SIZES = 120
_SECONDS_PER_CALL, _SECONDS_PER_STEP = 5e-5, 5e-10


class Cutting(NamedTuple):
    #: How many lines cover the demands.
    value: float
    duals: Array
    #: A row for each basic variable: a line's counts, or a single −1 for a surplus.
    basis: Array


def cutting_stock(lines: Lines, demands: Array, enough: float, deadline: Deadline) -> Cutting:
    """The optimum, or the first solution whose value is at most `enough`."""
    duals, basis = np.zeros(len(demands)), np.diag(lines.most)
    value, steps = _simplex(lines.bundles, lines.most, lines.length, demands, float(enough), duals, basis)
    deadline.check(_SECONDS_PER_CALL + _SECONDS_PER_STEP * steps)
    return Cutting(value, duals, basis)


@kernel
def _simplex(
    bundles: Array, most: Array, length: int, demands: Array, enough: float, duals: Array, basis: Array
) -> tuple[float, int]:
    """Fill in the `duals` and the `basis`. Return the value, and the count of steps."""
    rows = len(most)
    inverse, amounts, falls = np.zeros((rows, rows)), np.zeros(rows), np.zeros(rows)
    table, lines = np.zeros((len(bundles) + 1, length + 1)), np.zeros((rows, len(bundles)))
    gains = np.zeros(len(bundles))
    value, steps = 0.0, 0
    for row in range(rows):
        inverse[row, row] = duals[row] = 1 / most[row]
        amounts[row] = demands[row] / most[row]
        value += amounts[row]
    for _ in range(_MOST_PIVOTS_PER_ROW * rows):
        if value <= enough:
            break
        slack = 0
        for row in range(rows):
            if duals[row] < duals[slack]:
                slack = row
        if duals[slack] < -_TOLERANCE:
            line, gain = -1, -duals[slack]
            for row in range(rows):
                falls[row] = -inverse[slack, row]
        else:
            line, gain = _best_known(lines, duals, gains)
            if gain <= _LEAST_GAIN:
                steps += _find_lines(bundles, duals, table, lines)
                line, gain = _best_known(lines, duals, gains)
            if gain <= _LEAST_GAIN:
                break
            _in_basis(inverse, lines[:, line], falls)
        leaving = _leaving(amounts, falls)
        if leaving < 0:
            break
        value -= gain * _pivot(inverse, amounts, falls, leaving)
        for row in range(rows):
            duals[row] -= gain * inverse[row, leaving]
            basis[leaving, row] = int(lines[row, line]) if line >= 0 else -int(row == slack)
        steps += 2 * rows * rows
    return value, steps


@helper
def _best_known(lines: Array, duals: Array, gains: Array) -> tuple[int, float]:
    """The most valuable line, and by how much it exceeds 1. Lines are columns, so that the sums are vectorised."""
    for line in range(len(gains)):
        gains[line] = -1.0
    for row in range(len(duals)):
        dual = duals[row]
        if dual:
            for line in range(len(gains)):
                gains[line] += lines[row, line] * dual
    best, most_gain = 0, 0.0
    for line in range(len(gains)):
        if gains[line] > most_gain:
            best, most_gain = line, gains[line]
    return best, most_gain


@helper
def _find_lines(bundles: Array, duals: Array, table: Array, lines: Array) -> int:
    """For each bundle, the most valuable line in which it is the longest. Return the count of steps."""
    length, levels = table.shape[1] - 1, 0
    for row in range(len(duals)):
        for bundle in range(len(bundles)):
            lines[row, bundle] = 0
    for bundle in range(len(bundles)):
        size, worth = bundles[bundle, 0], bundles[bundle, 2] * duals[bundles[bundle, 1]]
        # A bundle longer than half can only be a line's longest, so it needs no row in the table.
        if 2 * size <= length:
            before, after, levels = table[bundle], table[bundle + 1], bundle + 1
            for room in range(size):
                after[room] = before[room]
            shifted, longer = before[size:], after[size:]
            for room in range(len(longer)):
                longer[room] = max(shifted[room], before[room] + worth)
        lines[bundles[bundle, 1], bundle] = bundles[bundle, 2]
        room = length - size
        for other in range(min(bundle, levels) - 1, -1, -1):
            if table[other + 1, room] > table[other, room]:
                lines[bundles[other, 1], bundle] += bundles[other, 2]
                room -= bundles[other, 0]
    return int(levels * length + len(bundles) ** 2)


@helper
def _in_basis(inverse: Array, line: Array, falls: Array) -> None:
    """How fast each basic variable falls as the line enters. The inverse is kept transposed."""
    for basic in range(len(falls)):
        falls[basic] = 0
    for row in range(len(line)):
        if line[row]:
            for basic in range(len(falls)):
                falls[basic] += line[row] * inverse[row, basic]


@helper
def _leaving(amounts: Array, falls: Array) -> int:
    """The basic variable that reaches zero first, or −1."""
    leaving, least = -1, np.inf
    for basic in range(len(falls)):
        if falls[basic] > _TOLERANCE and (max(amounts[basic], 0) + 1e-13) / falls[basic] < least:
            leaving, least = basic, (max(amounts[basic], 0) + 1e-13) / falls[basic]
    return leaving


@helper
def _pivot(inverse: Array, amounts: Array, falls: Array, leaving: int) -> float:
    """Return the amount of the variable that enters."""
    for row in range(len(falls)):
        _eliminate(inverse[row], falls, leaving)
    _eliminate(amounts, falls, leaving)
    return float(amounts[leaving])


@helper
def _eliminate(vector: Array, falls: Array, leaving: int) -> None:
    factor = vector[leaving] / falls[leaving]
    if factor:
        for basic in range(len(falls)):
            vector[basic] -= factor * falls[basic]
    vector[leaving] = factor
