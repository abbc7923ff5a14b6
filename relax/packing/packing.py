"""A packing in the user's units, and its geometric check."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relax.instance.document import to_document
from relax.instance.grid import IntegerGrid
from relax.instance.instance import Instance, Overlap
from relax.instance.loads import Block, Load
from relax.instance.numbers import Number, in_common_unit, plain, to_json
from relax.plumbing.arrays import Array, integers
from relax.problems import PROBLEMS, Problem

#: One container on the grid. Each row is a block: its shape, its position, and its copies along each axis.
Layout = Array


class InvalidPacking(RuntimeError):
    pass


@dataclass(frozen=True, repr=False)
class Packing:
    """Cannot be made unless it passes the check."""

    instance: Instance
    problem: str
    loads: tuple[Load, ...]

    def __post_init__(self) -> None:
        self._check_counts()
        self._check_geometry()

    @classmethod
    def of(cls, grid: IntegerGrid, problem: Problem, layouts: Sequence[tuple[Layout, int]]) -> "Packing":
        boxes, kerf, d = grid.instance.boxes, grid.instance.kerf, grid.dimensions
        sizes, owner = grid.sizes.T.tolist(), grid.owner.tolist()
        names = [_Names(grid.instance, members) if len(members) > 1 else None for members in grid.members]
        origin = [start for start, _ in _usable(grid.instance, problem)]
        loads = []
        for layout, repeat in layouts:
            blocks = []
            for shape, *numbers in layout.tolist():
                position = tuple(plain(origin[k] + numbers[k] * grid.units[k]) for k in range(d))
                box, equals = grid.members[owner[shape]][0], names[owner[shape]]
                size = boxes[box].size
                if boxes[box].rotate != "none":
                    size = tuple(plain(side * unit - kerf) for side, unit in zip(sizes[shape], grid.units, strict=True))
                box = equals.take(math.prod(numbers[d:]) * repeat) if equals else box
                blocks.append(Block(box, position, size, tuple(numbers[d:])))
            loads.append(Load(tuple(blocks), repeat))
        return cls(grid.instance, problem.name, tuple(loads))

    @property
    def definition(self) -> Problem:
        return PROBLEMS[self.problem]

    @cached_property
    def value(self) -> Number:
        """The packed value for OKP, the height for SPP, and otherwise the number of containers."""
        return self.definition.objective(self.instance, self.loads)

    def has(self, overlap: Overlap) -> bool:
        """Whether the two boxes themselves overlap on the axis; their kerf is no part of them."""
        axis = overlap.axis
        pair = [block for block in self.loads[0].blocks if block.box in (overlap.first, overlap.second)]
        return max(b.position[axis] for b in pair) < min(b.position[axis] + b.size[axis] for b in pair)

    def to_document(self) -> dict[str, Any]:
        containers = [
            {"repeat": load.repeat, "blocks": [_block_document(block) for block in load.blocks]} for load in self.loads
        ]
        head = {"format": "relax-packing", "version": 1, "problem": self.problem, "value": to_json(self.value)}
        return {**head, "instance": to_document(self.instance), "containers": containers}

    def __repr__(self) -> str:
        return f"<Packing for {self.problem}: {to_json(self.value)}>"

    def _check_counts(self) -> None:
        boxes, limit = self.instance.boxes, self.instance.max_weight
        if not self.definition.many_containers and [load.repeat for load in self.loads] != [1]:
            raise InvalidPacking("there must be exactly one container")
        apart = self.definition.many_containers
        kinds = [(box.size, box.value, box.weight, box.rotate, apart and box.material) for box in boxes]
        packed, least, most = Counter[object](), Counter[object](), Counter[object]()
        for kind, box in zip(kinds, boxes, strict=True):
            least[kind] += box.min_copies if self.definition.maximises else box.copies
            most[kind] += box.copies
        for load in self.loads:
            for block in load.blocks:
                if block.size not in boxes[block.box].orientations() or min(*block.counts, load.repeat) < 1:
                    raise InvalidPacking(f"{self.instance.label(block.box)} has a size or count that is not allowed")
                packed[kinds[block.box]] += math.prod(block.counts) * load.repeat
            if limit is not None and sum(boxes[b.box].weight * math.prod(b.counts) for b in load.blocks) > limit:
                raise InvalidPacking("a container is too heavy")
            if apart and len({boxes[block.box].material for block in load.blocks}) > 1:
                raise InvalidPacking("a container holds different materials")
        if any(not least[kind] <= packed[kind] <= most[kind] for kind in most):
            raise InvalidPacking("a box is packed too often or too seldom")

    def _check_geometry(self) -> None:
        kerf = self.instance.kerf
        blocks = [block for load in self.loads for block in load.blocks]
        if not blocks:
            return
        extents = [block.extent(kerf) for block in blocks]
        starts, ends = [], []
        for axis, (first, last) in enumerate(_usable(self.instance, self.definition)):
            low = [block.position[axis] for block in blocks]
            high = [start + extent[axis] for start, extent in zip(low, extents, strict=True)]
            if min(low) < first or (last is not None and max(high) > last + kerf):
                raise InvalidPacking("a box sticks out of its container")
            steps, _ = in_common_unit(low + high, "the positions")
            numbers = integers(steps, max(steps))
            starts.append(numbers[: len(blocks)])
            ends.append(numbers[len(blocks) :])
        # The container's number is one more axis; it comes first because it separates the most.
        container = np.repeat(np.arange(len(self.loads)), [len(load.blocks) for load in self.loads])
        if len(self.loads) > 1:
            starts, ends = [container, *starts], [container + 1, *ends]
        if _any_overlap(starts, ends):
            raise InvalidPacking("two boxes overlap")


def _usable(instance: Instance, problem: Problem) -> list[tuple[Number, Number | None]]:
    """Where boxes may start and must end on each axis. A strip's open axis has no end and no trim."""
    trim = instance.trim or [(0, 0)] * instance.dimensions
    spans = [(start, side and side - end) for side, (start, end) in zip(instance.container, trim, strict=True)]
    if problem.has_open_axis:
        return [*spans[:-1], (0, None)]
    if spans[-1][1] is None:
        raise InvalidPacking("the container is open")
    return spans


def _any_overlap(starts: list[Array], ends: list[Array], chunk: int = 200) -> bool:
    order = np.argsort(starts[0])
    starts, ends = [each[order] for each in starts], [each[order] for each in ends]
    for low in range(0, len(order), chunk):
        these = slice(low, low + chunk)
        later = slice(low, int(np.searchsorted(starts[0], ends[0][these].max())))
        meet = order[these, None] != order[later]
        for start, end in zip(starts, ends, strict=True):
            meet &= (start[these, None] < end[later]) & (start[later] < end[these, None])
        if meet.any():
            return True
    return False


class _Names:
    """Hands out the equal boxes of one type, the required copies first."""

    def __init__(self, instance: Instance, members: tuple[int, ...]) -> None:
        required = [[box, instance.boxes[box].min_copies] for box in members]
        optional = [[box, instance.boxes[box].copies - least] for box, least in required]
        self._stock = [entry for entry in reversed(required + optional) if entry[1]]

    def take(self, count: int) -> int:
        box = self._stock[-1][0]
        while count:
            taken = min(count, self._stock[-1][1])
            count -= taken
            self._stock[-1][1] -= taken
            if not self._stock[-1][1]:
                self._stock.pop()
        return box


def _block_document(block: Block) -> dict[str, Any]:
    position, size = ([to_json(number) for number in numbers] for numbers in (block.position, block.size))
    return {"box": block.box, "position": position, "size": size, "counts": list(block.counts)}
