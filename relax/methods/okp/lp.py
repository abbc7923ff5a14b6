"""OKP by the LP of the multi-dimensional knapsack."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from relax.methods.run import Run
from relax.plumbing.errors import SolverError
from relax.proofs.progress import Progress
from relax.proofs.steps import Surrogate
from relax.relaxations.fractional import prove_fractional
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.relaxations.models.knapsack import KnapsackModel
from relax.relaxations.models.row_generation import rounds, rows_of


@contextmanager
def surviving_the_solver(progress: Progress) -> Iterator[None]:
    try:
        yield
    except SolverError as error:
        progress.warn(f"{error}; the bound was found without it")


def lp(run: Run) -> None:
    """The warm inner LP collects rows quickly. The solver's dual prices are then turned into an exact bound."""
    progress, source = run.progress, run.source
    inner = KnapsackLp(source.grid, source.fixed)
    tighten(progress, source, inner)
    model = KnapsackModel(source, inner.rows, integer=False)
    progress.model = model.problem
    with surviving_the_solver(progress):
        for solution in () if progress.settled else rounds(model, progress.solver, progress.deadline):
            if solution.status == "infeasible":
                raise SolverError(f"{progress.solver} calls the LP infeasible, which could not be confirmed")
            if rows := rows_of(model):
                prove_fractional(progress, Surrogate.of(rows, np.array(model.row_prices(solution))))
