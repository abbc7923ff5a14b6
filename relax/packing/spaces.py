"""The empty part of a container, as a list of spaces. A space, like a block, is a row (low corner, high corner)."""

from typing import NamedTuple

import numpy as np

from relax.plumbing.arrays import Array
from relax.plumbing.compiled import by_record, helper, inlined


@inlined
def copy_row(target: Array, to: int, source: Array, row: int) -> None:
    for column in range(source.shape[1]):
        target[to, column] = source[row, column]


@inlined
def copy_space(target: Array, to: int, source: Array, row: int, d: int) -> None:
    """Unlike `copy_row`, its loop is unrolled where the compiler knows `d`."""
    for column in range(2 * d):
        target[to, column] = source[row, column]


@inlined
def _add(spaces: Array, count: int, source: Array, row: int, d: int) -> int:
    """When the list is full, its smallest space makes way. Forgetting a space can only lose room."""
    target, least = count, np.inf
    for index in range(count if count == len(spaces) else 0):
        volume = 1.0
        for axis in range(d):
            volume *= spaces[index, d + axis] - spaces[index, axis]
        if volume < least:
            target, least = index, volume
    copy_space(spaces, target, source, row, d)
    return min(count + 1, len(spaces))


@inlined
def _holds(outer: Array, one: int, inner: Array, other: int, d: int) -> bool:
    signs = 0
    if d == 3:  # a loop of known length is unrolled, and most of a solid packer's time goes here
        for axis in range(3):
            signs |= (inner[other, axis] - outer[one, axis]) | (outer[one, 3 + axis] - inner[other, 3 + axis])
        return signs >= 0
    for axis in range(d):
        signs |= (inner[other, axis] - outer[one, axis]) | (outer[one, d + axis] - inner[other, d + axis])
    return signs >= 0


@helper
def carve(spaces: Array, count: int, block: Array, smallest: Array, fresh: Array) -> tuple[int, int]:
    """Replace the maximal spaces that the block cuts by what is left of them on each of its sides.

    Any box that avoids the block lies wholly on one side of it, so no room is lost. Spaces thinner than the `smallest`
    box on an axis, or inside another, are dropped. A space that holds a new one and avoids the block must end at the
    same face of it, so each face is dealt with alone. `fresh` is scratch, twice as long as `spaces`. Return the new
    count, and the work.
    """
    d, kept, work = len(smallest), 0, 4 * count
    cut, touching = count, len(fresh)  # the two kinds of spaces are listed towards each other, behind `count` free rows
    for index in range(count):
        depth = spaces[index, d] - block[0]
        for axis in range(d):
            depth = min(depth, block[d + axis] - spaces[index, axis], spaces[index, d + axis] - block[axis])
        # Here and below, a copy that is not needed costs less than a branch that cannot be foreseen.
        copy_space(fresh, cut if depth > 0 else touching - 1, spaces, index, d)
        copy_space(spaces, kept, spaces, index, d)
        cut, touching, kept = cut + (depth > 0), touching - (depth == 0), kept + (depth <= 0)
    for face in range(2 * d):
        axis, opposite = (face, face + d) if face < d else (face - d, face - d)
        made, outwards = 0, 1 if face < d else -1
        for index in range(count, cut):
            copy_space(fresh, made, fresh, index, d)
            fresh[made, face] = block[opposite]
            made += (fresh[index, opposite] - block[opposite]) * outwards >= smallest[axis]
        rivals = made
        for index in range(touching, len(fresh) if made else 0):
            copy_space(fresh, rivals, fresh, index, d)
            rivals += fresh[index, face] == block[opposite]
        work += cut - count + len(fresh) - touching + made * (8 + 2 * rivals)
        for index in range(made - 1, -1, -1):
            rival = rivals - 1
            while rival >= 0 and (rival == index) | (not _holds(fresh, rival, fresh, index, d)):
                rival -= 1
            if rival >= 0:
                rivals -= 1
                copy_space(fresh, index, fresh, rivals, d)
            else:
                kept = _add(spaces, kept, fresh, index, d)
    return kept, work


@helper
def divide(spaces: Array, count: int, block: Array, smallest: Array, first_axis: int) -> int:
    """Cut the block out of the one space that holds it, by cuts right across that space. Return the new count.

    So spaces never overlap, and whatever goes in them can be cut from edge to edge. The cuts start on `first_axis`;
    if that is negative, on the axis that leaves the largest piece.
    """
    d, home, largest = len(smallest), 0, -1.0
    while home < count and not _holds(spaces, home, block[None, :], 0, d):
        home += 1
    if home == count:
        return count
    # The last row of the list is kept free for what is left of the space.
    rest, usable = len(spaces) - 1, spaces[:-1]
    copy_row(spaces, rest, spaces, home)
    count -= 1
    copy_row(spaces, home, spaces, count)
    for axis in range(d if first_axis < 0 else 0):
        share = 1 - (block[d + axis] - block[axis]) / (spaces[rest, d + axis] - spaces[rest, axis])
        if share > largest:
            first_axis, largest = axis, share
    for turn in range(d):
        axis = (first_axis + turn) % d
        start, end = spaces[rest, axis], spaces[rest, d + axis]
        for low, high in ((start, block[axis]), (block[d + axis], end)):
            if high - low >= smallest[axis]:
                spaces[rest, axis], spaces[rest, d + axis] = low, high
                count = _add(usable, count, spaces, rest, d)
        spaces[rest, axis], spaces[rest, d + axis] = block[axis], block[d + axis]
    return count


@helper
def _divide_largest_first(spaces: Array, count: int, block: Array, smallest: Array, fresh: Array) -> tuple[int, int]:
    return divide(spaces, count, block, smallest, -1), count + 10


class Freely(NamedTuple):
    """This and the next say how blocks are taken out of the spaces. A kernel is compiled only for the one in use."""

    #: Numba cannot tell empty named tuples apart.
    placeholder: int = 0


class ByCuts(NamedTuple):
    placeholder: int = 0


#: Gives `carve`, or its like for cuts from edge to edge.
taking_out = by_record({Freely: carve, ByCuts: _divide_largest_first})
