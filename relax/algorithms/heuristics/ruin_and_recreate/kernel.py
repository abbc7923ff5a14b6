"""The search: ruin part of one container, refill it in several orders, and keep the best if it is worth enough.

The prices of boxes that are left out rise, so in time they push others out, which may then find room elsewhere.
"""

from typing import Any, NamedTuple

import numpy as np

from relax.algorithms.heuristics.ruin_and_recreate import best_fit, guillotine, maximal, skyline, stages
from relax.algorithms.heuristics.ruin_and_recreate.params import PARAMS
from relax.algorithms.heuristics.ruin_and_recreate.records import (
    BOX,
    CONTAINER,
    FIRST_SHAPE,
    POSITION,
    SHAPE,
    SHAPES,
    TURN,
    TYPE,
    Boxes,
    Hole,
    Loading,
    Scratch,
    Style,
)
from relax.algorithms.heuristics.ruin_and_recreate.ruin import farthest_first, mirror, push_aside, rivals_last, sort_by
from relax.packing.allowance import allows, renew, spend
from relax.packing.spaces import copy_row
from relax.plumbing.arrays import Array
from relax.plumbing.compiled import by_record, helper, kernel

preparer = by_record(
    {
        skyline.Skyline: skyline.prepare,
        maximal.MaximalSpaces: maximal.prepare,
        guillotine.Offcuts: guillotine.prepare,
        stages.StagedOffcuts: stages.prepare,
    }
)
filler = by_record(
    {
        skyline.Skyline: skyline.fill,
        maximal.MaximalSpaces: best_fit.fill,
        guillotine.Offcuts: best_fit.fill,
        stages.StagedOffcuts: best_fit.fill,
    }
)

_TURNS = 1 << 30
# Kernels can read constants, but no dataclass.
_TAIL, _MOST_OFFERED, _ON_EVERY_AXIS, _DECAY = PARAMS.tail, PARAMS.most_offered, PARAMS.on_every_axis, PARAMS.decay
_SIZE, _NOISE, _FAVOUR, _FIT = PARAMS.size, PARAMS.noise, PARAMS.favour, PARAMS.fit


class Tuning(NamedTuple):
    #: A loss of this much price is accepted with the chance 1/e.
    temperature: float
    #: The share of its value by which the price of a box left out rises, while each container is ruined once.
    growth: float = 0.0
    #: The fewest boxes taken out at a time, and the orders tried for each.
    fewest_removed: float = 4.0
    tries: float = 1.0
    #: The chance that the hole is at the top, and not around a random point.
    at_top: float = 0.5
    #: Whether kept boxes slide one by one, which could spoil cuts from edge to edge.
    pushes: bool = True
    #: The chance that a box from outside is drawn, and the boxes that conflict with it must leave.
    evicts: float = 0.0
    #: Whether boxes that the kept ones do not allow are kept from taking up the offers.
    screens: bool = False


@helper
def _choose_hole(hole: Hole, centre: Array, at_top: bool) -> int:
    """Draw the hole's centre and the axes' pulls. Return the axis that is up."""
    up = np.random.randint(len(centre))
    if at_top and np.random.random() < 0.5:
        for axis in range(len(centre)):
            up = axis if hole.sides[axis] > hole.sides[up] else up
    for axis in range(len(centre)):
        centre[axis] = hole.sides[axis] if at_top and axis == up else int(np.random.random() * hole.sides[axis])
        weakening = 0 if axis == up else np.random.random() * (2 if at_top else 1)
        hole.pull[axis] = 10.0**-weakening
    return up


@helper
def _make_offers(boxes: Boxes, prices: Array, hole: Hole, candidates: Array, count: int, keys: Array) -> None:
    """Order the candidates by price per room, by size and by chance, each with a weight drawn anew."""
    measure = np.random.randint(len(boxes.log_sizes))
    density, size = 10.0 ** np.random.random(), _SIZE * np.random.random()
    noise, favour = _NOISE * np.random.random(), _FAVOUR * np.random.random() * np.random.randint(2)
    for index in range(count):
        box = candidates[index]
        urgency = density * (np.log(prices[box]) - boxes.log_sizes[measure, box]) + size * boxes.log_sizes[0, box]
        keys[index] = -(urgency + favour * boxes.favoured[box] + noise * np.random.random())
    sort_by(keys, candidates, count)
    for axis in range(len(hole.sides)):
        hole.smallest[axis] = hole.sides[axis] + 1
    for place in range(count):
        copy_row(hole.offers, place, boxes.offers, candidates[place])
        hole.offers[place, TURN], hole.urgency[place] = np.random.randint(_TURNS), -keys[place]
        first = hole.offers[place, FIRST_SHAPE]
        for shape in range(first, first + hole.offers[place, SHAPES]):
            for axis in range(len(hole.sides)):
                hole.smallest[axis] = min(hole.smallest[axis], hole.sizes[shape, axis])


