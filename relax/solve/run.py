"""One bound for one instance: check, split, run, combine."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

from relax.functions import DualFeasibleFunction
from relax.instance import Instance
from relax.packing.packing import Packing
from relax.plumbing.blas import on_one_core
from relax.plumbing.errors import InputError
from relax.plumbing.ledger import Ledger, keeping
from relax.problems import PROBLEMS
from relax.results.result import Interrupted, Result
from relax.results.usage import uses_in
from relax.scales.conservative import ConservativeScale, check_overlaps
from relax.solve.choices import ByChoice
from relax.solve.earlier import Earlier
from relax.solve.materials import ByMaterial
from relax.solve.options import Options
from relax.solve.parts import Split
from relax.solve.status import Status


def bound(
    instance: Instance,
    problem: str,
    *,
    method: str = "auto",
    scales: str = "generated",
    time_limit: float | None = None,
    solver: str = "cbc",
    pack: bool | None = None,
    exact: bool = False,
    functions: Sequence[DualFeasibleFunction] = (),
    own_scales: Sequence[ConservativeScale] = (),
    overlaps: Iterable[tuple[int, int, int]] = (),
    threads: int = 1,
    callback: Callable[[Status], object] | None = None,
    start: Packing | Result | None = None,
    cutoff: Any = None,
    gap: Any = None,
    work_limit: float | None = None,
    seed: int = 0,
    without: Sequence[str] = (),
) -> Result:
    """Bound one instance, by a method applied to a source of scales.

    Args:
        instance: The container and the boxes.
        problem: "okp" (knapsack), "obpp" (bin packing), "spp" (strip packing) or "opp" (do all boxes fit?).
        method: The relaxation that is solved. Every problem has "auto" and "closed-form".
        scales: The source of conservative scales, such as "volume", "paper", "dff", "generated" or "best". Sources and
            families can be added and subtracted, as in "dff-counting".
        time_limit: In seconds; by default 10, or none if there is a `work_limit`. Compiling does not count.
        solver: "cbc" or "highs". It solves the PuLP models of the methods "lp" and "milp".
        pack: Whether to look for a packing too. By default "auto", "search" and "milp" do.
        exact: Whether CP-SAT gets half the time, to close the gap. What it rules out is not certified.
        functions: Dual feasible functions of your own. Each is tested on this instance, and then joins the source.
        own_scales: Conservative scales of your own, which are tested likewise.
        overlaps: For OPP: pairs of boxes that must overlap on an axis, each as (axis, box, box), all counted from 0.
        threads: How many cores the steps of "auto" share. With more than one, a run is not repeatable.
        callback: Gets a `Status` whenever the bound or the packing improves. It may be called from another thread.
        start: A `Packing` or an earlier `Result` for this instance. The run ends with a packing and a certified bound
            that are no worse.
        cutoff: Stop once it is settled whether the optimum is better than this number.
        gap: Stop once the certified bound is within so many percent of a packing.
        work_limit: In about the seconds of a quick machine, but counted and not measured. With one thread, a run that
            only this limits is repeatable.
        seed: Of the random choices.
        without: Algorithms of "auto" to switch off, by the names that `relax.steps` gives.

    Raises:
        InputError: An option is wrong, or the instance has no solution for a plain reason.
        Interrupted: On Ctrl-C. It holds the result so far.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"bound takes one Instance, not {type(instance).__name__}; relax.read returns a list of them")
    given: dict[str, Any] = locals() | {"overlaps": check_overlaps(instance, overlaps)}
    options = Options(**{option.name: given[option.name] for option in fields(Options)})
    ledger = Ledger(int(seed), frozenset(options.switched_off))
    with on_one_core():
        split = _split(instance, options, Earlier.of(start, instance, options))
        try:
            with keeping(ledger):
                split.run()
        except KeyboardInterrupt:
            raise Interrupted(_as_interrupted(_combine(split, ledger))) from None
    return _combine(split, ledger)


def _split(instance: Instance, options: Options, earlier: Earlier) -> Split:
    problem, deadline = PROBLEMS[options.problem], options.deadline()
    if problem.decides and instance.containers:
        return ByChoice(instance, options, deadline, earlier)
    if problem.many_containers and len(instance.materials) > 1:
        return ByMaterial(instance, options, deadline, earlier)
    return Split(instance, options, deadline, earlier)


def _combine(split: Split, ledger: Ledger) -> Result:
    result = replace(split.combine(), steps=uses_in(ledger))
    if split.earlier != Earlier():
        result = split.earlier.kept_in(result)
    verdict = split.options.goal.beats_cutoff(result.certified_bound, result.packing_value)
    result = replace(result, beats_cutoff=split.tally.beats_cutoff if verdict is None else verdict)
    if _is_final(result):
        return replace(result, status="complete") if result.certified else result
    reached = split.tally.reached or split.options.goal.reached(result.certified_bound, result.packing_value)
    return replace(result, status=reached) if reached else result


def _is_final(result: Result) -> bool:
    """An optimal bound may still have more to gain before rounding."""
    is_exact = result.solved or result.unrounded in (None, result.bound)
    return (result.optimal and is_exact) or result.answer in ("yes", "no")


def _as_interrupted(result: Result) -> Result:
    status = "complete" if _is_final(result) else "time_limit"
    return replace(result, status=status, warnings=(*result.warnings, "interrupted; this is the best bound so far"))
