"""OBPP by vector packing: as the set-covering LP, and as a MILP."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from relax.algorithms.bin_packing.closed_form import quick_closed_form
from relax.algorithms.bin_packing.stock import Stock
from relax.algorithms.bin_packing.supply import Supply
from relax.algorithms.bin_packing.value_correction import pack
from relax.algorithms.branch_and_price.column_generation import ColumnGeneration
from relax.algorithms.branch_and_price.covering_value import attain_whole_numbers, converge
from relax.algorithms.covering.master_lp import Duals
from relax.algorithms.enumeration.cut_pool import TooLarge
from relax.algorithms.run import Run
from relax.cells.okp_lp import surviving_the_solver
from relax.cells.vector_dive import dive
from relax.plumbing.arrays import for_a_solver
from relax.plumbing.column_generation import Stop
from relax.plumbing.errors import InputError, SolverError
from relax.plumbing.params import Count, Params, Share
from relax.problems.least_cost import usable_stock
from relax.relaxations.closed_form import greatest_volume
from relax.relaxations.models.row_generation import rounds
from relax.relaxations.models.solution import Solution
from relax.relaxations.models.solver import solve
from relax.relaxations.models.vector_packing import KindsModel, VectorPackingModel, covering_problem
from relax.scales.recipes import SOURCES
from relax.scales.row import Row
from relax.scales.separation import Separator


class CellParams(Params):
    #: Of the time that is left: for the closed form, the LP, the LP with its dive, and the assignment model.
    closed_form_share: Share = 0.3
    lp_share: Share = 0.9
    dive_share: Share = 0.85
    solver_share: Share = 0.7
    #: For the LP's fraction, once its bound is known, where a local search makes it an estimate in any case.
    estimate_share: Share = 0.05
    #: Of value correction: for the LP's first columns, and before a solver's value is confirmed.
    attempts: tuple[Count, Count] = (5, 40)


PARAMS = CellParams()


def _covering(run: Run) -> ColumnGeneration | None:
    """The LP, to start from a packing."""
    pack(run, PARAMS.attempts[0])
    try:
        return ColumnGeneration(run, subsets=False, supply=Supply(run))
    except TooLarge:
        if not run.progress.ruled_out:
            run.progress.warn("the instance is too large for vector packing, so this is the closed-form bound")
        return None


def _start_lp(run: Run) -> ColumnGeneration | None:
    """The closed form, and the LP with the columns of a packing."""
    progress, stock = run.progress, Stock.of(run)
    if stock.is_list:
        quick_closed_form(run)
    else:
        with progress.deadline.share(PARAMS.closed_form_share):
            greatest_volume(progress, Separator(run.source))
    if covering := _covering(run):
        for kind, layout, _ in stock.best:
            covering.master.add(kind, run.grid.selection_in(layout)[None, :], fits=True)
    return covering


def rounded_lp(run: Run) -> None:
    """The part of `lp` that gives its bound. With one kind of container, the rest only finds the fraction."""
    if Stock.of(run).is_list:
        lp(run)
    elif covering := _start_lp(run):
        covering.run(1)


def lp(run: Run) -> None:
    """Column generation gives the exact value. The solver then gets the columns, and its duals are priced too."""
    progress, stock, copies = run.progress, Stock.of(run), run.grid.copies
    if (covering := _start_lp(run)) is None:
        return
    with progress.deadline.share(PARAMS.lp_share):
        covering.run(1)
        if stock.is_list:
            attain_whole_numbers(run, covering)
        else:
            is_estimate = Separator(run.source).is_bilinear and not run.source.recipe.seeks_best
            with progress.deadline.share(PARAMS.estimate_share if is_estimate else 1):
                converge(run, covering)
    costs = [for_a_solver(progress.from_steps(cost)) for cost in stock.costs]
    progress.model = covering_problem(*covering.master.surviving, copies, costs, stock.limited)
    with surviving_the_solver(progress):
        solution = solve(progress.model, progress.solver, progress.deadline) if any(costs) else None
        if solution and solution.status == "infeasible" and progress.packing:
            raise SolverError(f"{progress.solver} calls a feasible model infeasible")
        if solution and solution.status == "optimal" and not (progress.settled or progress.is_solved("fraction")):
            covering.master.lp.ask(copies, stock.question)
            prices = np.array([solution.prices.get(f"cover_{kind}", 0) for kind in range(len(copies))])
            ceilings = np.array([cost + solution.prices.get(f"stock_{kind}", 0) for kind, cost in enumerate(costs)])
            if outcome := covering.price(Duals(prices / max(costs), ceilings / max(costs), np.zeros(0))):
                if isinstance(outcome, Stop) and outcome.result:
                    stock.require(outcome.result)
                covering.run(1)


def assignment_model(
    run: Run, of_each: int | None = None, rows: list[Row] | None = None
) -> VectorPackingModel | KindsModel:
    """With so many containers of each kind; by default as many as the best packing's cost would buy.

    With one kind, `rows` are further ones to start from.
    """
    stock, incumbent, source = Stock.of(run), run.progress.incumbent, run.source
    affordable = [incumbent // cost if cost and incumbent is not None else math.inf for cost in stock.costs]
    counts = [int(min(copies, of_each or most)) for copies, most in zip(stock.copies, affordable, strict=True)]
    if not stock.is_list:
        rows, bound = [*source.fixed, *source.largest(source.grid.copies, 3), *(rows or ())], run.progress.bound
        return VectorPackingModel(source, rows, max(of_each or counts[0], bound), bound)
    in_stock = usable_stock(run.grid.instance)
    parts = {
        index: (stock.kinds[kind].source.fork(), min(counts[kind], in_stock[index]))
        for kind in stock.usable
        for index in stock.kinds[kind].members
    }
    return KindsModel(run.grid, dict(sorted(parts.items())))


def milp(run: Run) -> None:
    """The LP's bound, and a dive for a solution that meets it; or else the solver, on the assignment model."""
    progress, stock, covering = run.progress, Stock.of(run), None
    with progress.deadline.share(PARAMS.dive_share):
        quick_closed_form(run)
        if covering := _covering(run):
            covering.run(1)
            dive(run, covering)
    if progress.ruled_out or not (progress.packing or stock.is_list):
        progress.complete = progress.ruled_out
        return
    is_open = progress.attained_on_listed != progress.bound and not progress.settled
    try:  # even if the cell is solved, since a result can write its model
        busiest = covering.master.pricers[stock.usable[0]].pool.used()[0][:10] if covering else []
        model = assignment_model(run, rows=busiest)
    except InputError as error:
        progress.warn(f"{error}, so this is the bound of its LP")
        return
    progress.model = model.problem
    if is_open:
        progress.complete = False
        with progress.deadline.share(PARAMS.solver_share), surviving_the_solver(progress):
            solution = _solve_in_rounds(run, model)
            if covering and solution.status == "optimal":
                _attain(run, covering, model.loads(solution))
    if progress.claimed is not None and progress.claimed > progress.bound:
        _confirm(run, progress.claimed)


