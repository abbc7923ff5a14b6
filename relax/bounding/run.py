"""One bound for one instance."""

import math
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from numbers import Real

from relax.bounding.materials import added_up
from relax.bounding.result import Interrupted, Result
from relax.functions import DualFeasibleFunction
from relax.instance import PROBLEMS, Instance
from relax.instance.grid import IntegerGrid
from relax.instance.numbers import show
from relax.methods import METHODS
from relax.plumbing.clock import Deadline
from relax.plumbing.errors import InputError
from relax.plumbing.text import counted, quoted
from relax.proofs.progress import Progress
from relax.proofs.steps import Inequality, Misfit, Surrogate
from relax.relaxations import strip
from relax.relaxations.fractional import prove_fractional
from relax.scales.conservative import ConservativeScale, as_row, check_overlaps
from relax.scales.source import SOURCES, Source

SOLVERS = ("cbc", "highs")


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
) -> Result:
    """Bound `problem` ("okp", "obpp", "spp" or "opp") by a `method` applied to a source of `scales`.

    `pack` says whether to look for a packing too; by default `auto`, `search` and `milp` do. `exact` hands
    what is left of the gap to CP-SAT. `functions` and `own_scales` join the source once they have been tested
    on this instance. For OPP, `overlaps` are fixed edges (axis, box, box), all counted from 0.
    """
    check_options(problem, method, scales, time_limit, solver)
    if not isinstance(instance, Instance):
        raise InputError(f"bound takes one Instance, not {type(instance).__name__}; relax.read returns a list of them")
    if callable(functions) or not all(map(callable, functions)):
        raise InputError("functions must be a list of callables")
    edges = check_overlaps(instance, overlaps)
    if edges and problem != "opp":
        raise InputError("fixed overlaps apply to opp only")
    chosen = METHODS[problem][method]
    wants_packing = exact or (chosen.packs if pack is None else pack)
    # Loading may compile, which is no part of the time limit.
    steps: list[Callable[[Progress, Source], None]] = [_with_share(chosen.load(), 0.5) if exact else chosen.load()]
    if wants_packing and not chosen.packs:
        steps.append(import_module("relax.methods.packing").pack)
    if exact:
        steps.append(import_module("relax.methods.exact").close_gap)
    deadline = Deadline(time_limit)
    runs = {}
    for material, (part, part_scales) in _parts(instance, problem, own_scales).items():
        grid = prepare(part, problem, merge=not edges and not own_scales)
        progress = Progress(problem, grid, deadline, solver, edges, min(120, max(40, 4 * time_limit)))
        source = Source(grid, SOURCES[scales], deadline, functions, [as_row(scale, grid) for scale in part_scales])
        _start(progress, source)
        runs[material] = progress, source

    def result() -> Result:
        trusts = chosen.trusts_solver or exact
        parts = {
            material: Result.of(progress, method, scales, trusts_solver=trusts, with_packing=wants_packing)
            for material, (progress, _) in runs.items()
        }
        return added_up(instance, parts) if len(parts) > 1 else parts[None]

    try:
        for done, (progress, source) in enumerate(runs.values()):
            with deadline.share(1 / (len(runs) - done)):
                for step in steps:
                    if not progress.settled:
                        step(progress, source)
    except KeyboardInterrupt:
        for progress, _ in runs.values():
            progress.complete = False
            progress.warn("interrupted; this is the best bound so far")
        raise Interrupted(result()) from None
    return result()


def _parts(
    instance: Instance, problem: str, own_scales: Sequence[ConservativeScale]
) -> dict[str | None, tuple[Instance, Sequence[ConservativeScale]]]:
    """The instance and the user's scales for each material that is bounded on its own."""
    if problem != "obpp" or len(instance.materials) == 1:
        return {None: (instance, own_scales)}
    whole = prepare(instance, problem, merge=False)  # so that an error names the box by its place in the whole
    for scale in own_scales:
        as_row(scale, whole)
    parts: dict[str | None, tuple[Instance, Sequence[ConservativeScale]]] = {}
    for material, boxes in instance.materials.items():
        part = instance.with_only(boxes)
        parts[material] = part, [ConservativeScale(part, [s.sizes[box] for box in boxes], s.name) for s in own_scales]
    return parts


def check_options(problem: str, method: str, scales: str, time_limit: float, solver: str) -> None:
    choices = [("problem", problem, PROBLEMS), ("scales", scales, tuple(SOURCES)), ("solver", solver, SOLVERS)]
    for what, value, allowed in [*choices, (f"the method for {problem}", method, tuple(METHODS.get(problem, ())))]:
        if value not in allowed:
            raise InputError(f"{what} must be one of {', '.join(allowed)}, not {quoted(value)}")
    if not isinstance(time_limit, Real) or math.isnan(time_limit) or time_limit <= 0:
        raise InputError(f"the time limit must be a number of seconds above zero, not {quoted(time_limit)}")


def prepare(instance: Instance, problem: str, *, merge: bool = True) -> IntegerGrid:
    """The grid, unless the problem has no solution for a plain reason."""
    grid = IntegerGrid.of(instance, problem, merge=merge)
    limit = instance.max_weight
    if grid.misfits and problem in ("obpp", "spp"):
        heavy = limit is not None and instance.boxes[grid.misfits[0]].weight > limit
        turning = ", and may not be turned" if len(instance.boxes[grid.misfits[0]].orientations()) == 1 else ""
        cause = "is over the weight limit" if heavy else f"does not fit in the container{turning}"
        raise InputError(f"{instance.label(grid.misfits[0])} {cause}", ("boxes", grid.misfits[0]))
    if problem == "spp" and limit is not None and sum(box.weight * box.copies for box in instance.boxes) > limit:
        raise InputError(f"the boxes together are over the strip's weight limit of {show(limit)}")
    return grid


def _with_share(run: Callable[[Progress, Source], None], share: float) -> Callable[[Progress, Source], None]:
    def limited(progress: Progress, source: Source) -> None:
        with progress.deadline.share(share):
            run(progress, source)

    return limited


def _start(progress: Progress, source: Source) -> None:
    """The bounds that hold however little time there is."""
    grid, problem = progress.grid, progress.problem
    required = [box for box in grid.misfits if problem == "opp" or grid.instance.boxes[box].min_copies]
    if required:
        progress.prove(2 if problem == "opp" else -1, Misfit(required[0]))
        return
    if grid.misfits:
        unusable = counted(len(grid.misfits), "box type")
        progress.warn(f"left out {unusable} too large or too heavy, such as {grid.instance.label(grid.misfits[0])}")
    if problem == "spp":
        strip.height_by_tallest(progress)
    for row in source.fixed:
        if problem == "okp":
            prove_fractional(progress, Surrogate([(1, row)]))
        elif problem == "spp":
            strip.height_by_row(progress, row)
        else:
            progress.prove_containers(Inequality.of_row(row))
    if problem == "okp" and not progress.bound and not grid.min_copies.any():
        progress.offer([(grid.sizes[:0], 1)])