@helper
def _vary(offers: Array, placed: Array, count: int) -> tuple[int, int]:
    """Swap a placed offer with another, early ones more often, and turn them anew."""
    one = np.random.randint(count)
    while placed[one, CONTAINER] < 0 and one:
        one = np.random.randint(one)
    other = int(count * np.random.random() ** 2) if count > 30 else np.random.randint(count)
    for column in range(TURN + 1):
        offers[one, column], offers[other, column] = offers[other, column], offers[one, column]
    offers[other, TURN] = np.random.randint(_TURNS)
    return one, other


@helper
def _refill(
    method: Any, hole: Hole, spaces: int, count: int, style: Style, prices: Array, tries: int, scratch: Scratch
) -> tuple[float, int]:
    """Local search on the offers' order. Return the best filling's price, and the work. It is left in `scratch`."""
    best, work, one, other = -1.0, 0, 0, 0
    for attempt in range(tries):
        for place in range(count):
            hole.following[place], hole.placed[place, CONTAINER] = place + 1, -1
        hole.following[count] = 0
        renew(hole.left, hole.allowance)
        work += filler(method)(method, hole, spaces, count, style) + 2 * count + 30
        price = 0.0
        for place in range(count):
            price += prices[hole.offers[place, BOX]] if hole.placed[place, CONTAINER] == 0 else 0.0
        if price >= best * (1 - 1e-12):
            best = price
            for place in range(count):
                copy_row(scratch.best_placed, place, hole.placed, place)
                copy_row(scratch.best_offers, place, hole.offers, place)
            if hole.following[count] == count:
                break
        elif attempt:
            copy_row(hole.offers, one, scratch.best_offers, one)
            copy_row(hole.offers, other, scratch.best_offers, other)
        one, other = _vary(hole.offers, scratch.best_placed, count)
    return best, work


@helper
def _most_price(hole: Hole, boxes: Boxes, prices: Array, offered: int, removed: Array) -> float:
    """Of the offers in the hole's area: the Lagrangian bound, at the least price per area of a removed box.

    A box that was removed below others leaves room that a skyline cannot use, so many holes need not be filled.
    """
    rate = np.inf
    for box in removed:
        shape = boxes.offers[box, FIRST_SHAPE]
        rate = min(rate, prices[box] / hole.sizes[shape, 0] / hole.sizes[shape, 1])
    most = rate * hole.area[0]
    for place in range(offered):
        shape = hole.offers[place, FIRST_SHAPE]
        most += max(0.0, prices[hole.offers[place, BOX]] - rate * hole.sizes[shape, 0] * hole.sizes[shape, 1])
    return float(most * (1 + 1e-12))


@helper
def _gather(loading: Loading, container: int, scratch: Scratch) -> tuple[int, int]:
    """List the container's boxes, and those in no container. Return the two counts."""
    inside = waiting = 0
    for box in range(len(loading.places)):
        if loading.places[box, CONTAINER] == container:
            scratch.members[inside] = box
            inside += 1
        elif loading.places[box, CONTAINER] < 0:
            scratch.outside[waiting] = box
            waiting += 1
    return inside, waiting


@helper
def _screen(hole: Hole, boxes: Boxes, candidates: Array, count: int) -> int:
    """Keep the candidates that the hole allows. Return their number."""
    allowed = 0
    for index in range(count):
        candidates[allowed] = candidates[index]
        allowed += allows(hole.needs, hole.allowance, boxes.offers[candidates[index], TYPE])
    return allowed


@helper
def _keep(hole: Hole, places: Array, kept: int, up: int, pushes: bool, scratch: Scratch) -> int:
    """Enter the first members as the boxes that stay, and push them away from the hole. Return the work."""
    d, work = len(hole.sides), 0
    for index in range(kept):
        box = scratch.members[index]
        for axis in range(d):
            hole.kept[index, axis] = places[box, POSITION + axis]
            hole.kept[index, d + axis] = places[box, POSITION + axis] + hole.sizes[places[box, SHAPE], axis]
    first_turn = 0 if np.random.random() < _ON_EVERY_AXIS else d - 1
    if not pushes:
        return work
    for turn in range(first_turn, d):
        axis = (up + 1 + turn) % d
        work += push_aside(hole, kept, axis, scratch.centre[axis], scratch.order, scratch.whole_keys)
    return work


