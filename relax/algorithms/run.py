"""What the steps of one run share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import numpy as np

from relax.instance.grid import IntegerGrid
from relax.packing.filler import boxes_in_a_container
from relax.plumbing.arrays import Array
from relax.plumbing.clock import Deadline
from relax.proofs.columns import LpSolution
from relax.proofs.progress import Progress
from relax.proofs.steps import Refutation
from relax.scales.row import Row
from relax.scales.source import Source

_CROWD = 60
_TURNING_BOX = 1.3
_MAKING = threading.Lock()

Shared = TypeVar("Shared")


@dataclass(eq=False)
class Findings:
    """What one step has learnt and others can use. Lists only grow, so a reader remembers how far it has read."""

    #: Rows that hold for every container.
    rows: list[Row] = field(default_factory=list)
    #: From an earlier run.
    refutations: list[Refutation] = field(default_factory=list)
    #: From the latest knapsack LP: the share of a container that one copy of each type takes.
    shares: Array | None = None
    #: The best selection that the search could neither refute nor pack; at first the LP's solution, rounded.
    undecided: Array | None = None
    #: In bin packing, the `Stock`.
    stock: Any = None
    #: Once a covering LP has run, what gives its solution when the run is over.
    lp_solution: Callable[[], LpSolution] | None = None


@dataclass(frozen=True, eq=False)
class Run:
    progress: Progress
    source: Source
    findings: Findings

    @classmethod
    def of(cls, progress: Progress, source: Source) -> "Run":
        return cls(progress, source, Findings())

    @property
    def grid(self) -> IntegerGrid:
        return self.progress.grid

    @property
    def deadline(self) -> Deadline:
        return self.progress.deadline

    @property
    def has_few_boxes(self) -> bool:
        """In the selection that is in question. A box that may turn adds more cases, and counts for more."""
        grid, undecided = self.grid, self.findings.undecided
        selection = grid.copies if undecided is None else undecided
        if grid.turns:
            selection = selection * np.where(np.diff(grid.first) > 1, _TURNING_BOX, 1)
        return grid.has_few_boxes(selection)

    @property
    def is_knapsack_in_stages(self) -> bool:
        """The recursion and the search over lines then mostly settle it alone."""
        return self.progress.problem.maximises and self.grid.instance.stages is not None

    @property
    def is_crowded(self) -> bool:
        return self.grid.dimensions == 3 and boxes_in_a_container(self.grid) >= _CROWD

    def stock(self, make: Callable[["Run"], Shared]) -> Shared:
        """The stock that all steps share. The first to ask makes it."""
        with _MAKING:
            if self.findings.stock is None:
                self.findings.stock = make(self)
        return cast(Shared, self.findings.stock)

    def for_another_step(self) -> "Run":
        """A source's warm LPs serve one step at a time."""
        return replace(self, source=self.source.fork())
