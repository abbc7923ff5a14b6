"""Placing blocks, and judging a partial packing by completing it greedily.

A *path* is the list of blocks placed so far, each as a row (block, low corner). Blocks are sorted by falling merit.
A *set* of blocks is a row of words, each with a bit for `WORD` of them. Its last words have the single boxes again.
"""

from typing import Any, NamedTuple

import numpy as np

from relax.algorithms.heuristics.block_beam.generation import MOST_TYPES, Blocks
from relax.packing.allowance import Needs, is_banned, renew, spend
from relax.packing.spaces import copy_row, copy_space, taking_out
from relax.plumbing.arrays import Array
from relax.plumbing.bits import lowest_bit
from relax.plumbing.compiled import helper, inlined, kernel

#: Faces touch if they are this share of the block's size apart, or less.
_TOUCHING = 0.04
WORD = 62
#: A completion stops where it is after this much work, so that time limits hold.
_MOST_WORK = 100_000_000


class Cargo(NamedTuple):
    """What stays the same during a search."""

    container: Array
    needs: Needs
    allowance: Array
    #: For each type.
    copies: Array
    prices: Array
    required: Array
    #: A random number for each type, whose sums tell selections apart.
    marks: Array
    #: For each block: its volume, less for having many boxes or a low price per volume.
    merits: Array
    #: For each word: the merit of its first block, and the least volume of any block up to its last.
    top_merits: Array
    least_volumes: Array
    #: Axes × lengths, in steps of the container's side: the share of a length that a line of boxes can use.
    usable: Array
    smallest: tuple[int, ...]
    #: 2 for a flat container, whose third faces do not count.
    dimensions: int
    #: Axes × lengths, in steps of the container's side: the set of blocks that are no longer than the step's end.
    within: Array
    #: Types × copies: the set of blocks that take no more of that type. For more copies there is none.
    affordable: Array


class State(NamedTuple):
    """A partial packing."""

    spaces: Array
    path: Array
    #: The placed blocks as rows (low corner, high corner).
    placed: Array
    left: Array
    allowance: Array
    #: The set of blocks that may still be available.
    alive: Array
    #: At the indices below.
    numbers: Array


_SPACES, _PLACED, _WORK = range(3)


class Scratch(NamedTuple):
    fresh: Array
    #: The placed blocks that touch the present space.
    near: Array
    #: For each axis, whether blocks go to the space's high end.
    high: Array
    #: The best blocks for the present space, the best first, and their scores.
    ranked: Array
    scores: Array
    #: The blocks that the state being expanded is tried with.
    tried: Array


@helper
def _available(blocks: Blocks, block: int, needs: Needs, state: State) -> bool:
    for slot in range(MOST_TYPES):
        kind = blocks.types[block, slot]
        if kind < 0:
            break
        if blocks.counts[block, slot] > state.left[kind] or is_banned(needs, state.allowance, kind):
            return False
    for resource in range(needs.uses.shape[1]):
        left = state.allowance[resource]
        for slot in range(MOST_TYPES):
            if blocks.types[block, slot] < 0:
                break
            left -= blocks.counts[block, slot] * needs.uses[blocks.types[block, slot], resource]
        if left < 0:
            return False
    return True


@helper
def _nearest_space(cargo: Cargo, state: State, high: Array) -> int:
    """The space with a corner nearest to one of the container's, the largest among equals. `high` gets that corner."""
    best, least, largest = 0, np.inf, 0.0
    for index in range(state.numbers[_SPACES]):
        distance, volume = 0.0, 1.0
        for axis in range(3):
            distance += min(state.spaces[index, axis], cargo.container[axis] - state.spaces[index, 3 + axis])
            volume *= state.spaces[index, 3 + axis] - state.spaces[index, axis]
        if distance < least or (distance == least and volume > largest):
            best, least, largest = index, distance, volume
    for axis in range(3):
        high[axis] = cargo.container[axis] - state.spaces[best, 3 + axis] < state.spaces[best, axis]
    return best


@helper
def _set_block(blocks: Blocks, block: int, space: Array, high: Array, corners: Array) -> None:
    for axis in range(3):
        corners[axis] = space[3 + axis] - blocks.sizes[block, axis] if high[axis] else space[axis]
        corners[3 + axis] = corners[axis] + blocks.sizes[block, axis]


