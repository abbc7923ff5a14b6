"""An instance in whole numbers: the form on which every bound and packing is computed."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from relax.instance.box import Box
from relax.instance.conflicts import renumbered
from relax.instance.fields import Size
from relax.instance.instance import Instance, Overlap
from relax.instance.numbers import Number, in_common_unit, plain
from relax.plumbing.arrays import Array, exact_dot, integers
from relax.plumbing.caching import cached_property
from relax.plumbing.errors import InputError
from relax.plumbing.text import quoted
from relax.rules import Resource, box_types, resources

#: A number of copies for each box type.
Selection = Array
#: What one copy of each box type counts for: its value, or its dual value.
Prices = Array
#: One container on the grid. Each row is a block: its shape, its position, and its copies along each axis.
Layout = Array

_FEW_BOXES = 25


class Capacity(NamedTuple):
    """A resource in whole steps of `unit`: what one box of each type uses, and the most that the container allows."""

    name: str
    uses: Array
    limit: int
    unit: Number


@dataclass(frozen=True, eq=False)
class IntegerGrid:
    """Trim is taken off, kerf added, equal boxes merged into one *type*, and boxes that cannot fit left out.

    A *shape* is a type in one orientation that fits. The shapes of type t are first[t] to first[t + 1] - 1.
    """

    instance: Instance
    container: tuple[int, ...]
    #: The length of one step on each axis.
    units: tuple[Number, ...]
    #: Axes × shapes.
    sizes: Array
    first: Array
    copies: Selection
    #: What every container must hold, so zero except in OKP.
    min_copies: Selection
    values: Prices
    value_unit: Number
    #: The resources that have a limit, and that some type uses. The weight comes first, if it is one.
    capacities: tuple[Capacity, ...]
    #: A row for each pair of types that may not share a container, the lower first; sorted. None has one type twice.
    conflicts: Array
    #: For each type, its boxes' indices in the instance.
    members: Sequence[tuple[int, ...]]
    #: The indices of the boxes that are too large, or over a limit.
    misfits: tuple[int, ...]
    #: Whether the last axis is a strip's, which no scale may change.
    strip: bool

    @classmethod
    def of(
        cls, instance: Instance, *, strip: bool = False, optional: bool = False, merge: bool = True
    ) -> "IntegerGrid":
        """A strip is made long enough for all boxes on top of each other. Only `optional` boxes have minimum copies."""
        if instance.containers:
            raise InputError("this takes one container, and not a list; choose one with Instance.in_container")
        if instance.container[-1] is None and not strip:
            raise InputError("the container's last side is open, which only strip packing (spp) allows")
        closed = [side for side in instance.room[: -1 if strip else None] if side is not None]
        members, shapes, misfits = _types(instance, closed, merge)
        boxes = [instance.boxes[indices[0]] for indices in members]
        copies = _totals([box.copies for box in instance.boxes], members)
        required = _totals([box.min_copies for box in instance.boxes], members) if optional else [0] * len(members)
        kerf = instance.kerf
        sides = [side + kerf for side in closed]
        if strip:
            tallest = [max(map(operator.itemgetter(-1), sizes)) + kerf for sizes in shapes]
            sides.append(sum(map(operator.mul, copies, tallest)) or 1)
        all_sizes = list(chain.from_iterable(shapes))
        axes = [
            in_common_unit([side] + [size[axis] + kerf for size in all_sizes], "one axis's sizes")
            for axis, side in enumerate(sides)
        ]
        container = tuple(steps[0] for steps, _ in axes)
        values, value_unit = in_common_unit([box.value for box in boxes], "the values")
        return cls(
            instance=instance,
            container=container,
            units=tuple(unit for _, unit in axes),
            sizes=integers((steps[1:] for steps, _ in axes), max(container)),
            first=np.cumsum([0, *map(len, shapes)]),
            copies=np.array(copies, dtype=np.int64),
            min_copies=np.array(required, dtype=np.int64),
            values=integers(values, max(values, default=0)),
            value_unit=value_unit,
            capacities=tuple(_capacity(row, boxes) for row in resources(instance) if any(map(row.use, boxes))),
            conflicts=_conflicts(instance, members),
            members=members,
            misfits=misfits,
            strip=strip,
        )

    @property
    def dimensions(self) -> int:
        return len(self.container)

    @property
    def closed_axes(self) -> range:
        return range(self.dimensions - self.strip)

    @property
    def types(self) -> int:
        return len(self.copies)

    @property
    def shapes(self) -> int:
        return int(self.sizes.shape[1])

    @property
    def turns(self) -> bool:
        return self.shapes > self.types

    @property
    def total_value(self) -> int:
        return exact_dot(self.values, self.copies)

    @property
    def max_weight(self) -> int | None:
        return next((each.limit for each in self.capacities if each.name == "weight"), None)

    @cached_property
    def weights(self) -> Array:
        """Each type's weight; zero if the weight has no limit."""
        return self.capacities[0].uses if self.max_weight else np.zeros(self.types, dtype=np.int64)

    @cached_property
    def owner(self) -> Array:
        """The type of each shape."""
        return np.repeat(np.arange(self.types), np.diff(self.first))

    @cached_property
    def volumes(self) -> Array:
        """Each type's share of the container, as a float."""
        shares = [sizes / side for sizes, side in zip(self.sizes, self.container, strict=True)]
        return np.asarray(np.prod(np.array(shares, dtype=float), axis=0)[self.first[:-1]])

    def least(self, per_shape: Array) -> Array:
        """Each type's minimum over its shapes, along the last dimension of the array."""
        return np.minimum.reduceat(per_shape, self.first[:-1], axis=-1) if self.turns else per_shape

    def selection_in(self, layout: Layout) -> Selection:
        """The selection that a layout holds."""
        selection = np.zeros(self.types, dtype=np.int64)
        copies = layout[:, 1 + self.dimensions :].prod(axis=1).astype(np.int64)
        np.add.at(selection, self.owner[layout[:, 0].astype(np.int64)], copies)
        return selection

    def conflicts_in(self, selection: Selection) -> Array:
        """The rows of `conflicts` of which the selection has both types."""
        if not len(self.conflicts):
            return self.conflicts
        types = np.flatnonzero(selection)
        begins, ends = self._first_conflict[types], self._first_conflict[types + 1]
        pairs = np.concatenate([self.conflicts[:0], *(self.conflicts[part] for part in map(slice, begins, ends))])
        return np.asarray(pairs[selection[pairs[:, 1]] != 0])

    @cached_property
    def _first_conflict(self) -> Array:
        return np.searchsorted(self.conflicts[:, 0], np.arange(self.types + 1))

    def allows(self, selection: Selection) -> bool:
        """Whether the selection is within all capacities, and has no conflict."""
        is_within = all(exact_dot(each.uses, selection) <= each.limit for each in self.capacities)
        return is_within and not len(self.conflicts_in(selection))

    def has_few_boxes(self, selection: Selection) -> bool:
        """Whether the exact test in 2D has a good chance to decide the selection within seconds."""
        return self.dimensions == 2 and bool(selection.sum() <= _FEW_BOXES)

    def subset(self, selection: Selection) -> "IntegerGrid":
        """The grid of only the selected boxes."""
        kept = np.flatnonzero(selection)
        return replace(
            self,
            sizes=self.sizes[:, selection[self.owner] > 0],
            first=np.concatenate(([0], np.cumsum(self.first[kept + 1] - self.first[kept]))),
            copies=selection[kept],
            min_copies=np.zeros(len(kept), dtype=np.int64),
            values=self.values[kept],
            conflicts=np.searchsorted(kept, self.conflicts_in(selection)),
            **self._for_types(kept),
        )

    def unturned(self) -> "IntegerGrid":
        """Each shape as a type of its own, with all its type's copies. Its scales are valid scales of this grid."""
        per_shape = {key: getattr(self, key)[self.owner] for key in ("copies", "min_copies", "values")}
        per_shape["conflicts"] = _pairs(renumbered(self.conflicts.tolist(), self.owner.tolist()))
        return replace(self, first=np.arange(self.shapes + 1), **per_shape, **self._for_types(self.owner))

    def _for_types(self, types: Array) -> dict[str, Any]:
        """The members and capacities of a grid whose types are these of this one."""
        return {
            "members": [self.members[box_type] for box_type in types.tolist()],
            "capacities": tuple(each._replace(uses=each.uses[types]) for each in self.capacities),
        }

    def refined_for(self, overlaps: Sequence[Overlap]) -> tuple["IntegerGrid", dict[Overlap, int]]:
        """A grid fine enough for any packing with these overlaps; and for each, the steps that its boxes must share.

        Overlapping is a strict inequality between positions. A cycle of constraints has at most one for each joined
        box, so that many parts of a step leave room for all. Boxes on the grid include a kerf, which does not count.
        """
        joined = [
            {box for each in overlaps if each.axis == axis for box in each[1:]} for axis in range(self.dimensions)
        ]
        kerfs = [Fraction(self.instance.kerf) / unit for unit in self.units]
        parts = [kerf.denominator * len(boxes) or 1 for kerf, boxes in zip(kerfs, joined, strict=True)]
        container = tuple(side * count for side, count in zip(self.container, parts, strict=True))
        sizes = (sizes.astype(object) * count for sizes, count in zip(self.sizes, parts, strict=True))
        units = tuple(plain(Fraction(unit) / count) for unit, count in zip(self.units, parts, strict=True))
        finer = replace(self, container=container, units=units, sizes=integers(sizes, max(container)))
        return finer, {each: int(kerfs[each.axis] * parts[each.axis]) + 1 for each in overlaps}

    def section(self, axis: int) -> "IntegerGrid":
        """The same types and shapes with one axis left out. A cross-section need not meet the required boxes."""
        kept = [other for other in range(self.dimensions) if other != axis]
        return replace(
            self,
            container=tuple(self.container[other] for other in kept),
            units=tuple(self.units[other] for other in kept),
            sizes=self.sizes[kept],
            min_copies=np.zeros_like(self.min_copies),
        )


