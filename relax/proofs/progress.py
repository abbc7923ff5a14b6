"""The record of a run: whatever stops it, the best bound and packing so far are here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from relax.instance.grid import IntegerGrid
from relax.instance.instance import Overlap
from relax.instance.numbers import Number, plain, show
from relax.packing.packing import Layout, Packing
from relax.plumbing.arrays import exact_dot
from relax.plumbing.clock import Deadline
from relax.proofs.steps import Inequality, Proof


@dataclass(eq=False)
class Progress:
    """Bounds are whole numbers of the grid's steps. For OPP the bound is on containers: 2 means "no"."""

    problem: str
    grid: IntegerGrid
    deadline: Deadline
    solver: str = "cbc"
    overlaps: Sequence[Overlap] = ()
    #: The most time that checking a proof may be expected to take.
    checking_allowance: float = 40
    bound: int = field(init=False)
    proof: Proof | None = None
    #: The grid that the proof speaks of. For SPP it has the greatest height that is ruled out.
    proof_grid: IntegerGrid = field(init=False)
    #: The value of the best packing, in the same steps as the bound.
    reached: int | None = None
    packing: Packing | None = None
    #: What a floating-point solver says the bound is.
    claimed: int | None = None
    #: The last PuLP problem given to a solver.
    model: Any = None
    #: False if a step ended unfinished: a solver at its limit, or a proof too long to check.
    complete: bool = True
    history: list[tuple[float, int]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.bound = exact_dot(self.grid.values, self.grid.copies) if self.problem == "okp" else 0

    def stronger(self, bound: int, than: int) -> bool:
        return bound < than if self.problem == "okp" else bound > than

    @property
    def settled(self) -> bool:
        """Whether no more work can change the result."""
        return self.bound == self.reached or self.bound < 0 or (self.problem == "opp" and self.bound > 1)

    def prove(self, bound: int, proof: Proof, grid: IntegerGrid | None = None) -> None:
        if self.proof is None or self.stronger(bound, self.bound):
            self.bound, self.proof, self.proof_grid = bound, proof, grid or self.grid
            self.history.append((self.deadline.elapsed, bound))
            self._check_consistent()

    def prove_containers(self, limit: Inequality) -> None:
        self.prove(limit.containers(self.grid.copies), limit)

    def claim(self, bound: int) -> None:
        """Record a solver's bound."""
        if self.claimed is None or self.stronger(bound, self.claimed):
            self.claimed = bound
            self.contradict(self.reached)

    def contradict(self, attained: int | None) -> None:
        """Withdraw a solver's claim if it cuts off a value that is known to be attained."""
        if self.claimed is not None and attained is not None and self.stronger(self.claimed, attained):
            wrong = "no solution" if self.claimed < 0 else f"a bound of {show(self.from_steps(self.claimed))}"
            self.warn(f"the solver claimed {wrong}, which an exact check contradicts; the bound shown is valid")
            self.claimed = None

    def offer(self, layouts: Sequence[tuple[Layout, int]], grid: IntegerGrid | None = None) -> None:
        """Check a packing, and keep it if it is the best so far."""
        packing = Packing.of(grid or self.grid, self.problem, layouts)
        reached = math.ceil(self.to_steps(packing.value))
        better = self.reached is None or self.stronger(self.reached, reached)
        if better and all(packing.has(overlap) for overlap in self.overlaps):
            self.reached, self.packing = reached, packing
            self.contradict(reached)
            self._check_consistent()

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def to_steps(self, number: Number) -> Fraction:
        unit, offset = self._unit_and_offset()
        return Fraction(number + offset) / unit

    def from_steps(self, steps: int) -> Number:
        unit, offset = self._unit_and_offset()
        return plain(steps * unit - offset)

    def _unit_and_offset(self) -> tuple[Number, Number]:
        if self.problem == "spp":
            return self.grid.units[-1], self.grid.instance.kerf
        return self.grid.value_unit if self.problem == "okp" else 1, 0

    def _check_consistent(self) -> None:
        if self.reached is not None and self.stronger(self.bound, self.reached):
            raise RuntimeError(f"a bound contradicts a checked packing of {self.grid.instance!r}; this is a bug")
