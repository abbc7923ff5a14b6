"""Choosing the best fit for a segment of a skyline, which is most of the search's work in 2D.

A *candidate* is an offer in one of its shapes. They are scored without a branch and in single precision, so that the
processor takes many at a time. The caller must test in integers that the one chosen fits.
"""

from typing import NamedTuple

import numpy as np

from relax.algorithms.heuristics.ruin_and_recreate.fit import WORST_FIT, preferred_shape
from relax.algorithms.heuristics.ruin_and_recreate.params import PARAMS
from relax.algorithms.heuristics.ruin_and_recreate.records import SHAPES, Hole, Style
from relax.plumbing.arrays import Array
from relax.plumbing.compiled import inlined

_AT_A_TIME = 16
#: A key has the score in its high bits, in steps of this size. The low bits make earlier candidates win a tie.
_SCORE_STEP, _NUMBER_BITS = 2**-8, 12
_NUMBERS = 2**_NUMBER_BITS - 1
#: The most urgent offer has the first, and none has less than the second. So scores stay within their bits.
_TOP_SCORE, _LEAST_SCORE = 1500, 100
_ZERO, _ONE, _WORST, _LEVEL = map(np.float32, (0, 1, WORST_FIT, PARAMS.level))
_BEST_FIT = 2 + 2 * PARAMS.level


class Candidates(NamedTuple):
    """In the order of the offers. One that has been struck off has an infinite width."""

    widths: Array
    heights: Array
    #: Without the fit.
    keys: Array
    places: Array
    shapes: Array

    @classmethod
    def for_boxes(cls, boxes: int) -> "Candidates":
        count = 2 * boxes + _AT_A_TIME
        return cls(*np.ones((2, count), np.float32), *np.zeros((3, count), np.int32))


class Gap(NamedTuple):
    """Over a segment."""

    width: int
    #: Up to the container's top, and up to each neighbour.
    height: int
    left: int
    right: int


@inlined
def enter(candidates: Candidates, hole: Hole, offered: int, up: int) -> int:
    """As many offers as the keys can number. Return the number of candidates."""
    count = 0
    for place in range(min(offered, _NUMBERS // 2)):
        score = max(_TOP_SCORE + hole.urgency[place] - hole.urgency[0], _LEAST_SCORE)
        for rank in range(hole.offers[place, SHAPES]):
            shape = preferred_shape(hole.offers, place, rank)
            candidates.widths[count], candidates.heights[count] = hole.sizes[shape, 1 - up], hole.sizes[shape, up]
            candidates.keys[count] = int(score / _SCORE_STEP) << _NUMBER_BITS | _NUMBERS - count
            candidates.places[count], candidates.shapes[count] = place, shape
            count += 1
    for padding in range(_AT_A_TIME):
        candidates.widths[count + padding] = np.inf
    return count


@inlined
def strike_off(candidates: Candidates, chosen: int) -> None:
    """With the other shape of its offer, which is next to it."""
    before, after = max(chosen - 1, 0), chosen + 1
    other = before if before < chosen and candidates.places[before] == candidates.places[chosen] else after
    other = other if candidates.places[other] == candidates.places[chosen] else chosen
    candidates.widths[chosen] = candidates.widths[other] = np.inf


@inlined
def _closeness(size: np.float32, rest: np.float32, smallest: np.float32, waste: np.float32) -> np.float32:
    """As `fit.closeness`."""
    sliver = _ONE - waste * rest / size
    sliver = sliver if sliver > _WORST else _WORST
    return sliver if rest < smallest else _ZERO


@inlined
def best_for(gap: Gap, candidates: Candidates, count: int, smallest: Array, style: Style) -> tuple[int, int]:
    """The candidate with the highest sum of urgency and fit, or −1 if none fits; and the work."""
    wide, high, left, right = np.float32(gap.width), np.float32(gap.height), np.float32(gap.left), np.float32(gap.right)
    narrowest, shortest = np.float32(smallest[1 - style.up]), np.float32(smallest[style.up])
    waste, weight = np.float32(style.waste), np.float32(style.fit / _SCORE_STEP)
    best, first, most_gain = np.int32(0), 0, int(weight * _BEST_FIT) << _NUMBER_BITS
    while first < count and candidates.keys[first] + most_gain > best:
        for offset in range(_AT_A_TIME):
            width, height = candidates.widths[first + offset], candidates.heights[first + offset]
            # It can end level with both neighbours only if it spans the gap.
            is_level, spans = (height == left) | (height == right), (height == left) & (left == right) & (width == wide)
            fit = (_LEVEL if is_level else _ZERO) + (_LEVEL if spans else _ZERO)
            fit += _closeness(width, wide - width, narrowest, waste) + _closeness(
                height, high - height, shortest, waste
            )
            fits = (width <= wide) & (height <= high)
            key = np.int32(
                candidates.keys[first + offset] + (np.int32(weight * (fit if fits else _ZERO)) << _NUMBER_BITS)
            )
            key = key if fits else np.int32(0)
            best = key if key > best else best
        first += _AT_A_TIME
    return (_NUMBERS - int(best & _NUMBERS) if best else -1), first // 4
