"""A type of box."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import compress, permutations
from typing import Any

from relax.instance.amounts import NO_AMOUNTS, Amounts, read_uses
from relax.instance.fields import Size, read_field, read_name, read_sides
from relax.instance.numbers import Number, exact, plain, whole
from relax.plumbing.errors import InputError
from relax.plumbing.text import quoted

ROTATIONS = ("none", "upright", "all")

Rotation = str | tuple[bool, ...]


@dataclass(frozen=True, init=False)
class Box:
    """A box, in one or more copies.

    Args:
        size: One side for each axis. Numbers are kept exactly, and a float counts as the decimal that it prints as.
        copies: For OKP, the most that may be taken. The other problems pack them all.
        value: What one copy is worth in OKP. By default, its volume.
        name: For messages and pictures.
        min_copies: For OKP, the fewest copies that a packing must hold.
        weight: Of one copy.
        rotate: "none", "upright" (the last axis stays) or "all". Or one flag for each side: may it lie along the last
            axis?
        material: In bin packing, boxes of different materials share no container.
        uses: What one copy uses of each resource, by the names in the instance's `limits`.
    """

    size: Size
    copies: int
    value: Number
    name: str | None
    min_copies: int
    weight: Number
    rotate: Rotation
    material: str | None
    uses: Amounts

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
        material: str | None = None,
        uses: Mapping[str, Any] | None = NO_AMOUNTS,
    ) -> None:
        sides = read_sides(size, "size", may_be_open=False)
        volume = plain(math.prod(sides))
        vars(self).update(
            size=sides,
            copies=read_field("copies", whole, copies),
            value=volume if value is None or _same(value, volume) else read_field("value", exact, value, zero=True),
            name=None if name is None else read_name(name),
            min_copies=0 if _same(min_copies, 0) else read_field("min_copies", whole, min_copies, zero=True),
            weight=0 if _same(weight, 0) else read_field("weight", exact, weight, zero=True),
            rotate=_rotation(rotate, len(sides)),
            material=None if material is None else read_name(material, "material"),
            uses=read_uses(uses),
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
        if self.rotate == "all" and len(self.size) == 2:  # the usual case, and much of a quick bound's time
            return [self.size] if self.size[0] == self.size[1] else [self.size, self.size[::-1]]
        if self.rotate == "all":
            return list(dict.fromkeys(permutations(self.size)))
        return list(dict.fromkeys(compress(permutations(self.size), _allowed_orders(self.rotate, len(self.size)))))


@cache
def _allowed_orders(rotate: Rotation, dimensions: int) -> list[bool]:
    """For each permutation of the sides."""
    axes = range(dimensions)
    may_be_last = rotate if isinstance(rotate, tuple) else [axis == axes[-1] for axis in axes]
    return [may_be_last[order[-1]] for order in permutations(axes)]


def _same(value: object, number: Number) -> bool:
    return type(value) is type(number) and value == number


def _rotation(rotate: object, dimensions: int) -> Rotation:
    if isinstance(rotate, str) and rotate in ROTATIONS:
        return rotate
    flags = tuple(rotate) if isinstance(rotate, list | tuple) else ()
    if len(flags) != dimensions or not all(isinstance(flag, bool) for flag in flags) or not any(flags):
        rule = "none, upright, all, or one true or false per side with at least one true"
        raise InputError(f"rotate must be {rule}, not {quoted(rotate)}", ("rotate",))
    return "all" if all(flags) else flags if any(flags[:-1]) else "upright"
