"""The counting function (Carlier, Clautiaux and Moukrim 2007), which holds for one instance only.

With M(z) the most boxes of size in [k, C/2] that fit in length z, a box counts M(C) − M(C − x) if
x > C/2, 1 if k ≤ x ≤ C/2, and 0 otherwise. The capacity is M(C).
"""

from fractions import Fraction

import numpy as np

from relax.functions.family import Axis, Family
from relax.plumbing.arrays import Array


def _formula(axis: Axis, k: Array) -> tuple[Array, Array]:
    x, length = axis.sizes, axis.length
    small = np.flatnonzero(2 * x <= length)
    small = small[np.argsort(x[small])]
    counts = np.minimum(axis.copies[small], length // x[small])
    lengths_before = np.concatenate(([0], np.cumsum(x[small] * counts)))
    counts_before = np.concatenate(([0], np.cumsum(counts)))
    next_size = np.append(x[small], np.array([length + 1], dtype=x.dtype))
    start = np.searchsorted(x[small], k)

    def most_within(room: Array) -> Array:
        reach = lengths_before[start] + room
        end = np.searchsorted(lengths_before, reach, side="right") - 1
        return np.asarray(counts_before[end] - counts_before[start] + (reach - lengths_before[end]) // next_size[end])

    capacity = most_within(np.array([length], dtype=x.dtype))
    return np.where(2 * x > length, capacity - most_within(length - x), (x >= k) * 1), capacity


def _candidates(axis: Axis) -> Array:
    return np.unique(axis.sizes[2 * axis.sizes <= axis.length])


COUNTING = Family(_formula, _candidates, lambda k, length: f"counting^({Fraction(k, length)})")
