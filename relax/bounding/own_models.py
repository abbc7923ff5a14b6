"""The PuLP models for users to inspect and extend, and a safe way to solve them."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import pulp

from relax.bounding.result import Result
from relax.bounding.run import bound, check_options, prepare
from relax.clock import Deadline
from relax.errors import InputError, SolverError
from relax.instance import Instance, Number
from relax.instance.numbers import plain
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.relaxations.models.knapsack import KnapsackModel
from relax.relaxations.models.model import Model, rounds
from relax.relaxations.models.solver import Solution, solve
from relax.relaxations.models.vector_packing import VectorPackingModel
from relax.relaxations.progress import Progress
from relax.scales.source import SOURCES, Source

_BUILDING_SECONDS = 5


def okp_model(instance: Instance, scales: str = "generated", *, integer: bool = True) -> KnapsackModel:
    """The multi-dimensional knapsack, unsolved, with the rows that its LP needs. `solve_model` adds further ones."""
    source = _source(instance, "okp", scales)
    for box in source.grid.misfits:
        if instance.boxes[box].min_copies:
            raise InputError(f"{instance.label(box)} is required, but does not fit")
    if not source.grid.types:
        raise InputError("no box fits in the container, so there is nothing to model")
    progress, lp = Progress("okp", source.grid, Deadline(_BUILDING_SECONDS)), KnapsackLp(source.grid, source.fixed)
    with progress.deadline.share(1):
        tighten(progress, replace(source, deadline=progress.deadline), lp)
    return KnapsackModel(source, [*source.fixed, *lp.binding], integer=integer)


def obpp_model(instance: Instance, scales: str = "generated", *, containers: int | None = None) -> VectorPackingModel:
    """Vector packing, unsolved, with the rows behind L_OBPP. `solve_model` adds further ones.

    `containers` is how many the model may use: by default as many as the built-in packer needs. Give more if
    your own constraints may call for more.
    """
    source = _source(instance, "obpp", scales)
    known = bound(instance, "obpp", method="closed-form", scales=scales, pack=containers is None)
    count = containers or int(known.packing_value or instance.box_count)
    rows = [*source.fixed, *source.largest(source.grid.copies, 3)]
    return VectorPackingModel(source, rows, max(count, int(known.bound or 0)), int(known.bound or 0))


def solve_model(model: Any, instance: Instance, *, time_limit: float = 10, solver: str = "cbc") -> Result:
    """The dual bound of a model from `okp_model` or `obpp_model`, or of any `pulp.LpProblem`. It is not certified.

    A problem that maximises is taken for an OKP relaxation, and one that minimises for an OBPP relaxation.
    """
    problem = model.problem if isinstance(model, Model) else model
    if not isinstance(problem, pulp.LpProblem) or problem.objective is None:
        raise InputError(f"a model must be a PuLP problem with an objective, not {type(model).__name__}")
    upper = problem.sense == pulp.LpMaximize
    check_options("okp", "milp", "volume", time_limit, solver)
    deadline = Deadline(time_limit)
    solutions: list[Solution] = []
    finished = False
    with deadline.share(1):
        solutions += rounds(model, solver, deadline) if isinstance(model, Model) else [solve(problem, solver, deadline)]
        finished = solutions[-1].status == "optimal"
    if solutions and solutions[-1].status == "infeasible":
        raise SolverError(f"{solver} calls the model infeasible, which gives no bound")
    bounds = [_outward(problem, solution, upper) for solution in solutions if solution.bound is not None]
    if not bounds:
        raise SolverError(f"{solver} found no bound within the time limit")
    status = "complete" if finished else "time_limit"
    best = min(bounds) if upper else max(bounds)
    return Result(instance, "okp" if upper else "obpp", "own", "own", best, status, False, deadline.elapsed)


def _source(instance: Instance, problem: str, scales: str) -> Source:
    check_options(problem, "milp", scales, _BUILDING_SECONDS, "cbc")
    return Source(prepare(instance, problem, merge=False), SOURCES[scales])


def _outward(problem: Any, solution: Solution, upper: bool) -> Number:
    value = Fraction(solution.bound or 0)
    terms = [(variable.cat == "Integer", weight) for variable, weight in problem.objective.items()]
    whole = all(integer and weight == int(weight) for integer, weight in [*terms, (True, problem.objective.constant)])
    if whole and solution.status == "optimal" and abs(value) < 10**8:
        return round(value)
    slack = abs(value) / 10**7
    if not upper:
        return math.ceil(value - slack - Fraction(1, 10**6))
    if whole:
        return math.floor(value + slack + Fraction(1, 10**6))
    # Seven significant digits, rounded up.
    step = Fraction(10) ** (math.floor(math.log10(abs(value) or 1)) - 6)
    return plain(math.ceil((value + slack) / step) * step)