@helper
def _contact(cargo: Cargo, corners: Array, near: Array, count: int) -> float:
    """The share of the block's surface that touches a wall or another block."""
    touching = surface = 0.0
    for axis in range(cargo.dimensions):
        u, v = (axis + 1) % 3, (axis + 2) % 3
        face = float(corners[3 + u] - corners[u]) * (corners[3 + v] - corners[v])
        reach = int(_TOUCHING * (corners[3 + axis] - corners[axis]))
        low_wall, high_wall = corners[axis] <= reach, cargo.container[axis] - corners[3 + axis] <= reach
        surface += 2 * face
        touching += face * (low_wall + high_wall)
        for other in range(count):
            below, above = corners[axis] - near[other, 3 + axis], near[other, axis] - corners[3 + axis]
            if (0 <= below <= reach and not low_wall) or (0 <= above <= reach and not high_wall):
                width = min(corners[3 + u], near[other, 3 + u]) - max(corners[u], near[other, u])
                height = min(corners[3 + v], near[other, 3 + v]) - max(corners[v], near[other, v])
                touching += float(max(width, 0)) * max(height, 0)
    return min(1.0, touching / surface)


@inlined
def _step(cargo: Cargo, axis: int, length: float) -> int:
    return int(length / cargo.container[axis] * (cargo.within.shape[1] - 1))


@inlined
def _first_word(cargo: Cargo, volume: float) -> int:
    """No block of an earlier word fits in this volume."""
    word, words = 0, len(cargo.least_volumes)
    while words > 1:
        word += (words >> 1) * (cargo.least_volumes[word + (words >> 1) - 1] > volume)
        words -= words >> 1
    return word


@helper
def _rank(blocks: Blocks, cargo: Cargo, state: State, space: Array, scratch: Scratch, wanted: int) -> int:
    """Find the best blocks for the space, by merit × contact⁴ × the share of the space that stays usable.

    No score exceeds the block's merit, so the scan stops at the first that is too small. A far face touches something
    only if the block nearly spans the space. Other blocks have at most half their surface in contact, and drop out
    sooner. Return how many were found.
    """
    sides = space[3] - space[0], space[4] - space[1], space[5] - space[2]
    alive, shorter = state.alive, 1 / (1 + _TOUCHING)
    short, narrow = cargo.within[0, _step(cargo, 0, sides[0])], cargo.within[1, _step(cargo, 1, sides[1])]
    low = cargo.within[2, _step(cargo, 2, sides[2])]
    one = cargo.within[0, max(0, _step(cargo, 0, shorter * sides[0]) - 1)]
    two = cargo.within[1, max(0, _step(cargo, 1, shorter * sides[1]) - 1)]
    three = cargo.within[2, max(0, _step(cargo, 2, shorter * sides[2]) - 1)] if cargo.dimensions == 3 else one
    found, to_beat, near = 0, -1.0, -1
    corners, work = state.placed[state.numbers[_PLACED]], 60 + len(alive) // 8
    for word in range(_first_word(cargo, float(sides[0]) * sides[1] * sides[2]), len(cargo.top_merits)):
        bits = alive[word] & short[word] & narrow[word] & low[word]
        if not bits:
            continue
        if cargo.top_merits[word] <= to_beat:
            break
        bits &= ~(one[word] & two[word] & three[word]) if cargo.top_merits[word] <= 16 * to_beat else -1
        while bits:
            block, bits, work = (word * WORD + lowest_bit(bits), bits & (bits - 1), work + 8)
            length, width, height = blocks.sizes[block, 0], blocks.sizes[block, 1], blocks.sizes[block, 2]
            if (length > sides[0]) | (width > sides[1]) | (height > sides[2]):
                continue
            faces = float(width) * height, float(length) * height, float(length) * width * (cargo.dimensions == 3)
            spanning = faces[0] * (length >= sides[0] * shorter) + faces[1] * (width >= sides[1] * shorter)
            contact = 0.5 + (spanning + faces[2] * (height >= sides[2] * shorter)) / (
                2 * (faces[0] + faces[1] + faces[2])
            )
            most, score = contact * contact * contact * contact, cargo.merits[block]
            if score * most <= to_beat:
                continue
            for axis in range(cargo.dimensions):
                rest = sides[axis] - blocks.sizes[block, axis]
                steps = int(rest / cargo.container[axis] * (cargo.usable.shape[1] - 1) + 0.5)
                score *= (sides[axis] - rest + rest * cargo.usable[axis, steps]) / sides[axis]
            work += 12
            if score * most <= to_beat or not _available(blocks, block, cargo.needs, state):
                continue
            if near < 0:
                near = _find_near(state, space, scratch.near)
            _set_block(blocks, block, space, scratch.high, corners)
            score *= _contact(cargo, corners, scratch.near, near) ** 4
            work += 20 + 6 * near
            if score > to_beat:
                found = _enter(scratch, found, wanted, block, score)
                to_beat = scratch.scores[found - 1] if found == wanted else -1.0
    state.numbers[_WORK] += work + 3 * state.numbers[_SPACES] + 3 * state.numbers[_PLACED] * (near >= 0)
    return found


