"""Forward checking: the levels that can no longer join a selection, as sets of bits that the search skips at once.

A level is *blocked* if it conflicts with one that is taken, or if one copy needs more of a resource than is left.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relax.plumbing.arrays import Array, whole_zeros

#: A resource's room has so many steps here. Uses are rounded down, so the rows still have the last word.
_STEPS = 255


class Blocking(NamedTuple):
    """Sets of levels are words of 64 bits, and have room for one more level, which is never blocked.

    If nothing can block, there are no words.
    """

    #: For each level.
    conflicts: Array
    #: For each resource, and each number of steps that is left of it.
    too_large: Array
    #: Moves × resources, in steps.
    uses: Array
    #: For each level, and one more.
    first_move: Array

    @classmethod
    def of(cls, order: Array, moves: Array, conflicts: Array, resources: Sequence[tuple[Array, int]]) -> "Blocking":
        """`conflicts` are pairs of types. Each resource has a use for each type, and its room."""
        levels, (move_levels, copies, _) = len(order), moves.T
        first_move, words = np.searchsorted(move_levels, np.arange(levels + 1)), levels // 64 + 1
        if not (len(conflicts) or resources):
            return cls(whole_zeros(levels, 0), whole_zeros(0, _STEPS + 1, 0), whole_zeros(len(moves), 0), first_move)
        level_of = np.full(1 + max(order.max(initial=0), conflicts.max(initial=0)), levels)
        level_of[order] = np.arange(levels)
        pairs = level_of[conflicts]
        (ones, others), adjacent = pairs[pairs.max(axis=1) < levels].T, np.zeros((levels, 64 * words), dtype=bool)
        adjacent[ones, others] = adjacent[others, ones] = True
        uses = np.zeros((len(moves), len(resources)), dtype=np.int64)
        too_large = np.zeros((len(resources), _STEPS + 1, 64 * words), dtype=bool)
        for number, (per_type, room) in enumerate(resources):
            uses[:, number] = per_type[order][move_levels] * copies * _STEPS // max(1, room)
            too_large[number, :, :levels] = per_type[order] * _STEPS // max(1, room) > np.arange(_STEPS + 1)[:, None]
        return cls(_words(adjacent), _words(too_large), uses, first_move)


def _words(bits: Array) -> Array:
    words = np.frombuffer(np.packbits(bits, bitorder="little").tobytes(), "<i8")
    return words.astype(np.int64).reshape(*bits.shape[:-1], bits.shape[-1] // 64)
