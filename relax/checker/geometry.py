"""Checks that a set of boxes does not fit in one container."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relax.checker.boxes import Boxes
from relax.checker.reading import field, listed, permutation, require, whole, wholes
from relax.checker.scales import read_product, read_row

Array = NDArray[Any]

# With these limits, no sum or product below can leave 64 bits.
_LONGEST, _SECTION_STEPS, _MOST_BOXES = 2**40, 2**20, 64
_BATCH = 4096


def check_refutation(boxes: Boxes, document: Any) -> dict[int, int]:
    """Return the copies of each type that have been shown not to fit together."""
    subset, counts = boxes.subset(field(document, "boxes"))
    if "row" in document:
        row = read_row(subset, document["row"])
        total = sum(size * count for size, count in zip(row.coefficients, counts.values(), strict=True))
        require(total > row.capacity, "the boxes do not break their row")
        return counts
    require(max(boxes.container) <= _LONGEST and sum(counts.values()) <= _MOST_BOXES, "too large for a geometric step")
    if "separation" in document:
        _replay_separation(subset, document["separation"])
    else:
        _search_projection(subset, field(document, "projection"))
    return counts


def _replay_separation(boxes: Boxes, document: object) -> None:
    """Any two boxes are apart along some axis. The certificate names a pair, and every way to part them is followed.

    gaps[axis, i, j] is a lower bound on position j minus position i; positions may be taken to be whole.
    """
    types = [k for k in permutation(field(document, "order"), len(boxes.types)) for _ in range(boxes.types[k].copies)]
    n = len(types)
    # A box that may turn is replaced by the core that all its orientations contain.
    sizes = np.array([np.min(boxes.types[kind].shapes, axis=0) for kind in types]).T
    gaps = [
        (sides[:, None] - side) * (1 - np.eye(n, dtype=np.int64))
        for sides, side in zip(sizes, boxes.container, strict=True)
    ]
    # While nothing tells an axis from its mirror image, one direction stands for both.
    symmetric = set(range(len(gaps)))
    for box in range(1, n):
        if types[box] == types[box - 1]:  # copies may be taken in their order along the first axis
            gaps[0] = _with_gap(gaps[0], box - 1, box, 0)
            symmetric.discard(0)
    open_cases = [(gaps, symmetric)]
    for pair in wholes(field(document, "pairs"), "the pairs", most=n * n - 1):
        boxes.clock.tick()
        i, j = divmod(pair, n)
        require(open_cases and i != j and len(open_cases) <= 20_000, "the pairs do not form a search tree")
        gaps, symmetric = open_cases.pop()
        cases = []
        for axis in range(len(gaps)):
            for first, second in ((i, j), (j, i)):
                size = sizes[axis, first]
                if gaps[axis][second, first] + size <= 0:
                    if first == i or axis not in symmetric:
                        apart = _with_gap(gaps[axis], first, second, size)
                        cases.append(([*gaps[:axis], apart, *gaps[axis + 1 :]], symmetric - {axis}))
                    gaps[axis] = _with_gap(gaps[axis], second, first, 1 - size)
        open_cases += reversed(cases)
    require(not open_cases, "the pairs leave an arrangement open")


def _with_gap(gaps: Array, first: int, second: int, gap: int) -> Array:
    return np.asarray(np.maximum(gaps, gaps[:, first, None] + gap + gaps[second]))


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


def _search_projection(boxes: Boxes, document: object) -> None:
    """In a packing, the boxes met at any position along an axis have cross-sections that fit the container's.

    If positions with that property exist, so do some in which no box could start one step earlier, and (by
    the mirror image) a copy of the first type starts in the first half. All such positions are tried.
    """
    axis = whole(field(document, "axis"), "the axis", 0, len(boxes.container) - 1)
    length, others = boxes.container[axis], [other for other in range(len(boxes.container)) if other != axis]
    sections = [read_product(boxes, scales, others) for scales in listed(field(document, "sections"), "the sections")]
    require(1 <= len(sections) <= 16, "there must be 1 to 16 sections")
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
    require(len(slots) <= 2000, "too large for a geometric step")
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