@helper
def _ruin_and_recreate(
    method: Any, boxes: Boxes, loading: Loading, hole: Hole, tuning: Tuning, scratch: Scratch
) -> tuple[bool, int]:
    """One ruin and recreation. Return whether it was kept, and the work."""
    places, prices, members, candidates = loading.places, loading.prices, scratch.members, scratch.outside
    d, container = len(hole.sides), np.random.randint(len(loading.containers))
    for axis in range(d):
        hole.sides[axis] = loading.containers[container, axis]
    count, waiting = _gather(loading, container, scratch)
    mirror(hole, places, members, count)
    up = _choose_hole(hole, scratch.centre, np.random.random() < tuning.at_top)
    farthest_first(hole, places, members, count, scratch.centre, scratch.keys)
    removed = int(min(count, tuning.fewest_removed / (1 - np.random.random()) ** (1 / _TAIL)))
    renew(hole.allowance, loading.containers[container, d:])
    if tuning.evicts and waiting and np.random.random() < tuning.evicts:
        newcomer = boxes.offers[candidates[np.random.randint(waiting)], TYPE]
        removed = max(removed, rivals_last(hole, boxes, members, count, newcomer))
        spend(hole.needs, hole.allowance, newcomer, 0)
    kept, price_before = count - removed, 0.0
    for index in range(kept):
        spend(hole.needs, hole.allowance, boxes.offers[members[index], TYPE], 1)
    if tuning.screens:
        waiting = _screen(hole, boxes, candidates, waiting)
    work = len(places) + 20 * count + 200 + _keep(hole, places, kept, up, tuning.pushes, scratch)
    offered = min(waiting, _MOST_OFFERED) if count else waiting
    if offered < waiting:
        for index in range(offered):
            drawn = np.random.randint(index, waiting)
            candidates[index], candidates[drawn] = candidates[drawn], candidates[index]
    for index in range(kept, count):
        candidates[offered] = members[index]
        price_before += prices[members[index]]
        offered += 1
    if not offered:
        return False, work
    _make_offers(boxes, prices, hole, candidates, offered, scratch.keys)
    spaces, preparing = preparer(method)(method, hole, kept, up)
    work += preparing + 25 * offered
    needed = price_before * (1 - 1e-12) + tuning.temperature * np.log(1 - np.random.random())
    if removed and hole.area[0] < np.inf and _most_price(hole, boxes, prices, offered, members[kept:count]) < needed:
        return False, work
    style = Style(_FIT * np.random.random(), 2 * 10.0 ** np.random.random(), up)
    price, filling = _refill(method, hole, spaces, offered, style, prices, 1 + int(tuning.tries * removed), scratch)
    work += filling
    if price < needed:
        return False, work
    for index in range(kept):
        for axis in range(d):
            places[members[index], POSITION + axis] = hole.kept[index, axis]
    for place in range(offered):
        box = scratch.best_offers[place, BOX]
        copy_row(places, box, scratch.best_placed, place)
        places[box, CONTAINER] = container if places[box, CONTAINER] == 0 else -1
    return True, work


@helper
def _keep_if_best(boxes: Boxes, loading: Loading) -> bool:
    """Return whether all boxes are packed."""
    value, complete = 0.0, True
    for box in range(len(loading.places)):
        value += boxes.values[box] if loading.places[box, CONTAINER] >= 0 else 0.0
        complete &= loading.places[box, CONTAINER] >= 0
    if complete or value > loading.best_value[0]:
        loading.best_value[0] = value
        for box in range(len(loading.places)):
            copy_row(loading.best_places, box, loading.places, box)
    return complete


@kernel
def search(
    method: Any, boxes: Boxes, loading: Loading, hole: Hole, tuning: Tuning, scratch: Scratch, budget: int, seed: int
) -> int:
    """Go on until all boxes are packed, or the work passes the budget. Return the work, in about nanoseconds.

    Each move takes boxes out of one container, and refills the hole with them and with boxes that are left out. Only
    empty room is filled, so every state is a packing of some boxes. `records.py` names the arrays' columns.
    """
    np.random.seed(seed)
    work, moves, complete = 0, 0, _keep_if_best(boxes, loading)
    while work < budget and not complete:
        changed, spent = _ruin_and_recreate(method, boxes, loading, hole, tuning, scratch)
        complete = changed and _keep_if_best(boxes, loading)
        work, moves = work + spent, moves + 1
        if not tuning.growth or moves % len(loading.containers):
            continue
        for box in range(len(boxes.values)):
            if loading.places[box, CONTAINER] < 0:
                loading.prices[box] += tuning.growth * boxes.values[box]
            else:
                loading.prices[box] -= _DECAY * tuning.growth * (loading.prices[box] - boxes.values[box])
    return work
