"""A hole of any form, in any dimension, as a list of maximal spaces (Parreño et al. 2008)."""

from typing import NamedTuple

import numpy as np

from relax.algorithms.heuristics.ruin_and_recreate.records import POSITION, SHAPE, TURN, Hole
from relax.packing.spaces import carve
from relax.plumbing.arrays import Array
from relax.plumbing.compiled import helper

_MOST_SPACES = 200


class MaximalSpaces(NamedTuple):
    #: Around the kept boxes, and during a filling.
    initial: Array
    current: Array
    scratch: Array
    block: Array

    @classmethod
    def for_boxes(cls, boxes: int, dimensions: int) -> "MaximalSpaces":
        rows = (_MOST_SPACES, _MOST_SPACES, 2 * _MOST_SPACES)
        lists = (np.zeros((count, 2 * dimensions), dtype=np.int64) for count in rows)
        return cls(next(lists), next(lists), next(lists), np.zeros(2 * dimensions, dtype=np.int64))


@helper
def prepare(spaces: MaximalSpaces, hole: Hole, kept: int, up: int) -> tuple[int, int]:
    """Find the spaces around the kept boxes. Return their number, and the work."""
    d, count, work = len(hole.sides), 1, 0
    for axis in range(d):
        spaces.initial[0, axis], spaces.initial[0, d + axis] = 0, hole.sides[axis]
    for box in range(kept):
        count, compared = carve(spaces.initial, count, hole.kept[box], hole.smallest, spaces.scratch)
        work += compared // 2 + 20
    return count, work


@helper
def put(spaces: MaximalSpaces, hole: Hole, count: int, low: int, place: int, up: int) -> tuple[int, int]:
    """Put the offer in a corner of its space. Return the new number of spaces, and the work."""
    d, current, block = len(hole.sides), spaces.current, spaces.block
    for axis in range(d):
        size, start, end = hole.sizes[hole.placed[place, SHAPE], axis], current[low, axis], current[low, d + axis]
        at_far_end = axis != up and hole.offers[place, TURN] >> 2 * axis & 3 == 0
        if at_far_end or (axis != up and start and end == hole.sides[axis]):
            start = end - size
        hole.placed[place, POSITION + axis] = block[axis] = start
        block[d + axis] = start + size
    count, compared = carve(current, count, block, hole.smallest, spaces.scratch)
    return count, compared // 2 + 20