def _capacity(row: Resource, boxes: list[Box]) -> Capacity:
    what = "the weights" if row.name == "weight" else f"the uses of {quoted(row.name)}"
    (limit, *uses), unit = in_common_unit([row.limit, *map(row.use, boxes)], what)
    return Capacity(row.name, integers(uses, limit), limit, unit)


def _conflicts(instance: Instance, members: list[tuple[int, ...]]) -> Array:
    """The boxes of a type have the same conflicts, so its first stands for all."""
    return _pairs(renumbered(instance.conflicts, [indices[0] for indices in members]))


def _pairs(pairs: Sequence[Sequence[int]]) -> Array:
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _totals(per_box: list[int], members: list[tuple[int, ...]]) -> list[int]:
    if len(members) == len(per_box):  # each box is a type
        return per_box
    return [sum(map(per_box.__getitem__, indices)) for indices in members]


def _types(
    instance: Instance, closed: list[Number], merge: bool
) -> tuple[list[tuple[int, ...]], list[list[Size]], tuple[int, ...]]:
    members, shapes, misfits = [], [], []
    shortest, rows = min(closed, default=0), resources(instance)
    has_long_side = max(chain.from_iterable([box.size for box in instance.boxes]), default=0) > shortest
    for indices in box_types(instance, merge=merge):
        box = instance.boxes[indices[0]]
        fitting = box.orientations()
        if has_long_side and max(box.size) > shortest:
            fitting = [size for size in fitting if all(map(operator.le, size, closed))]
        if fitting and (not rows or all(row.use(box) <= row.limit for row in rows)):
            members.append(tuple(indices))
            shapes.append(fitting)
        else:
            misfits += indices
    return members, shapes, tuple(sorted(misfits))
