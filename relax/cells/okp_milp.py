"""OKP by the multi-dimensional knapsack as a MILP. The exact search collects the rows, and checks the solver."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from relax.algorithms.enumeration.cut_pool import TooLarge
from relax.algorithms.feasibility.tester import FitTester
from relax.algorithms.knapsack.packing import pack_value
from relax.algorithms.knapsack.threshold_search import ThresholdSearch
from relax.algorithms.run import Run
from relax.cells.okp_lp import surviving_the_solver
from relax.plumbing.arrays import Array, exact_dot
from relax.plumbing.errors import SolverError
from relax.plumbing.params import Amount, Count, Params, Share
from relax.proofs.progress import Progress
from relax.proofs.steps import rows_in
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.relaxations.models.knapsack import KnapsackModel
from relax.relaxations.models.row_generation import amounts, rounds, rows_of
from relax.relaxations.models.solution import Solution
from relax.relaxations.models.solver import solve
from relax.scales.row import Row
from relax.scales.source import Source

#: A solver cannot tell values apart that differ by less than one part in so many.
_SOLVER_PRECISION = 10**8


class MilpParams(Params):
    #: Of the time that is left: for the LP, a packing, the search for rows, and the solver.
    lp_share: Share = 0.2
    packing_share: Share = 0.1
    search_share: Share = 0.4
    solver_share: Share = 0.6
    #: The solver gets no more work on a model whose value the search has proved.
    checking_work: Amount = 0.5
    #: Of annealing: before the search, and if a gap is left.
    tries: tuple[Count, Count] = (100, 2000)


PARAMS = MilpParams()


def _record(progress: Progress, model: KnapsackModel, solution: Solution) -> Array | None:
    """Record the solver's bound as a claim, and return its selection if that is optimal."""
    grid = progress.grid
    if solution.status == "infeasible":
        if not grid.min_copies.any():
            raise SolverError(f"{progress.solver} calls a feasible model infeasible")
        progress.claim(-1)
    elif solution.status == "optimal":
        selection = np.rint(amounts(list(model.copies.values()), solution)).astype(np.int64)
        selection = selection.clip(grid.min_copies, grid.copies)
        value = exact_dot(grid.values, selection)
        progress.claim(value + value // _SOLVER_PRECISION)
        return selection
    elif solution.bound is not None:
        progress.claim(math.floor(progress.to_steps(Fraction(solution.bound))))
    return None


def _solve_in_rounds(progress: Progress, source: Source, rows: Sequence[Row]) -> tuple[list[Row], Array | None]:
    """Return the rows that the solver needed, and its last optimal selection."""
    model = KnapsackModel(source, rows, integer=True)
    progress.model, finished, selection = model.problem, False, None
    with progress.deadline.share(1), surviving_the_solver(progress):
        for solution in rounds(model, progress.solver, progress.deadline):
            if (found := _record(progress, model, solution)) is not None:
                selection = found
        finished = solution.status != "time_limit"
    progress.complete = finished
    return rows_of(model), selection


def _check_by_solver(progress: Progress, source: Source, rows: Sequence[Row]) -> None:
    """Solve the model of the rows that the search has needed. No lower value than the search's is believed.

    Branching alone is the quickest on so few rows.
    """
    model = KnapsackModel(source, rows, integer=True)
    progress.model = model.problem
    with progress.deadline.share(1, quietly=True, at_most=PARAMS.checking_work), surviving_the_solver(progress):
        _record(progress, model, solve(model.problem, progress.solver, progress.deadline, plain=True))
        progress.contradict(progress.bound)


def milp(run: Run) -> None:
    """Each round of the solver starts afresh, and the search does not. So the search looks for the rows first."""
    progress, source, deadline = run.progress, run.source, run.deadline
    lp = KnapsackLp(source.grid, source.fixed)
    lp.add(run.findings.rows)
    with deadline.share(PARAMS.lp_share):
        tighten(progress, source, lp, quick=True)
    if progress.bound < 0:
        return
    tester, search, is_finished = FitTester(source, subsets=False), None, False
    _pack(progress, tester, PARAMS.tries[0])
    with deadline.share(PARAMS.search_share, quietly=True), suppress(TooLarge):
        search = ThresholdSearch(run, tester, lp)
        is_finished = search.run(1)
    rows = [*source.fixed, *lp.binding, *run.findings.rows, *rows_in(progress.proof)]
    if search and is_finished:
        search.attain()
        _pack(progress, tester, PARAMS.tries[1], search.undecided)
        _check_by_solver(progress, source, rows)
    else:
        _by_solver(run, tester, lp, rows)


def _pack(progress: Progress, tester: FitTester, tries: int, favoured: Array | None = None) -> None:
    with progress.deadline.share(PARAMS.packing_share, quietly=True):
        pack_value(progress, tester.packer, progress.grid.min_copies if favoured is None else favoured, tries)


def _by_solver(run: Run, tester: FitTester, lp: KnapsackLp, rows: list[Row]) -> None:
    """Where the search is slow or does not apply, the solver goes on from its rows."""
    progress, source, selection = run.progress, run.source, None
    with progress.deadline.share(PARAMS.lp_share):
        tighten(progress, source, lp)
    with progress.deadline.share(PARAMS.solver_share):
        rows, selection = _solve_in_rounds(progress, source, [*rows, *lp.binding])
        lp.add(rows)
    _pack(progress, tester, PARAMS.tries[1])
    try:
        search = ThresholdSearch(run, tester, lp)
    except TooLarge:
        if selection is not None and tester.separator.allows(selection):
            progress.attain(exact_dot(source.grid.values, selection), tester.separator.coverage)
        return
    search.confirm_claim()
    if selection is None or not progress.complete or not search.accepts_claim(selection):
        progress.complete = search.run(1)
    search.attain()
