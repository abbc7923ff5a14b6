"""What the steps of one run share."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from relax.instance.grid import IntegerGrid
from relax.packing.packing import Layout
from relax.plumbing.arrays import Array
from relax.plumbing.clock import Deadline
from relax.proofs.progress import Progress
from relax.proofs.steps import Refutation
from relax.scales.row import Row
from relax.scales.source import Source

_MOST_LAYOUT_BYTES = 100_000_000


@dataclass(eq=False)
class Findings:
    """What one step has learnt and others can use. Lists only grow, so a reader remembers how far it has read."""

    #: Rows and refuted selections that hold for every container.
    cuts: list[Row | Refutation] = field(default_factory=list)
    #: Containers that have been packed, by the selections that they hold.
    layouts: dict[bytes, Layout] = field(default_factory=dict)
    #: From the latest LP: the share of a container that one copy of each type is worth.
    prices: Array | None = None
    #: The best selection that the search could neither refute nor pack; at first the LP's solution, rounded.
    survivor: Array | None = None

    @property
    def rows(self) -> list[Row]:
        return [cut for cut in self.cuts if isinstance(cut, Row)]


@dataclass(frozen=True, eq=False)
class Run:
    progress: Progress
    source: Source
    findings: Findings = field(default_factory=Findings)

    @property
    def grid(self) -> IntegerGrid:
        return self.progress.grid

    @property
    def deadline(self) -> Deadline:
        return self.progress.deadline

    def for_another_step(self) -> "Run":
        """A source's warm LPs serve one step at a time."""
        return replace(self, source=self.source.fork())

    def keep_layouts(self, layouts: Iterable[Layout]) -> None:
        """Up to a limit on their memory."""
        for layout in layouts:
            self.deadline.count(2e-5)
            if len(self.findings.layouts) * (8 * self.grid.types + layout.nbytes) < _MOST_LAYOUT_BYTES:
                self.findings.layouts.setdefault(self.grid.selection_in(layout).tobytes(), layout)
