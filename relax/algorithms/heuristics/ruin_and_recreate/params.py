"""The tuning numbers of ruin and recreate."""

from relax.plumbing.params import Amount, Count, Params, Share


class CoolingParams(Params):
    """For a search in one container."""

    #: The temperature falls between these shares of a typical packed box's price.
    hot: Amount
    cold: Amount
    #: As in `Tuning`.
    fewest_removed: Amount
    tries: Amount


#: Up to two dimensions, and beyond. Solid packings are loose, and gain by many small moves.
FLAT = CoolingParams(hot=0.15, cold=0.015, fewest_removed=5.0, tries=0.35)
SOLID = CoolingParams(hot=0.3, cold=0.015, fewest_removed=2.0, tries=0.4)


class RuinParams(Params):
    #: Of the first cooling.
    slices: Count = 12
    #: More than r boxes are taken out with the chance (fewest / r) ** tail.
    tail: Amount = 1.2
    #: The most boxes from outside that are offered at a time.
    most_offered: Count = 60
    #: The chance that the kept boxes are pushed aside on every axis, and not only downwards.
    on_every_axis: Share = 0.25
    #: The chance that a move makes way for a box that conflicts with some in the container.
    evicts: Share = 0.3
    #: A box's urgency has these parts, each with a random weight up to the one given. Price per room has from 1 to 10.
    size: Amount = 1.0
    noise: Amount = 0.5
    favour: Amount = 3.0
    fit: Amount = 3.0
    #: On a skyline, ending level with a neighbour counts as this part of a perfect fit.
    level: Share = 0.5
    #: In stages: the chance that a piece's spare room widens one of its slabs, and is no offcut.
    widens: Share = 0.3
    #: The chance that a box leaves out its offcut's next stage, with 1, 2, 3 or more stages left.
    skips: tuple[Share, ...] = (0.0, 0.1, 0.25, 0.5)
    #: A packed box's price falls back at this share of the rate at which that of a box left out rises.
    decay: Share = 1 / 30


PARAMS = RuinParams()
