"""The arrays that the parts of the search share. Here a *box* is a single copy."""

from typing import NamedTuple

import numpy as np

from relax.packing.allowance import Needs
from relax.packing.shapes import Shapes
from relax.plumbing.arrays import Array, whole_zeros

#: The columns of `Hole.offers`. TURN is a random number, whose bits choose among orientations and corners.
BOX, FIRST_SHAPE, SHAPES, TYPE, TURN = range(5)
#: The columns of `Loading.places` and `Hole.placed`. A position takes one for each axis. CONTAINER is −1 if left out.
CONTAINER, SHAPE, POSITION = range(3)


class Boxes(NamedTuple):
    """An entry for each box."""

    #: The first columns of its offer.
    offers: Array
    #: What it adds to the objective.
    values: Array
    #: Rows of logarithms: of its volume, and then of each other measure of the room that it takes.
    log_sizes: Array
    #: Whether a relaxation would take it, as 1 or 0.
    favoured: Array


class Loading(NamedTuple):
    """The state of the search."""

    #: Containers × (sides, allowance).
    containers: Array
    places: Array
    #: The values, raised for boxes that keep being left out.
    prices: Array
    best_places: Array
    #: One number: the total value in `best_places`.
    best_value: Array


class Hole(NamedTuple):
    """One container with some boxes taken out, and the boxes on offer to it."""

    #: Shapes × axes.
    sizes: Array
    #: The container's sides.
    sides: Array
    #: The boxes that stay, as rows (low corner, high corner).
    kept: Array
    #: The most urgent first.
    offers: Array
    #: For each place in that order, its urgency. It stays with the place when offers are reordered.
    urgency: Array
    #: For each place, the next that is still unplaced. The entry after the last offer's heads the list, and ends it.
    #: A skyline only says there whether the list is empty.
    following: Array
    #: For each place, where the last filling put its box.
    placed: Array
    #: The least size of any offer on each axis.
    smallest: Array
    #: How near each axis keeps boxes to its low end. The axis with the greatest pull is "up".
    pull: Array
    needs: Needs
    #: The allowance beside the boxes that stay, and that during a filling.
    allowance: Array
    left: Array
    #: One number: the area above the skyline. It is infinite for other methods.
    area: Array

    @classmethod
    def for_boxes(cls, count: int, shapes: Shapes) -> "Hole":
        d = len(shapes.container)
        room = (shapes.sizes, whole_zeros(d), whole_zeros(count, 2 * d))
        offers = (whole_zeros(count, TURN + 1), np.zeros(count), whole_zeros(count + 1))
        filling = (whole_zeros(count, POSITION + d), whole_zeros(d), np.zeros(d))
        allowance, left = whole_zeros(2, len(shapes.allowance))
        return cls(*room, *offers, *filling, shapes.needs, allowance, left, np.full(1, np.inf))


class Scratch(NamedTuple):
    """All but the last have an entry for each box."""

    #: The boxes in the present container, and those in none.
    members: Array
    outside: Array
    #: For sorting.
    order: Array
    whole_keys: Array
    keys: Array
    #: The offers' places and order in the best filling of the present hole.
    best_placed: Array
    best_offers: Array
    #: Of the hole.
    centre: Array

    @classmethod
    def for_boxes(cls, count: int, dimensions: int) -> "Scratch":
        members, outside, order, keys = whole_zeros(4, count)
        best = (whole_zeros(count, POSITION + dimensions), whole_zeros(count, TURN + 1))
        return cls(members, outside, order, keys, np.zeros(count), *best, whole_zeros(dimensions))


class Style(NamedTuple):
    """How a filling chooses the next box: by its urgency plus its fit."""

    #: The urgency that a perfect fit on one axis is worth.
    fit: float
    #: A sliver that no box can use costs this many perfect fits, if it is as wide as the box.
    waste: float
    up: int
