"""Running the parts into which an instance has been split, under one time limit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from relax.algorithms.run import Run
from relax.instance import Instance, Number
from relax.packing.gravity import let_down
from relax.plumbing import ledger
from relax.plumbing.caching import cached_property
from relax.plumbing.clock import Deadline
from relax.plumbing.params import Count, Params, Share
from relax.portfolio.scheduler import run_method
from relax.problems import PROBLEMS
from relax.proofs.progress import Progress
from relax.results.result import Result
from relax.scales.conservative import ConservativeScale, as_row
from relax.scales.source import Source
from relax.solve.earlier import Earlier, take_packing, take_proof
from relax.solve.ladder import Ladder
from relax.solve.options import Options
from relax.solve.status import Tally


class PartParams(Params):
    #: The method's part of the time, if `exact` follows; and that of the best scale, if a method follows.
    first_share: Share = 0.5
    #: So many parts take turns at once; each of their steps is a thread.
    at_once: Count = 16
    #: So many parts are prepared, and get their first bounds, however little time there is.
    always_prepared: Count = 4


PARAMS = PartParams()


@dataclass(eq=False)
class Part:
    """An instance that is bounded on its own. Parts can be many, so each is prepared only when its turn comes."""

    instance: Instance
    own_scales: Sequence[ConservativeScale] = ()
    earlier: Earlier = field(default_factory=Earlier)
    run: Run | None = None

    def prepare(self, options: Options, deadline: Deadline, parts: int) -> Run:
        problem = PROBLEMS[options.problem].variant_for(self.instance)
        grid = problem.grid(self.instance, merge=not options.overlaps and not self.own_scales)
        allowance = options.checking_allowance / parts
        progress = Progress(problem, grid, deadline, options.solver, options.overlaps, allowance)
        if problem.maximises and options.goal.cutoff is not None:
            progress.cutoff = math.floor(progress.to_steps(options.goal.cutoff))
        rows = [as_row(scale, grid) for scale in self.own_scales]
        run = Run.of(progress, Source(grid, options.recipe, deadline, options.functions, rows))
        progress.listeners.append(ledger.count_gain)
        with ledger.charged_to("volume"):
            options.methods.start(run)
        self.run = run
        with ledger.charged_to("start"):
            if self.earlier.packing:
                take_packing(run, self.earlier.packing)
            if self.earlier.record:
                with deadline.share(1):
                    take_proof(run, self.earlier.record)
        return run

    def result(self, options: Options) -> Result | None:
        """None if its turn never came."""
        if self.run is None:
            return None
        progress = self.run.progress
        if progress.packing and not options.overlaps:
            progress.packing = let_down(progress.packing)  # which would change overlaps
        result = Result.of(progress, options.method, options.scales, options.chosen.value)
        if lp_solution := self.run.findings.lp_solution:
            result = replace(result, _lp=lp_solution())
        return result if options.packs or self.earlier.packing else replace(result, packing=None, packing_history=())


class Split:
    """It splits an instance into parts, and combines their results. This class leaves the instance whole."""

    def __init__(self, instance: Instance, options: Options, deadline: Deadline, earlier: Earlier) -> None:
        self.instance, self.options, self.deadline, self.earlier = instance, options, deadline, earlier
        self.parts: Sequence[Part] = [Part(instance, options.own_scales, earlier)]
        #: What holds for each part before it is run.
        self.first_bounds: Sequence[Number] = [0]

    def run(self) -> None:
        run_parts(self.parts, self.options, self.deadline, self.tally)

    @cached_property
    def tally(self) -> Tally:
        tally, earlier = Tally(self.options.goal, self.first_bounds, self.deadline, self.options.callback), self.earlier
        bound = earlier.result.certified_bound if earlier.result else None
        tally.note(bound, earlier.packing.value if earlier.packing else None, quietly=True)
        return tally

    def combine(self) -> Result:
        (part,) = self.parts
        if part.run is None:  # it was interrupted at once
            part.prepare(self.options, self.deadline, 1)
        result = part.result(self.options)
        assert result
        return result


def run_parts(parts: Sequence[Part], options: Options, deadline: Deadline, tally: Tally | None = None) -> None:
    """Each batch gets an equal share of the time that the earlier ones leave."""
    size = PARAMS.at_once if len(options.chosen.steps) > 1 else 1
    for first in range(0, len(parts), size):
        runs = []
        for number, part in enumerate(parts[first : first + size], first):
            if number < PARAMS.always_prepared or deadline.affords():
                runs.append(part.prepare(options, deadline, len(parts)))
                if tally:
                    tally.follow(number, runs[-1].progress)
        if not runs:
            return
        with deadline.share(len(runs) / (len(parts) - first)):
            _run_batch(runs, options, deadline)


def _run_batch(runs: Sequence[Run], options: Options, deadline: Deadline) -> None:
    ladders = [Ladder(run, options.methods, options.method, options.threads) for run in runs]
    with deadline.share(PARAMS.first_share if options.exact else 1):
        if options.method == "auto":
            _run_auto(runs, ladders, options, deadline)
        else:
            _in_turn([ladder.measure for ladder in ladders], deadline)
    if options.packs and not options.chosen.packs:
        _in_turn([partial(options.methods.pack, run) for run in runs if not run.progress.settled], deadline)
    if options.exact and options.methods.exact:
        with ledger.charged_to("cp-sat"):
            _in_turn([partial(options.methods.exact, run) for run in runs if not run.progress.settled], deadline)


def _run_auto(runs: Sequence[Run], ladders: Sequence[Ladder], options: Options, deadline: Deadline) -> None:
    """The parts share one scheduler."""
    if options.recipe.seeks_best:
        with deadline.share(PARAMS.first_share):
            _in_turn([ladder.seek_best_scale for ladder in ladders], deadline)
    run_method(options.chosen, runs, options.threads)
    if not options.recipe.refutes and not options.switched_off:
        _in_turn([ladder.fill_in for ladder in ladders], deadline)


def _in_turn(tasks: Sequence[Callable[[], None]], deadline: Deadline) -> None:
    for number, task in enumerate(tasks):
        with deadline.share(1 / (len(tasks) - number)):
            task()
