"""What it means that a packing can be cut from edge to edge. No packer uses this, so it checks them all."""

import math
from collections.abc import Sequence
from itertools import product

from relax.instance.loads import Block
from relax.instance.numbers import Number

#: Blocks are taken apart into their boxes only up to so many in all.
_MOST_BOXES = 20_000

#: For each axis, where a piece starts and where it ends, kerf included.
Piece = Sequence[tuple[Number, Number]]


def can_be_cut(blocks: Sequence[Block], kerf: Number) -> bool:
    """Whether cuts across the whole of each part, each a kerf wide, set all boxes free."""
    wholes = [[(low, low + size) for low, size in zip(b.position, b.extent(kerf), strict=True)] for b in blocks]
    if _falls_apart(wholes):  # a block is a grid, and so comes apart by itself
        return True
    singles = sum(math.prod(block.counts) for block in blocks)
    return len(blocks) < singles <= _MOST_BOXES and _falls_apart([box for b in blocks for box in _boxes(b, kerf)])


def _boxes(block: Block, kerf: Number) -> list[Piece]:
    axes = zip(block.position, block.size, block.counts, strict=True)
    spans = ([(low + k * (size + kerf), low + (k + 1) * (size + kerf)) for k in range(n)] for low, size, n in axes)
    return list(product(*spans))


def _falls_apart(pieces: Sequence[Piece]) -> bool:
    """Any part of what can be cut can be cut too, so it does not matter which cut comes first."""
    waiting = [list(pieces)]
    while waiting:
        if len(group := waiting.pop()) > 1:
            slabs = next((cut for axis in range(len(group[0])) if len(cut := _slabs(group, axis)) > 1), None)
            if slabs is None:
                return False
            waiting += slabs
    return True


def _slabs(pieces: list[Piece], axis: int) -> list[list[Piece]]:
    """The groups that all possible cuts across the axis leave."""
    slabs: list[list[Piece]] = []
    reach: Number = 0
    for piece in sorted(pieces, key=lambda piece: piece[axis]):
        if not slabs or piece[axis][0] >= reach:
            slabs.append([])
        slabs[-1].append(piece)
        reach = max(reach, piece[axis][1])
    return slabs
