"""Boxes, and instances made of them."""

import html
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice, permutations
from typing import Any, NamedTuple, TypeVar

from relax.errors import InputError
from relax.instance import limits
from relax.instance.numbers import Number, exact, plain, show, show_size, whole
from relax.text import counted, printable, quoted

PROBLEMS = ("okp", "obpp", "spp", "opp")
ROTATIONS = ("none", "upright", "all")

Size = tuple[Number, ...]
Rotation = str | tuple[bool, ...]
T = TypeVar("T")


class Overlap(NamedTuple):
    """A fixed edge of the paper's Section 6: two boxes overlap in their projections on an axis. All count from 0."""

    axis: int
    first: int
    second: int


@dataclass(frozen=True, init=False)
class Box:
    """A box type. Its `value` defaults to its volume.

    `rotate` is "none", "upright" (the last axis stays), "all", or one flag per side that says whether
    that side may lie along the last axis.
    """

    size: Size
    copies: int
    value: Number
    name: str | None
    min_copies: int
    weight: Number
    rotate: Rotation

    def __init__(
        self,
        size: Iterable[Any],
        copies: Any = 1,
        value: Any = None,
        *,
        name: str | None = None,
        min_copies: Any = 0,
        weight: Any = 0,
        rotate: str | Iterable[bool] = "none",
    ) -> None:
        sides = _sides(size, "size", may_be_open=False)
        volume = plain(math.prod(sides))
        vars(self).update(
            size=sides,
            copies=_field("copies", whole, copies),
            value=volume if value is None or _same(value, volume) else _field("value", exact, value, zero=True),
            name=None if name is None else _name(name),
            min_copies=0 if _same(min_copies, 0) else _field("min_copies", whole, min_copies, zero=True),
            weight=0 if _same(weight, 0) else _field("weight", exact, weight, zero=True),
            rotate=_rotation(rotate, len(sides)),
        )
        if self.min_copies > self.copies:
            raise InputError(f"min_copies ({self.min_copies}) exceeds copies ({self.copies})", ("min_copies",))

    @property
    def volume(self) -> Number:
        return plain(math.prod(self.size))

    def orientations(self) -> list[Size]:
        """The distinct sizes that the box may take, in the lexicographic order of the permutations of its sides."""
        if self.rotate == "none":
            return [self.size]
        axes = range(len(self.size))
        if isinstance(self.rotate, tuple):
            may_be_last = self.rotate
        else:
            may_be_last = tuple(self.rotate == "all" or axis == axes[-1] for axis in axes)
        turned = (tuple(self.size[axis] for axis in order) for order in permutations(axes) if may_be_last[order[-1]])
        return list(dict.fromkeys(turned))


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A container and boxes. Each box may be a `Box` or just its sizes, so a NumPy array will do.

    The container's last side may be None for strip packing. `kerf` is the gap kept between boxes.
    """

    container: tuple[Number | None, ...]
    boxes: tuple[Box, ...]
    name: str
    kerf: Number
    max_weight: Number | None

    def __init__(
        self,
        container: Iterable[Any],
        boxes: Iterable[Any],
        name: str = "instance",
        *,
        kerf: Any = 0,
        max_weight: Any = None,
    ) -> None:
        sides = _sides(container, "container", may_be_open=True)
        vars(self).update(
            container=sides,
            boxes=_boxes(boxes, len(sides)),
            name=_name(name),
            kerf=_field("kerf", exact, kerf, zero=True),
            max_weight=None if max_weight is None else _field("max_weight", exact, max_weight),
        )

    @classmethod
    def from_arrays(
        cls,
        container: Iterable[Any],
        sizes: Iterable[Any],
        *,
        copies: Iterable[Any] | None = None,
        values: Iterable[Any] | None = None,
        name: str = "instance",
    ) -> "Instance":
        """An instance from one row of `sizes` per box, and one entry of `copies` and `values` each."""
        boxes = [{"size": size} for size in sizes]
        for key, column in (("copies", copies), ("value", values)):
            if column is not None:
                entries = _listed(column, key, limits.BOX_TYPES, "entries")
                if len(entries) != len(boxes):
                    raise InputError(f"there are {len(boxes)} sizes but {len(entries)} entries for {key}")
                for box, entry in zip(boxes, entries, strict=True):
                    box[key] = entry
        return cls(container, boxes, name)

    @property
    def dimensions(self) -> int:
        return len(self.container)

    @property
    def box_count(self) -> int:
        return sum(box.copies for box in self.boxes)

    @property
    def rotation(self) -> str:
        """What is assumed about turning: "none", "upright", "all", or "per box" if the boxes differ."""
        rules = {box.rotate for box in self.boxes}
        if rules <= {"none", "upright"} and self.dimensions <= 2:
            return "none"
        rule = rules.pop()
        return rule if isinstance(rule, str) and not rules else "per box"

    def with_rotation(self, rotate: str) -> "Instance":
        """The same instance with one rule of rotation for all boxes."""
        return replace(self, boxes=tuple(replace(box, rotate=rotate) for box in self.boxes))

    def with_open_axis(self, axis: int) -> "Instance":
        """The same instance with `axis` (from 0) moved to the end, where a strip is open."""
        if not 0 <= axis < self.dimensions:
            raise InputError(f"the open axis must be one of the instance's {self.dimensions} axes")
        if axis == self.dimensions - 1:
            return self
        if self.container[-1] is None:
            raise InputError("the last axis is already open, so its size is unknown")
        if any(box.rotate not in ("none", "all") for box in self.boxes):
            raise InputError("the open axis cannot be changed while boxes must stay upright on the last axis")
        order = [*range(axis), *range(axis + 1, self.dimensions), axis]
        boxes = tuple(replace(box, size=tuple(box.size[k] for k in order)) for box in self.boxes)
        return replace(self, container=tuple(self.container[k] for k in order), boxes=boxes)

    def label(self, index: int) -> str:
        """How messages refer to a box."""
        box = self.boxes[index]
        return f"box {quoted(box.name) if box.name else index + 1} ({show_size(box.size)})"

    def __repr__(self) -> str:
        boxes = f"{counted(self.box_count, 'box')} of {counted(len(self.boxes), 'type')}"
        return f"<Instance {printable(self.name)}: {boxes} in {show_size(self.container)}>"

    def _repr_html_(self) -> str:
        from tabulate import tabulate

        rows = [
            (box.name or index + 1, show_size(box.size), box.copies, show(box.value), box.rotate)
            for index, box in enumerate(self.boxes[:20])
        ]
        table = tabulate(rows, ("box", "size", "copies", "value", "rotate"), tablefmt="html", disable_numparse=True)
        more = f"<p>and {len(self.boxes) - len(rows)} more types</p>" if len(self.boxes) > len(rows) else ""
        return f"<p><b>{html.escape(repr(self)[1:-1])}</b></p>{table}{more}"


def _same(value: object, number: Number) -> bool:
    return type(value) is type(number) and value == number


def _field(key: str, read: Callable[..., T], value: object, **options: bool) -> T:
    try:
        return read(value, key, **options)
    except InputError as error:
        raise error.within(key) from None


def _name(name: object) -> str:
    if not isinstance(name, str) or len(name) > limits.NAME_LENGTH:
        raise InputError(f"a name must be text of at most {limits.NAME_LENGTH} characters: {quoted(name)}", ("name",))
    return name


def _listed(values: Any, key: str, most: int, noun: str) -> list[Any]:
    try:
        if isinstance(values, str | bytes | Mapping):
            raise TypeError
        entries = list(islice(values, most + 1))
    except TypeError:
        raise InputError(f"{key} must be a list, not {quoted(values)}", (key,)) from None
    if not 1 <= len(entries) <= most:
        raise InputError(f"{key} must have 1 to {most:,} {noun}, and has {'more' if entries else 'none'}", (key,))
    return entries


def _sides(values: object, key: str, *, may_be_open: bool) -> tuple[Any, ...]:
    sides = _listed(values, key, limits.DIMENSIONS, "dimensions")
    for axis, side in enumerate(sides):
        if not (may_be_open and side is None and axis == len(sides) - 1):
            try:
                sides[axis] = exact(side, "a size" if key == "size" else "a side of the container")
            except InputError as error:
                raise error.within(key, axis) from None
    return tuple(sides)


def _rotation(rotate: object, dimensions: int) -> Rotation:
    if isinstance(rotate, str) and rotate in ROTATIONS:
        return rotate
    flags = tuple(rotate) if isinstance(rotate, list | tuple) else ()
    if len(flags) != dimensions or not all(isinstance(flag, bool) for flag in flags) or not any(flags):
        rule = "none, upright, all, or one true or false per side with at least one true"
        raise InputError(f"rotate must be {rule}, not {quoted(rotate)}", ("rotate",))
    return "all" if all(flags) else flags if any(flags[:-1]) else "upright"


def _boxes(entries: object, dimensions: int) -> tuple[Box, ...]:
    if hasattr(entries, "columns"):
        raise InputError("use relax.from_frame(frame, container) to make an instance from a DataFrame")
    boxes = _listed(entries, "boxes", limits.BOX_TYPES, "box types")
    for index, entry in enumerate(boxes):
        try:
            box = entry if isinstance(entry, Box) else _box(entry)
            if len(box.size) != dimensions:
                raise InputError(f"it has {len(box.size)} sizes, but the container has {dimensions}", ("size",))
        except InputError as error:
            raise InputError(f"box {index + 1}: {error}", ("boxes", index, *error.field)) from None
        boxes[index] = box
    if sum(box.rotate != "none" for box in boxes) * math.factorial(dimensions) > limits.SHAPES:
        raise InputError(f"the boxes have more than {limits.SHAPES:,} orientations in all", ("boxes",))
    return tuple(boxes)


def _box(entry: Any) -> Box:
    if not isinstance(entry, Mapping):
        return Box(entry)
    check_keys(entry, required=("size",), optional=("copies", "value", "name", "min_copies", "weight", "rotate"))
    return Box(**entry)


def check_keys(entry: Mapping[Any, Any], required: tuple[str, ...], optional: tuple[str, ...]) -> None:
    """Refuse unknown keys: a misspelt one would silently change the problem."""
    for key in entry:
        if key not in required and key not in optional:
            raise InputError(f"unknown key {quoted(key)}; the keys are {', '.join(required + optional)}", (key,))
    for key in required:
        if key not in entry:
            raise InputError(f"the key '{key}' is missing")
