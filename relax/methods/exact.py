"""`--exact`: CP-SAT decides what survives. Its "no" has no proof, so it only ever becomes a claim."""

from collections.abc import Iterator
from dataclasses import replace

from relax.fitting.cp_sat import TooLargeForCpSat, decide
from relax.fitting.tester import FitTester, Verdict
from relax.methods.okp.threshold_search import ThresholdSearch
from relax.plumbing.arrays import Array
from relax.plumbing.clock import OutOfTime
from relax.proofs.progress import Progress
from relax.proofs.steps import Refutation
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.relaxations.strip import trial_grid
from relax.scales.source import Source
from relax.selections.cut_pool import TooLarge


class _DecidingTester(FitTester):
    def _tests(self, selection: Array, level: int) -> Iterator[Verdict]:
        yield from super()._tests(selection, level)
        if level == 2:
            layouts = decide(self.source.grid, selection, self._deadline)
            # The reason is never written out: nothing that rests on this refutation is called certified.
            yield layouts[0] if layouts else Refutation(selection, self.source.fixed[0])


def close_gap(progress: Progress, source: Source) -> None:
    try:
        if progress.problem == "okp":
            _close_value(progress, source)
        else:
            _close_from_below(progress)
    except (TooLarge, TooLargeForCpSat):
        progress.warn("the instance is too large for the exact test")


def _close_value(progress: Progress, source: Source) -> None:
    unproved = replace(progress, history=[], checking_allowance=float("inf"))
    unproved.bound, unproved.proof_grid = progress.bound, progress.proof_grid
    try:
        lp = KnapsackLp(source.grid, source.fixed)
        tighten(unproved, source, lp, quick=True, rounds=15)
        search = ThresholdSearch(unproved, _DecidingTester(source, subsets=True), lp)
        if not (search.run(1) and search.run(2)):
            raise OutOfTime
    finally:
        progress.reached, progress.packing = unproved.reached, unproved.packing
        progress.claim(unproved.bound)


def _close_from_below(progress: Progress) -> None:
    """Try the bound itself, and raise it until the boxes fit."""
    trial = max(progress.bound, 1)
    while trial != progress.reached and not (progress.problem == "opp" and trial > 1):
        grid = trial_grid(progress, trial) if progress.problem == "spp" else progress.grid
        grid, overlaps = grid.refined_for(progress.overlaps)
        containers = trial if progress.problem == "obpp" else 1
        if layouts := decide(grid, grid.copies, progress.deadline, containers, overlaps):
            progress.offer([(layout, 1) for layout in layouts], grid)
            return
        trial += 1
        progress.claim(trial)
