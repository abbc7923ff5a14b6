"""Filling a flat container from the bottom up, by best fit on a skyline (Wei, Oon, Zhu and Lim 2011).

The skyline is a list of segments (left end, height), closed by the right wall. All below it counts as used, and a box
goes only on top of one segment and within its width, so boxes cannot overlap.
"""

from typing import NamedTuple

import numpy as np

from relax.packing.rebuilding.fit import closeness, preferred_shape
from relax.packing.rebuilding.records import CONTAINER, POSITION, SHAPE, SHAPES, TURN, WEIGHT, Hole, Style
from relax.packing.spaces import copy_row
from relax.plumbing.arrays import Array
from relax.plumbing.compiled import helper

_LEFT, _HEIGHT = range(2)
#: Ending level with a neighbour counts as this part of a perfect fit.
_LEVEL = 0.5
_BEST_FIT = 2 + 2 * _LEVEL


class Skyline(NamedTuple):
    #: Over the kept boxes, and during a filling.
    initial: Array
    current: Array

    @classmethod
    def for_boxes(cls, boxes: int, dimensions: int) -> "Skyline":
        return cls(*np.zeros((2, 2 * boxes + 4, 2), dtype=np.int64))


@helper
def _split(line: Array, count: int, index: int, at: int) -> int:
    for moved in range(count, index, -1):
        copy_row(line, moved + 1, line, moved)
    line[index + 1, _LEFT], line[index + 1, _HEIGHT] = at, line[index, _HEIGHT]
    return count + 1


@helper
def _merge(line: Array, count: int) -> int:
    kept = 1
    for index in range(1, count + 1):
        if index == count or line[index, _HEIGHT] != line[kept - 1, _HEIGHT]:
            copy_row(line, kept, line, index)
            kept += 1
    return kept - 1


@helper
def prepare(skyline: Skyline, hole: Hole, kept: int, up: int) -> tuple[int, int]:
    """Draw the skyline over the kept boxes. Return its number of segments, and the work."""
    line, across, count = skyline.initial, 1 - up, 1
    line[0, _LEFT], line[0, _HEIGHT] = 0, 0
    line[1, _LEFT], line[1, _HEIGHT] = hole.sides[across], hole.sides[up]
    for box in range(kept):
        left, right, index = hole.kept[box, across], hole.kept[box, 2 + across], 0
        while line[index, _LEFT] < right:
            if line[index, _LEFT] < left < line[index + 1, _LEFT]:
                count = _split(line, count, index, left)
            elif line[index, _LEFT] >= left:
                if right < line[index + 1, _LEFT]:
                    count = _split(line, count, index, right)
                line[index, _HEIGHT] = max(line[index, _HEIGHT], hole.kept[box, 2 + up])
            index += 1
        count = _merge(line, count)
    return count, 3 * kept * (count + 2)


@helper
def fill(skyline: Skyline, hole: Hole, count: int, offered: int, style: Style) -> int:
    """Give the lowest segment the offer that suits it best, or else raise it to its lower neighbour.

    Return the work.
    """
    line, sizes, offers, following = skyline.current, hole.sizes, hole.offers, hole.following
    up, across, payload = style.up, 1 - style.up, style.payload
    top, narrowest, shortest, work = hole.sides[up], hole.smallest[across], hole.smallest[up], 0
    for index in range(count + 1):
        copy_row(line, index, skyline.initial, index)
    while following[offered] < offered:
        low = 0
        for index in range(1, count):
            low = index if line[index, _HEIGHT] < line[low, _HEIGHT] else low
        floor, gap = line[low, _HEIGHT], line[low + 1, _LEFT] - line[low, _LEFT]
        if top - floor < shortest:
            break
        left, right = (line[low - 1, _HEIGHT] if low else top) - floor, line[low + 1, _HEIGHT] - floor
        best, best_before, best_shape, before = -np.inf, -1, -1, offered
        while gap >= narrowest and following[before] < offered:
            place = following[before]
            if hole.urgency[place] + style.fit * _BEST_FIT <= best:
                break
            for rank in range(offers[place, SHAPES] if offers[place, WEIGHT] <= payload else 0):
                shape = preferred_shape(offers, place, rank)
                width, height = sizes[shape, across], sizes[shape, up]
                if width <= gap and height <= top - floor:
                    levels = min(1 + (width == gap), (height == left) + (height == right))
                    fit = _LEVEL * levels + closeness(width, gap, narrowest, style.waste)
                    score = hole.urgency[place] + style.fit * (
                        fit + closeness(height, top - floor, shortest, style.waste)
                    )
                    if score > best:
                        best, best_before, best_shape = score, before, shape
            before = place
            work += 2
        work += 3 * count + 12
        if best_shape < 0:
            line[low, _HEIGHT] = floor + min(left, right)
        else:
            place = following[best_before]
            following[best_before] = following[place]
            width, height = sizes[best_shape, across], sizes[best_shape, up]
            payload -= offers[place, WEIGHT]
            if width < gap:
                # Beside the neighbour that it ends level with; otherwise mostly beside the taller one.
                to_left = (left >= right) == (offers[place, TURN] & 7 > 0)
                to_left = height == left or (to_left and height != right)
                count = _split(line, count, low, line[low, _LEFT] + (width if to_left else gap - width))
                low += 0 if to_left else 1
            hole.placed[place, CONTAINER], hole.placed[place, SHAPE] = 0, best_shape
            hole.placed[place, POSITION + across], hole.placed[place, POSITION + up] = line[low, _LEFT], floor
            line[low, _HEIGHT] = floor + height
        count = _merge(line, count)
    return work
