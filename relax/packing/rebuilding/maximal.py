"""Filling a hole of any form, in any dimension, by best fit into maximal spaces (Parreño et al. 2008)."""

from typing import NamedTuple

import numpy as np

from relax.packing.rebuilding.fit import closeness, preferred_shape
from relax.packing.rebuilding.records import CONTAINER, POSITION, SHAPE, SHAPES, TURN, WEIGHT, Hole, Style
from relax.packing.spaces import carve, copy_row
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
        rows = (_MOST_SPACES, _MOST_SPACES, 2 * dimensions * _MOST_SPACES)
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
        work += 2 * compared + 10
    return count, work


@helper
def lowest(spaces: Array, count: int, pull: Array) -> int:
    best, least = 0, np.inf
    for index in range(count):
        distance = 0.0
        for axis in range(len(pull)):
            distance += pull[axis] * spaces[index, axis]
        if distance < least:
            best, least = index, distance
    return best


@helper
def take_best_offer(hole: Hole, offered: int, space: Array, style: Style, payload: int) -> tuple[int, int]:
    """Put the offer that suits the space best at its low corner. Return its place or −1, and the work."""
    d, sizes, offers, following = len(hole.sides), hole.sizes, hole.offers, hole.following
    best, best_before, best_shape, before, work = -np.inf, -1, -1, offered, 0
    while following[before] < offered and hole.urgency[following[before]] + style.fit * d > best:
        place = following[before]
        for rank in range(offers[place, SHAPES] if offers[place, WEIGHT] <= payload else 0):
            shape, fits = preferred_shape(offers, place, rank), True
            for axis in range(d):
                fits &= sizes[shape, axis] <= space[d + axis] - space[axis]
            if fits:
                score = hole.urgency[place]
                for axis in range(d):
                    gap = space[d + axis] - space[axis]
                    score += style.fit * closeness(sizes[shape, axis], gap, hole.smallest[axis], style.waste)
                if score > best:
                    best, best_before, best_shape = score, before, shape
            work += d
        before = place
    if best_shape < 0:
        return -1, work
    place = following[best_before]
    following[best_before] = following[place]
    hole.placed[place, CONTAINER], hole.placed[place, SHAPE] = 0, best_shape
    for axis in range(d):
        hole.placed[place, POSITION + axis] = space[axis]
    return place, work


@helper
def fill(spaces: MaximalSpaces, hole: Hole, count: int, offered: int, style: Style) -> int:
    """Give the lowest space the offer that suits it best, or else drop the space. Return the work."""
    d, current, block, payload, work = len(hole.sides), spaces.current, spaces.block, style.payload, 0
    for index in range(count):
        copy_row(current, index, spaces.initial, index)
    while count and hole.following[offered] < offered:
        low = lowest(current, count, hole.pull)
        place, looking = take_best_offer(hole, offered, current[low], style, payload)
        work += looking + count + 10
        if place < 0:
            count -= 1
            copy_row(current, low, current, count)
            continue
        payload -= hole.offers[place, WEIGHT]
        for axis in range(d):
            size, start, end = hole.sizes[hole.placed[place, SHAPE], axis], current[low, axis], current[low, d + axis]
            at_far_end = axis != style.up and hole.offers[place, TURN] >> 2 * axis & 3 == 0
            if at_far_end or (axis != style.up and start and end == hole.sides[axis]):
                start = end - size
            hole.placed[place, POSITION + axis] = block[axis] = start
            block[d + axis] = start + size
        count, compared = carve(current, count, block, hole.smallest, spaces.scratch)
        work += 2 * compared + 10
    return work
