"""Steps that drive the packers of the registry. Each problem says what it does with a packer."""

from collections.abc import Callable
from itertools import count

from relax.algorithms.heuristics.registry import ANNEALER, PACKERS, Packer
from relax.algorithms.run import Run
from relax.packing.filler import Filler
from relax.portfolio.steps import LATER, Step, soon

#: One attempt at a better packing, with so many tries.
Attempt = Callable[[Run, Filler, int], None]
#: It goes on for as long as the packer may give more.
Driver = Callable[[Run, Filler], None]


def moderately(attempt: Attempt, tries: int) -> Callable[[Run], None]:
    """A single attempt by annealing."""
    return lambda run: ANNEALER.algorithm.run(attempt, run, ANNEALER.on(run.grid), tries)


def annealing(
    attempt: Attempt, tries_at: Callable[[int], int] = lambda done: 2000 * (1 + done), after: float = LATER
) -> Step:
    """Ever longer attempts by annealing."""

    def drive(run: Run, filler: Filler) -> None:
        for done in count():
            attempt(run, filler, tries_at(done))
            run.deadline.check(1e-4)

    return step_of(ANNEALER, drive, share=0.15, after=after)


def step_of(packer: Packer, drive: Driver, share: float, after: float = LATER) -> Step:
    def function(run: Run) -> None:
        if packer.suits(run.grid):
            drive(run, packer.on(run.grid))

    return packer_step(packer, function, share, after)


def packer_step(packer: Packer, function: Callable[[Run], None], share: float, after: float = LATER) -> Step:
    def factor(run: Run) -> float:
        return packer.crowded_factor if run.is_crowded else 1

    return Step(packer.algorithm, function, share, soon(after), True, packer.few_boxes_factor, factor, packer.spreads)


def registered(drive: Driver) -> list[Step]:
    """A step for each packer that has a share of its own."""
    return [step_of(packer, drive, packer.share) for packer in PACKERS if packer.share]