@inlined
def _enter(scratch: Scratch, found: int, wanted: int, block: int, score: float) -> int:
    """Sort a block into the ranking, and return the ranking's new length."""
    at = min(found + 1, wanted) - 1
    while at and scratch.scores[at - 1] < score:
        scratch.ranked[at], scratch.scores[at] = scratch.ranked[at - 1], scratch.scores[at - 1]
        at -= 1
    scratch.ranked[at], scratch.scores[at] = block, score
    return min(found + 1, wanted)


@helper
def _find_near(state: State, space: Array, near: Array) -> int:
    count = 0
    for other in range(state.numbers[_PLACED]):
        touches = True
        for axis in range(3):
            reach = int(_TOUCHING * (space[3 + axis] - space[axis]))
            touches &= (state.placed[other, axis] <= space[3 + axis] + reach) & (
                state.placed[other, 3 + axis] >= space[axis] - reach
            )
        if touches:
            copy_space(near, count, state.placed, other, 3)
            count += 1
    return count


@helper
def _best_blocks(blocks: Blocks, cargo: Cargo, state: State, scratch: Scratch, wanted: int) -> tuple[int, int]:
    """The next space that any block fits, and how many were ranked for it; none if the packing is finished."""
    while state.numbers[_SPACES] and state.numbers[_PLACED] < len(state.path):
        space = _nearest_space(cargo, state, scratch.high)
        found = _rank(blocks, cargo, state, state.spaces[space], scratch, wanted)
        if found:
            return space, found
        state.numbers[_SPACES] -= 1
        copy_space(state.spaces, space, state.spaces, state.numbers[_SPACES], 3)
    return 0, 0


@inlined
def _touch(spaces: Array, index: int, corners: Array) -> bool:
    touches = True
    for axis in range(3):
        touches &= (spaces[index, axis] <= corners[3 + axis]) & (spaces[index, 3 + axis] >= corners[axis])
    return touches


@inlined
def _may_take_any(cargo: Cargo, state: State, index: int) -> bool:
    """Dropping useless spaces at once keeps the list short. Where no single box fits, no block does."""
    spaces, alive, fitting = state.spaces, state.alive, 0
    one = cargo.within[0, _step(cargo, 0, spaces[index, 3] - spaces[index, 0])]
    two = cargo.within[1, _step(cargo, 1, spaces[index, 4] - spaces[index, 1])]
    three = cargo.within[2, _step(cargo, 2, spaces[index, 5] - spaces[index, 2])]
    for word in range(len(cargo.top_merits), len(alive)):
        fitting |= alive[word] & one[word] & two[word] & three[word]
    return fitting != 0


@helper
def _place(manner: Any, blocks: Blocks, cargo: Cargo, state: State, block: int, fresh: Array) -> None:
    """Its corners must be in the next row of `state.placed`."""
    row = state.numbers[_PLACED]
    state.path[row, 0] = block
    for axis in range(3):
        state.path[row, 1 + axis] = state.placed[row, axis]
    for slot in range(MOST_TYPES):
        kind = blocks.types[block, slot]
        if kind < 0:
            break
        state.left[kind] -= blocks.counts[block, slot]
        spend(cargo.needs, state.allowance, kind, blocks.counts[block, slot])
        if state.left[kind] < cargo.affordable.shape[1]:
            alive, affordable = state.alive, cargo.affordable[kind, state.left[kind]]
            for word in range(len(alive)):
                alive[word] &= affordable[word]
    count, corners = state.numbers[_SPACES], state.placed[row]
    state.numbers[_SPACES], work = taking_out(manner)(state.spaces, count, corners, cargo.smallest, fresh)
    for index in range(state.numbers[_SPACES] - 1, -1, -1):  # the new spaces touch the block, and come last
        if not _touch(state.spaces, index, corners):
            break
        work += 30
        if not _may_take_any(cargo, state, index):
            state.numbers[_SPACES] -= 1
            copy_space(state.spaces, index, state.spaces, state.numbers[_SPACES], 3)
    state.numbers[_PLACED] += 1
    state.numbers[_WORK] += work // 3 + 40 + len(state.alive) // 8


