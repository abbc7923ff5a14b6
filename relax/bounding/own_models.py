"""The PuLP models for users to inspect and extend, and a safe way to solve them."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import pulp

from relax.bounding.plugin import BUILDING
from relax.bounding.result import Result, file_warnings
from relax.bounding.run import bound, check_options
from relax.instance import Instance, Number
from relax.instance.numbers import plain
from relax.plumbing.clock import Deadline, OutOfTime
from relax.plumbing.errors import InputError, SolverError
from relax.problems import OBPP, OKP, Problem
from relax.proofs.progress import Progress
from relax.relaxations.knapsack_lp import KnapsackLp, tighten
from relax.relaxations.models.knapsack import KnapsackModel
from relax.relaxations.models.row_generation import Model, rounds
from relax.relaxations.models.solution import Solution
from relax.relaxations.models.solver import solve
from relax.relaxations.models.vector_packing import VectorPackingModel
from relax.scales.source import SOURCES, Source

#: Within a comparison, the share of a row's time that `okp_model` and `obpp_model` may take.
_BUILDING_SHARE = 0.5


class _NoBoundInTime(SolverError, OutOfTime):
    pass


def okp_model(
    instance: Instance, scales: str = "generated", *, integer: bool = True, time_limit: float = 5
) -> KnapsackModel:
    """The multi-dimensional knapsack, unsolved, with the rows that its LP needs. `solve_model` adds further ones.

    Looking for those rows takes up to `time_limit`, and counts in the `seconds` of the model's first result.
    """
    source, deadline = _source(instance, OKP, scales, time_limit)
    for box in source.grid.misfits:
        if instance.boxes[box].min_copies:
            raise InputError(f"{instance.label(box)} is required, but does not fit")
    if not source.grid.types:
        raise InputError("no box fits in the container, so there is nothing to model")
    lp = KnapsackLp(source.grid, source.fixed)
    with suppress(OutOfTime):
        tighten(Progress(OKP, source.grid, deadline), replace(source, deadline=deadline), lp)
    model = KnapsackModel(source, [*source.fixed, *lp.binding], integer=integer)
    model.building_seconds = deadline.elapsed
    return model


def obpp_model(
    instance: Instance, scales: str = "generated", *, containers: int | None = None, time_limit: float = 10
) -> VectorPackingModel:
    """Vector packing, unsolved, with the rows behind L_OBPP. `solve_model` adds further ones.

    `containers` is how many the model may use: by default as many as the built-in packer needs. Give more if
    your own constraints may call for more. `time_limit` is as for `okp_model`.
    """
    source, deadline = _source(instance, OBPP, scales, time_limit)
    options: dict[str, Any] = {"pack": containers is None, "time_limit": max(deadline.remaining, 1e-9)}
    known = bound(instance, "obpp", method="closed-form", scales=scales, **options)
    count = containers or int(known.packing_value or instance.box_count)
    rows = [*source.fixed, *source.largest(source.grid.copies, 3)]
    model = VectorPackingModel(source, rows, max(count, int(known.bound or 0)), int(known.bound or 0))
    model.building_seconds = deadline.elapsed
    return model


def solve_model(model: Any, instance: Instance, *, time_limit: float = 10, solver: str = "cbc") -> Result:
    """The dual bound of a model from `okp_model` or `obpp_model`, or of any `pulp.LpProblem`. It is not certified.

    A problem that maximises is taken for an OKP relaxation, and one that minimises for an OBPP relaxation.
    """
    check_options("okp", "milp", "volume", time_limit, solver)
    result = solve_within(model, instance, solver, Deadline(time_limit))
    if isinstance(model, Model):
        result, model.building_seconds = replace(result, seconds=result.seconds + model.building_seconds), 0
    return result


def solve_within(model: Any, instance: Instance, solver: str, deadline: Deadline) -> Result:
    problem = model.problem if isinstance(model, Model) else model
    if not isinstance(problem, pulp.LpProblem) or problem.objective is None:
        raise InputError(f"a model must be a PuLP problem with an objective, not {type(model).__name__}")
    upper = problem.sense == pulp.LpMaximize
    solutions: list[Solution] = []
    finished = False
    with suppress(OutOfTime):
        solutions += rounds(model, solver, deadline) if isinstance(model, Model) else [solve(problem, solver, deadline)]
        finished = solutions[-1].status == "optimal"
    if solutions and solutions[-1].status == "infeasible":
        raise SolverError(f"{solver} calls the model infeasible, which gives no bound")
    bounds = [_outward(problem, solution, upper) for solution in solutions if solution.bound is not None]
    if not bounds:
        raise _NoBoundInTime(f"{solver} found no bound within the time limit")
    status = "complete" if finished else "time_limit"
    best, relaxed = (min(bounds), OKP) if upper else (max(bounds), OBPP)
    warnings = tuple(file_warnings(instance, relaxed, best))
    return Result(instance, relaxed.name, "own", "own", best, status, False, deadline.elapsed, warnings=warnings)


def _source(instance: Instance, problem: Problem, scales: str, time_limit: float) -> tuple[Source, Deadline]:
    check_options(problem.name, "milp", scales, time_limit, "cbc")
    row = BUILDING.get()
    deadline = Deadline(min(time_limit, _BUILDING_SHARE * row.remaining) if row else time_limit)
    return Source(problem.grid(instance, merge=False), SOURCES[scales]), deadline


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
