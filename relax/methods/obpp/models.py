"""OBPP by vector packing: as the set-covering LP, and as a MILP."""

import math

import numpy as np

from relax.fitting.tester import FitTester
from relax.methods.obpp.column_generation import ColumnGeneration
from relax.methods.obpp.covering import start_covering
from relax.methods.obpp.packing import pack_containers
from relax.methods.okp.lp import surviving_the_solver
from relax.methods.run import Run
from relax.plumbing.errors import InputError, SolverError
from relax.proofs.progress import Progress
from relax.relaxations.closed_form import containers_by_functions, containers_by_lp
from relax.relaxations.models.row_generation import rounds
from relax.relaxations.models.solver import solve
from relax.relaxations.models.vector_packing import VectorPackingModel, covering_problem
from relax.scales.source import SOURCES, Source


def _generate_columns(progress: Progress, source: Source) -> ColumnGeneration | None:
    containers_by_functions(progress, source)
    generated = containers_by_lp(progress, source)
    tester = FitTester(source, subsets=False)
    layouts = pack_containers(progress, tester.packer.containers(30, progress.deadline), 5)
    covering = start_covering(progress, tester, layouts, generated)
    if covering is None:
        progress.warn("the instance is too large for vector packing, so this is the closed-form bound")
    else:
        covering.run(1)
    return covering


def lp(run: Run) -> None:
    """A warm inner LP collects columns quickly. The solver has the last word on whether more are needed."""
    progress, source = run.progress, run.source
    if (covering := _generate_columns(progress, source)) is None:
        return
    copies = source.grid.copies
    progress.model = covering_problem(covering.master.surviving, copies)
    with surviving_the_solver(progress):
        solution = solve(progress.model, progress.solver, progress.deadline)
        if solution.status == "infeasible":
            raise SolverError(f"{progress.solver} calls a feasible model infeasible")
        prices = np.array([solution.prices.get(f"cover_{kind}", 0) for kind in range(len(copies))])
        if not progress.settled and (outcome := covering.price(prices, progress.bound)):
            if outcome is not True:
                progress.prove_containers(outcome)
            covering.run(1)


def milp(run: Run) -> None:
    """The LP's bound, then the assignment model with as many containers as a known packing takes."""
    progress, source, covering = run.progress, run.source, None
    with progress.deadline.share(0.5):
        covering = _generate_columns(progress, source)
    if progress.incumbent is None:
        progress.complete = False
        return
    rows = [
        *source.fixed,
        *source.largest(source.grid.copies, 3),
        *(covering.master.pool.used()[0][:10] if covering else []),
    ]
    try:
        model = VectorPackingModel(source, rows, progress.incumbent, progress.bound)
    except InputError as error:
        progress.warn(f"{error}, so this is the bound of its LP")
        return
    progress.model = model.problem
    if progress.settled:
        return
    progress.complete = False
    with progress.deadline.share(0.7), surviving_the_solver(progress):
        for solution in rounds(model, progress.solver, progress.deadline):
            if solution.status == "infeasible":
                raise SolverError(f"{progress.solver} calls a feasible model infeasible")
            if solution.bound is not None:
                progress.claim(math.ceil(solution.bound - 1e-6))
        progress.complete = solution.status == "optimal"
    if progress.claimed is not None and progress.claimed > progress.bound:
        _confirm(progress, source, progress.claimed)


def _confirm(progress: Progress, source: Source, claimed: int) -> None:
    """Branching leaves no proof, so look for another one: the covering LP with every means of refutation."""
    tester = FitTester(Source(source.grid, SOURCES["generated"], progress.deadline), subsets=True)
    with progress.deadline.share(1):
        layouts = pack_containers(progress, tester.packer.containers(30, progress.deadline), 40)
        if covering := start_covering(progress, tester, layouts):
            covering.run(2, enough=claimed)