@helper
def _replay(manner: Any, blocks: Blocks, cargo: Cargo, state: State, path: Array, fresh: Array) -> None:
    for axis in range(3):
        state.spaces[0, axis], state.spaces[0, 3 + axis] = 0, cargo.container[axis]
    for kind in range(len(cargo.copies)):
        state.left[kind] = cargo.copies[kind]
    for word in range(len(state.alive)):
        state.alive[word] = -1
    state.numbers[_SPACES], state.numbers[_PLACED] = 1, 0
    renew(state.allowance, cargo.allowance)
    for row in range(len(path)):
        for axis in range(3):
            state.placed[row, axis] = path[row, 1 + axis]
            state.placed[row, 3 + axis] = path[row, 1 + axis] + blocks.sizes[path[row, 0], axis]
        _place(manner, blocks, cargo, state, path[row, 0], fresh)


@helper
def _copy(source: State, target: State) -> None:
    for word in range(len(source.alive)):
        target.alive[word] = source.alive[word]
    for row in range(source.numbers[_SPACES]):
        copy_space(target.spaces, row, source.spaces, row, 3)
    for row in range(source.numbers[_PLACED]):
        copy_row(target.path, row, source.path, row)
        copy_space(target.placed, row, source.placed, row, 3)
    for kind in range(len(source.left)):
        target.left[kind] = source.left[kind]
    renew(target.allowance, source.allowance)
    for index in range(_WORK):
        target.numbers[index] = source.numbers[index]


@kernel
def expand(
    manner: Any,
    blocks: Blocks,
    cargo: Cargo,
    parent: State,
    child: State,
    scratch: Scratch,
    paths: Array,
    width: int,
    cursor: Array,
    budget: int,
    children: Array,
    prices: Array,
    best_path: Array,
    best_price: Array,
) -> int:
    """Give each of the `paths` its `width` best next blocks in turn, and complete each greedily. Return the work.

    `cursor` is (path, child of it, children so far, length of the best path), and lets a later call go on. Each child
    gets a row (path, block, low corner, mark of the completed selection) and that selection's price. `manner` is
    as in `Shapes`.
    """
    parent.numbers[_WORK] = child.numbers[_WORK] = 0
    while cursor[0] < len(paths) and parent.numbers[_WORK] + child.numbers[_WORK] < budget:
        _replay(manner, blocks, cargo, parent, paths[cursor[0]], scratch.fresh)
        space, found = _best_blocks(blocks, cargo, parent, scratch, width)
        for rank in range(found):
            scratch.tried[rank] = scratch.ranked[rank]
        while cursor[1] < found:
            _copy(parent, child)
            _nearest_space(cargo, parent, scratch.high)
            block, where, more = scratch.tried[cursor[1]], space, 1
            stop_at = child.numbers[_WORK] + _MOST_WORK
            while more and child.numbers[_WORK] < stop_at:
                _set_block(blocks, block, child.spaces[where], scratch.high, child.placed[child.numbers[_PLACED]])
                _place(manner, blocks, cargo, child, block, scratch.fresh)
                where, more = _best_blocks(blocks, cargo, child, scratch, min(width, 1))
                block = scratch.ranked[0]
            price, mark = 0.0, 0
            for kind in range(len(cargo.copies)):
                taken = cargo.copies[kind] - child.left[kind]
                price += cargo.prices[kind] * taken + min(taken, cargo.required[kind])
                mark += cargo.marks[kind] * (taken % 4099)
            children[cursor[2], 0], children[cursor[2], 5], prices[cursor[2]] = cursor[0], mark, price
            for column in range(4):
                children[cursor[2], 1 + column] = child.path[parent.numbers[_PLACED], column]
            if price > best_price[0]:
                best_price[0], cursor[3] = price, child.numbers[_PLACED]
                for row in range(cursor[3]):
                    copy_row(best_path, row, child.path, row)
            cursor[1], cursor[2] = cursor[1] + 1, cursor[2] + 1
            if parent.numbers[_WORK] + child.numbers[_WORK] >= budget:
                break
        if cursor[1] >= found:
            cursor[0], cursor[1] = cursor[0] + 1, 0
    return int(parent.numbers[_WORK] + child.numbers[_WORK])