def _solve_in_rounds(run: Run, model: VectorPackingModel | KindsModel) -> Solution:
    progress = run.progress
    for solution in rounds(model, progress.solver, progress.deadline):
        if solution.status == "infeasible":
            if progress.packing:
                raise SolverError(f"{progress.solver} calls a feasible model infeasible")
            progress.claim(Stock.of(run).search.impossible)
        elif solution.bound is not None:
            progress.claim(math.ceil(progress.to_steps(Fraction(solution.bound * (1 - 1e-7))) - Fraction(1, 10**6)))
    progress.complete = solution.status != "time_limit"
    return solution


def _attain(run: Run, covering: ColumnGeneration, loads: Sequence[tuple[int, Mapping[int, int]]]) -> None:
    """Test the solver's solution in integers. Each load has its container's index, and the copies of each box."""
    stock = Stock.of(run)
    kind_of = {index: number for number, kind in enumerate(stock.kinds) for index in kind.members or [0]}
    held = [
        (kind_of[index], np.array([copies.get(boxes[0], 0) for boxes in run.grid.members])) for index, copies in loads
    ]
    if (sum((selection for _, selection in held), 0 * run.grid.copies) == run.grid.copies).all():
        run.progress.attain(sum(stock.costs[kind] for kind, _ in held), covering.coverage_of(held))


def _confirm(run: Run, claimed: int) -> None:
    """Branching leaves no proof, so look for another one: the covering LP with every means of refutation.

    That may prove more than the cell's value, which is all that is taken from it.
    """
    progress, other = run.progress, run.progress.afresh(run.grid)
    other.take_bound(progress)
    strongest = Run.of(other, replace(run.source, recipe=SOURCES["generated"]))
    with run.deadline.share(1), suppress(TooLarge):
        if best := Stock.of(run).best:
            Stock.of(strongest).offer(best)
        pack(strongest, PARAMS.attempts[1])
        if run.grid.instance.containers:
            quick_closed_form(strongest)
        ColumnGeneration(strongest, subsets=True, supply=Supply(strongest)).run(2, enough=claimed)
    if best := Stock.of(strongest).best:
        Stock.of(run).offer(best)
    if other.proof and progress.claimed is not None:
        progress.prove(min(other.bound, claimed), other.proof)
