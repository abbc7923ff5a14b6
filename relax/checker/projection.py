"""Checks that boxes cannot even be given positions along one axis."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relax.checker.boxes import Boxes
from relax.checker.reading import Array, field, listed, permutation, require, whole
from relax.checker.scales import read_product

_SECTION_STEPS, _BATCH = 2**20, 4096


class _Sweeps(NamedTuple):
    """Partial placements along the axis, one in each row of the arrays."""

    position: Array
    #: Boxes that start at the same position start in the order of their slots.
    next_slot: Array
    #: Where each slot's box ends, or 0 if it is not placed.
    ends: Array
    left: Array
    #: For each cross-section: what is free here, what was free just before, and how much may yet stay unused.
    free: Array
    free_before: Array
    slack: Array

    def take(self, rows: Array) -> "_Sweeps":
        return _Sweeps(*(array[rows] for array in self))


def search_projection(boxes: Boxes, document: object) -> None:
    """In a packing, the boxes met at any position along an axis have cross-sections that fit the container's.

    If positions with that property exist, so do some in which no box could start one step earlier, and (by
    the mirror image) a copy of the first type starts in the first half. All such positions are tried.
    """
    axis = whole(field(document, "axis"), "the axis", 0, len(boxes.container) - 1)
    length, others = boxes.container[axis], [other for other in range(len(boxes.container)) if other != axis]
    stated = listed(field(document, "sections"), "the sections")
    require(1 <= len(stated) <= 16, "there must be 1 to 16 sections")
    sections = [read_product(boxes, scales, others) for scales in stated]
    capacities = np.array([min(capacity, _SECTION_STEPS) for _, capacity in sections])
    order = permutation(field(document, "order"), len(boxes.types))
    first_shape = np.cumsum([0, *(len(kind.shapes) for kind in boxes.types)]).tolist()
    # A slot is one copy of a type in one orientation.
    slots = [
        (rank, copy, shape[axis], *(volumes[index] * min(full, _SECTION_STEPS) // full for volumes, full in sections))
        for rank, kind in enumerate(order)
        for index, shape in enumerate(boxes.types[kind].shapes, first_shape[kind])
        for copy in range(boxes.types[kind].copies)
    ]
    table = np.array(slots)
    owner, is_first_copy, lengths, loads = table[:, 0], table[:, 1] == 0, table[:, 2], table[:, 3:]
    starts, copies = np.searchsorted(owner, range(len(order))), np.array([boxes.types[kind].copies for kind in order])
    shortest, least = np.minimum.reduceat(lengths, starts), np.minimum.reduceat(loads * lengths[:, None], starts)
    excess = loads * lengths[:, None] - least[owner]
    slack = capacities * length - copies.astype(object) @ least
    if slack.min() < 0:
        return

    def start_a_box(now: _Sweeps) -> _Sweeps:
        allowed = (now.ends == 0) & (is_first_copy | np.roll(now.ends > 0, 1, axis=1))
        rows, slot = np.nonzero(allowed & (np.arange(len(slots)) >= now.next_slot[:, None]))
        fits = (loads[slot] <= now.free[rows]).all(axis=1)
        rows, slot = rows[fits], slot[fits]
        blocked = (now.position[rows] == 0) | (loads[slot] > now.free_before[rows]).any(axis=1)
        fits = (now.position[rows] + lengths[slot] <= length) & (excess[slot] <= now.slack[rows]).all(axis=1)
        kept = blocked & fits & (now.left[rows, owner[slot]] > 0)
        new, slot, each = now.take(rows[kept]), slot[kept], np.arange(kept.sum())
        new.ends[each, slot] = new.position + lengths[slot]
        new.left[each, owner[slot]] -= 1
        require(new.left.any(axis=1).all(), f"the boxes can be placed along axis {axis + 1} after all")
        return new._replace(next_slot=slot + 1, free=new.free - loads[slot], slack=new.slack - excess[slot])

    def move_on(now: _Sweeps) -> _Sweeps:
        position = np.where(now.ends > now.position[:, None], now.ends, length).min(axis=1)
        slack = now.slack - now.free * (position - now.position)[:, None]
        anchored = (now.left[:, 0] < copies[0]) | (2 * position + shortest[0] <= length)
        rows = np.flatnonzero(anchored & (slack >= 0).all(axis=1))
        rows = rows[position[rows] + np.where(now.left[rows] > 0, shortest, 0).max(axis=1) <= length]
        new = now._replace(position=position, slack=slack).take(rows)
        released = (new.ends == new.position[:, None]) @ loads
        return new._replace(next_slot=0 * new.next_slot, free=new.free + released, free_before=new.free)

    def successors(now: _Sweeps) -> Iterator[_Sweeps]:
        both = _Sweeps(*map(np.concatenate, zip(start_a_box(now), move_on(now), strict=True)))
        batch = max(1, min(_BATCH, 4_000_000 // len(slots) ** 2))
        for low in range(0, len(both.position), batch):
            yield _Sweeps(*(array[low : low + batch] for array in both))

    root = (0, 0, [0] * len(slots), copies, capacities, capacities, slack)
    stack = [_Sweeps(*(np.array([entry], dtype=np.int64) for entry in root))]
    while stack:
        boxes.clock.tick()
        stack += successors(stack.pop())
