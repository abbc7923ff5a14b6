"""One bound for one instance."""

import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Real

from relax.bounding.materials import added_up, split
from relax.bounding.result import Interrupted, Result
from relax.bounding.status import Status, report_to
from relax.functions import DualFeasibleFunction
from relax.instance import Instance
from relax.methods import METHODS
from relax.methods.run import Run
from relax.methods.scheduler import Scheduler
from relax.methods.steps import Step
from relax.plumbing.clock import Deadline
from relax.plumbing.errors import InputError
from relax.plumbing.text import quoted
from relax.problems import PROBLEMS
from relax.proofs.progress import Progress
from relax.scales.conservative import ConservativeScale, as_row, check_overlaps
from relax.scales.source import SOURCES, Source

SOLVERS = ("cbc", "highs")
#: With `exact`, the method's part of the time.
_SHARE_BEFORE_EXACT = 0.5
#: So many materials take turns at once; each of their steps is a thread.
_MATERIALS_AT_ONCE = 16


def bound(
    instance: Instance,
    problem: str,
    *,
    method: str = "auto",
    scales: str = "generated",
    time_limit: float = 10,
    solver: str = "cbc",
    pack: bool | None = None,
    exact: bool = False,
    functions: Sequence[DualFeasibleFunction] = (),
    own_scales: Sequence[ConservativeScale] = (),
    overlaps: Iterable[tuple[int, int, int]] = (),
    threads: int = 1,
    callback: Callable[[Status], object] | None = None,
) -> Result:
    """Bound `problem` ("okp", "obpp", "spp" or "opp") by a `method` applied to a source of `scales`.

    `pack` says whether to look for a packing too; by default `auto`, `search` and `milp` do. `exact` hands
    what is left of the gap to CP-SAT. `functions` and `own_scales` join the source once they have been tested
    on this instance. For OPP, `overlaps` are fixed edges (axis, box, box), all counted from 0. `auto` runs up to
    `threads` steps at once. `callback` gets a `Status` whenever the bound or the packing improves.
    """
    check_options(problem, method, scales, time_limit, solver, threads)
    if not isinstance(instance, Instance):
        raise InputError(f"bound takes one Instance, not {type(instance).__name__}; relax.read returns a list of them")
    if callable(functions) or not all(map(callable, functions)):
        raise InputError("functions must be a list of callables")
    definition, methods, edges = PROBLEMS[problem], METHODS[problem], check_overlaps(instance, overlaps)
    if edges and not definition.decides:
        raise InputError("fixed overlaps apply to opp only")
    chosen = methods.by_name[method]
    wants_packing = exact or (chosen.packs if pack is None else pack)
    afterwards = [methods.pack] * (wants_packing and not chosen.packs) + [methods.exact] * exact
    for step in afterwards:
        step.load()  # a missing extra is reported before any work is done
    deadline, runs = Deadline(time_limit), {}
    for material, (part, part_scales) in split(instance, definition, own_scales).items():
        grid = definition.grid(part, merge=not edges and not own_scales)
        progress = Progress(definition, grid, deadline, solver, edges, checking_allowance(time_limit))
        source = Source(grid, SOURCES[scales], deadline, functions, [as_row(scale, grid) for scale in part_scales])
        runs[material] = Run.of(progress, source)
        methods.start.load()(runs[material])

    def result() -> Result:
        trusts = chosen.trusts_solver or exact
        parts = {
            material: Result.of(run.progress, method, scales, trusts_solver=trusts, with_packing=wants_packing)
            for material, run in runs.items()
        }
        return added_up(instance, parts) if len(parts) > 1 else parts[None]

    try:
        if callback:
            report_to(callback, [run.progress for run in runs.values()])
        with deadline.share(_SHARE_BEFORE_EXACT if exact else 1):
            _run_steps(chosen.steps, list(runs.values()), threads)
        for step in afterwards:
            _run_steps([step], list(runs.values()), threads)
    except KeyboardInterrupt:
        for run in runs.values():
            run.progress.complete = False
            run.progress.warn("interrupted; this is the best bound so far")
        raise Interrupted(result()) from None
    return result()


def check_options(problem: str, method: str, scales: str, time_limit: float, solver: str, threads: int = 1) -> None:
    methods = tuple(METHODS[problem].by_name) if problem in METHODS else ()
    choices = [("problem", problem, tuple(PROBLEMS)), ("scales", scales, tuple(SOURCES)), ("solver", solver, SOLVERS)]
    for what, value, allowed in [*choices, (f"the method for {problem}", method, methods)]:
        if value not in allowed:
            raise InputError(f"{what} must be one of {', '.join(allowed)}, not {quoted(value)}")
    if not isinstance(time_limit, Real) or math.isnan(time_limit) or time_limit <= 0:
        raise InputError(f"the time limit must be a number of seconds above zero, not {quoted(time_limit)}")
    if not isinstance(threads, int) or threads < 1:
        raise InputError(f"threads must be a whole number from 1, not {quoted(threads)}")


def checking_allowance(time_limit: float) -> float:
    """The seconds that a proof may take to check.

    It stays within the checker's default limit unless the run is long.
    """
    return max(40, min(4 * time_limit, 200), time_limit)


def _run_steps(steps: Sequence[Step], runs: Sequence[Run], threads: int) -> None:
    """Each batch of runs gets an equal part of the time that the earlier ones leave."""
    waiting = [run for run in runs if not run.progress.settled]
    size = _MATERIALS_AT_ONCE if len(steps) > 1 else 1
    while waiting:
        batch, waiting = waiting[:size], waiting[size:]
        with batch[0].deadline.share(len(batch) / (len(batch) + len(waiting))):
            if len(steps) > 1:
                Scheduler(batch, steps, threads).run()
            else:
                steps[0].load()(batch[0])
