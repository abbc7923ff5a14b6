"""Every packer of one container, with the rules that it obeys and its share of the work.

docs/extending.md says how one is added.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from relax.algorithms import catalogue
from relax.algorithms.catalogue import Algorithm
from relax.algorithms.heuristics.annealing import Annealer
from relax.algorithms.heuristics.block_beam.beam import BlockBeam
from relax.algorithms.heuristics.five_block.filler import FiveBlock
from relax.algorithms.heuristics.ruin_and_recreate.filler import RuinAndRecreate
from relax.algorithms.heuristics.skyline_beam.beam import SkylineBeam
from relax.instance.grid import IntegerGrid
from relax.packing.filler import Filler, Request
from relax.packing.packing import Layout
from relax.packing.shapes import Shapes
from relax.plumbing.clock import Deadline
from relax.rules import GRID_RULES


@dataclass(frozen=True)
class Packer:
    algorithm: Algorithm
    filler: type[Filler]
    #: The names of the rules that it obeys. An instance with any other gets no layout from it.
    supports: frozenset[str] = GRID_RULES
    #: Its part of the work in OKP and OPP, against the other steps'. At 0 it works only where a step calls on it.
    share: float = 1
    #: Factors on that share: where boxes are few, and where a solid container takes very many.
    few_boxes_factor: float = 1
    crowded_factor: float = 1
    #: Whether it can use several cores at once.
    spreads: bool = False

    def obeys(self, grid: IntegerGrid) -> bool:
        return grid.instance.rules <= self.supports

    def suits(self, grid: IntegerGrid) -> bool:
        """Whether it is switched on, obeys the instance's rules, and is worth trying on these boxes."""
        return self.algorithm.is_on and self.obeys(grid) and self.filler.suits(grid)

    def on(self, grid: IntegerGrid, shapes: Shapes | None = None) -> Filler:
        """Its filler for these boxes; or one that gives nothing, if they have a rule that it does not obey."""
        return self.filler(grid, shapes) if self.obeys(grid) else _Refusal(grid, shapes)


class _Refusal(Filler):
    def fill(self, request: Request, deadline: Deadline) -> Iterator[Layout]:
        deadline.check()
        yield from ()


#: Those of a packer that asks its allowance.
_ALLOWED = GRID_RULES | {"weight", "resources", "conflicts"}
_WITH_CUTS = _ALLOWED | {"guillotine"}
_IN_STAGES = _WITH_CUTS | {"stages"}

PACKERS = (
    ANNEALER := Packer(catalogue.ANNEALING, Annealer, _IN_STAGES, share=0),
    SKYLINE_PACKER := Packer(catalogue.SKYLINE_BEAM, SkylineBeam, _ALLOWED, share=0),
    FIVE_BLOCK_PACKER := Packer(catalogue.FIVE_BLOCK, FiveBlock, _WITH_CUTS, share=2),
    RUIN_PACKER := Packer(catalogue.RUIN_AND_RECREATE, RuinAndRecreate, _IN_STAGES, share=2),
    BLOCK_PACKER := Packer(
        catalogue.BLOCK_BEAM, BlockBeam, _WITH_CUTS, share=1.5, few_boxes_factor=0.2, crowded_factor=40, spreads=True
    ),
)
