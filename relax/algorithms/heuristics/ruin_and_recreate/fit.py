"""How well a box fits a gap."""

from relax.algorithms.heuristics.ruin_and_recreate.records import FIRST_SHAPE, SHAPES, TURN
from relax.plumbing.arrays import Array
from relax.plumbing.compiled import helper

WORST_FIT = -2.0


@helper
def closeness(size: int, gap: int, smallest: int, waste: float) -> float:
    """1 for a perfect fit, less for one that leaves a sliver, and 0 if another box could use the rest."""
    rest = gap - size
    return 0.0 if rest >= smallest else max(1 - waste * rest / size, WORST_FIT)


@helper
def preferred_shape(offers: Array, place: int, rank: int) -> int:
    """The offer's shapes in turn, from the one that its random bits name."""
    count = offers[place, SHAPES]
    if count <= 2:  # spares a division
        return int(offers[place, FIRST_SHAPE] + ((offers[place, TURN] >> 8) + rank & count - 1))
    return int(offers[place, FIRST_SHAPE] + ((offers[place, TURN] >> 8) + rank) % count)
