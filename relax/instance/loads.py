"""What a container holds, in the user's units."""

from typing import NamedTuple, cast

from relax.instance.fields import Size
from relax.instance.numbers import Number


class Block(NamedTuple):
    """Copies of one box in a regular array, a kerf apart. Most blocks are a single box."""

    #: The index in the instance. Equal boxes are interchangeable, so a block of several may name any of them.
    box: int
    position: Size
    size: Size
    counts: tuple[int, ...]

    def extent(self, kerf: Number) -> Size:
        """The block's size, with the kerf after its last box."""
        return tuple((side + kerf) * count for side, count in zip(self.size, self.counts, strict=True))


class Load(NamedTuple):
    """The contents of a container, and how many containers are filled in this way."""

    blocks: tuple[Block, ...]
    repeat: int = 1

    @property
    def container(self) -> int | None:
        """Where the instance has several kinds of container, the index of this one."""
        return None

    def in_container(self, index: int | None) -> "Load":
        return self if index is None else cast(Load, _LoadOfKind(self.blocks, self.repeat, index))


class _LoadOfKind(NamedTuple):
    """A class of its own, so that a plain `Load` stays the pair that programs unpack."""

    blocks: tuple[Block, ...]
    repeat: int
    container: int
