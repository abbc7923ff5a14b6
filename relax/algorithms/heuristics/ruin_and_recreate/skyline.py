"""Filling a flat container from the bottom up, by best fit on a skyline (Wei, Oon, Zhu and Lim 2011).

A box goes only on top of one segment and within its width, so boxes cannot overlap.
"""

from typing import NamedTuple

import numpy as np

from relax.algorithms.heuristics.ruin_and_recreate.candidates import Candidates, Gap, best_for, enter, strike_off
from relax.algorithms.heuristics.ruin_and_recreate.records import CONTAINER, POSITION, SHAPE, TURN, TYPE, Hole, Style
from relax.algorithms.heuristics.skyline import HEIGHT, LEFT, copy_segment, merge, split
from relax.packing.allowance import allows, spend
from relax.plumbing.arrays import Array
from relax.plumbing.compiled import helper


class Skyline(NamedTuple):
    #: Over the kept boxes, and during a filling.
    initial: Array
    current: Array
    candidates: Candidates

    @classmethod
    def for_boxes(cls, boxes: int, dimensions: int) -> "Skyline":
        initial, current = np.zeros((2, 2 * boxes + 4, 2), dtype=np.int64)
        return cls(initial, current, Candidates.for_boxes(boxes))


@helper
def prepare(skyline: Skyline, hole: Hole, kept: int, up: int) -> tuple[int, int]:
    """Draw the skyline over the kept boxes. Return its number of segments, and the work."""
    line, across, count = skyline.initial, 1 - up, 1
    line[0, LEFT], line[0, HEIGHT] = 0, 0
    line[1, LEFT], line[1, HEIGHT] = hole.sides[across], hole.sides[up]
    for box in range(kept):
        left, right, index = hole.kept[box, across], hole.kept[box, 2 + across], 0
        while line[index, LEFT] < right:
            if line[index, LEFT] < left < line[index + 1, LEFT]:
                count = split(line, count, index, left)
            elif line[index, LEFT] >= left:
                if right < line[index + 1, LEFT]:
                    count = split(line, count, index, right)
                line[index, HEIGHT] = max(line[index, HEIGHT], hole.kept[box, 2 + up])
            index += 1
        count = merge(line, count)
    hole.area[0] = 0
    for index in range(count):
        hole.area[0] += float(line[index + 1, LEFT] - line[index, LEFT]) * (hole.sides[up] - line[index, HEIGHT])
    return count, 3 * kept * (count + 2)


@helper
def fill(skyline: Skyline, hole: Hole, count: int, offered: int, style: Style) -> int:
    """Give the lowest segment the offer that suits it best, or else raise it to its lower neighbour.

    Return the work.
    """
    line, offers, candidates, up, across = skyline.current, hole.offers, skyline.candidates, style.up, 1 - style.up
    top, unplaced, entered = hole.sides[up], offered, enter(candidates, hole, offered, up)
    work = entered
    for index in range(count + 1):
        copy_segment(line, index, skyline.initial, index)
    while unplaced:
        low = 0
        for index in range(1, count):
            low = index if line[index, HEIGHT] < line[low, HEIGHT] else low
        floor, gap = line[low, HEIGHT], line[low + 1, LEFT] - line[low, LEFT]
        if top - floor < hole.smallest[up]:
            break
        left, right = (line[low - 1, HEIGHT] if low else top) - floor, line[low + 1, HEIGHT] - floor
        tried = entered if gap >= hole.smallest[across] else 0
        chosen, looking = best_for(Gap(gap, top - floor, left, right), candidates, tried, hole.smallest, style)
        work += looking + count + 10
        if chosen < 0:
            line[low, HEIGHT] = floor + min(left, right)
        else:
            place, shape = candidates.places[chosen], candidates.shapes[chosen]
            width, height = hole.sizes[shape, across], hole.sizes[shape, up]
            strike_off(candidates, chosen)
            if width > gap or height > top - floor or not allows(hole.needs, hole.left, offers[place, TYPE]):
                continue
            unplaced -= 1
            spend(hole.needs, hole.left, offers[place, TYPE], 1)
            if width < gap:
                # Beside the neighbour that it ends level with; otherwise mostly beside the taller one.
                to_left = (left >= right) == (offers[place, TURN] & 7 > 0)
                to_left = height == left or (to_left and height != right)
                count = split(line, count, low, line[low, LEFT] + (width if to_left else gap - width))
                low += 0 if to_left else 1
            hole.placed[place, CONTAINER], hole.placed[place, SHAPE] = 0, shape
            hole.placed[place, POSITION + across], hole.placed[place, POSITION + up] = line[low, LEFT], floor
            line[low, HEIGHT] = floor + height
        count = merge(line, count)
    hole.following[offered] = 0 if unplaced else offered
    return work
