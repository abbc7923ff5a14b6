"""Giving steps turns, with more for those that have been gaining.

Each step has a thread, so it is written as a plain loop and can be paused anywhere. Only `threads` of them hold a turn
at a time. Turns are counted in estimated work and never by the clock, so with one thread a run is repeatable.
"""

import threading
from collections.abc import Sequence
from contextvars import copy_context

from relax.algorithms.run import Run
from relax.plumbing import ledger
from relax.plumbing.caching import cached_property
from relax.plumbing.clock import POLL_SECONDS, TURN, OutOfTime
from relax.plumbing.params import Amount, Params, Share
from relax.portfolio.steps import Method, Step, work_before


class TurnParams(Params):
    """Work is in estimated seconds."""

    #: A turn lasts this share of all work so far, so that every step gets to try early, and later ones switch seldom.
    turn_share: Share = 0.05
    shortest_turn: Amount = 0.002
    longest_turn: Amount = 0.05
    #: A step that has just gained has its share multiplied by 1 + bonus.
    bonus: Amount = 3
    #: The bonus halves whenever the step has worked, without a gain, for this part of what it had done until its last.
    half_life_share: Share = 0.5
    shortest_half_life: Amount = 0.05


PARAMS = TurnParams()


class _Job:
    """One step on one run.

    The job with the least `charge` is next: its work so far, each part divided by its weight.
    """

    def __init__(self, scheduler: "Scheduler", run: Run, step: Step) -> None:
        self.scheduler, self.run, self.step = scheduler, run, step
        self.work = self.charge = self.turn_left = 0.0
        #: What `work` was at the last gain.
        self.gained_at: float | None = None
        self.thread: threading.Thread | None = None
        self.has_turn = self.cancelled = False
        self.cores, self.most_cores = 1, scheduler.threads if step.spreads else 1
        self._factor = step.factor(run) if step.factor else 1
        self.go = threading.Semaphore(0)

    @cached_property
    def due_at(self) -> float:
        """A run on weaker scales ends with its steps for the bound, so those do not wait."""
        if not (self.step.only_packs or self.run.source.recipe.refutes):
            return 0
        return work_before(self.step.after, self.run) / self._factor

    @property
    def weight(self) -> float:
        factor = self.step.few_boxes_factor
        share = self.step.share * self._factor * (factor if factor != 1 and self.run.has_few_boxes else 1)
        if self.gained_at is None:
            return share
        half_life = max(PARAMS.shortest_half_life, PARAMS.half_life_share * self.gained_at)
        return share * float(1 + PARAMS.bonus * 0.5 ** ((self.work - self.gained_at) / half_life))

    def count(self, work: float) -> None:
        self.work += work
        self.charge += work / self.weight
        self.turn_left -= work

    def pause(self) -> None:
        if self.turn_left < 0 and not self.cancelled:
            with ledger.charged_to(None):
                self.scheduler.end_turn(self)
                self.go.acquire()
        self.end_if_cancelled()

    def end_if_cancelled(self) -> None:
        if self.cancelled:
            raise OutOfTime


class Scheduler:
    def __init__(self, runs: Sequence[Run], steps: Sequence[Step], threads: int) -> None:
        """Several runs are the materials of one instance."""
        self._runs, self.threads = runs, threads
        self._all = [
            _Job(self, run, step) for run in runs for step in steps if not step.algorithm or step.algorithm.is_on
        ]
        #: Those that may yet give more.
        self._jobs = list(self._all)
        self._lock, self._over = threading.RLock(), threading.Event()
        self._error: BaseException | None = None

    @ledger.charged_to(None)
    def run(self) -> None:
        """Return when every run is settled or has no step left. Raise `OutOfTime` at the limit."""
        self._context = copy_context()
        for run in self._runs:
            run.progress.listeners.append(self._on_gain)
        try:
            with self._lock:
                self._hand_out_turns()
            while not self._over.wait(POLL_SECONDS):
                pass
        finally:
            with self._lock:
                self._cancel(self._jobs)
            for job in self._all:
                if job.thread:
                    job.thread.join()
            for run in self._runs:
                run.progress.listeners.remove(self._on_gain)
        if self._error:
            raise self._error

    def end_turn(self, job: _Job) -> None:
        with self._lock:
            job.has_turn = False
            self._hand_out_turns()

    def _on_gain(self) -> None:
        if isinstance(job := TURN.get(), _Job):
            job.gained_at = job.work
            if job.run.progress.settled:
                with self._lock:
                    self._cancel([other for other in self._jobs if other.run.progress is job.run.progress])

    def _work(self, job: _Job) -> None:
        TURN.set(job)
        try:
            with ledger.charged_to(job.step.algorithm.name if job.step.algorithm else None):
                job.step.function(job.run.for_another_step())
        except BaseException as error:
            with self._lock:
                if not (job.cancelled and isinstance(error, OutOfTime)):
                    self._error = error if isinstance(self._error, OutOfTime | None) else self._error
                    self._cancel(self._jobs)
        finally:
            with self._lock:
                self._jobs = [other for other in self._jobs if other is not job]
                self.end_turn(job)

    def _hand_out_turns(self) -> None:
        self._cancel([job for job in self._jobs if not self._is_needed(job)])
        work = sum(job.work for job in self._all)
        while sum(job.cores for job in self._all if job.has_turn) < self.threads and (job := self._next(work)):
            if job.has_turn:
                job.cores += 1
                continue
            job.has_turn, job.cores = True, 1
            job.turn_left = min(PARAMS.longest_turn, max(PARAMS.shortest_turn, PARAMS.turn_share * work))
            if job.thread:
                job.go.release()
            else:  # it starts level with the others, and does not catch up on what it has missed
                job.charge = min((other.charge for other in self._jobs if other.thread), default=0)
                job.thread = threading.Thread(target=self._context.copy().run, args=(self._work, job), daemon=True)
                job.thread.start()
        if not self._jobs:
            self._over.set()

    def _next(self, work: float) -> _Job | None:
        """A step that spreads may get a further core. If no waiting step is due yet, the one that will be first."""
        waiting = [job for job in self._jobs if not job.has_turn or (job.work and job.cores < job.most_cores)]
        due = [job for job in waiting if job.thread or job.due_at <= work]
        if not due and any(job.has_turn for job in self._jobs):
            return None
        return min(due, key=lambda job: job.charge) if due else min(waiting, key=lambda job: job.due_at, default=None)

    def _is_needed(self, job: _Job) -> bool:
        progress = job.run.progress
        if job.step.only_packs and not job.run.source.recipe.refutes:
            return any(other.run.progress is progress and not other.step.only_packs for other in self._jobs)
        return not progress.settled

    def _cancel(self, jobs: Sequence[_Job]) -> None:
        for job in jobs:
            job.cancelled = True
            job.go.release()
        self._jobs = [job for job in self._jobs if not job.cancelled]


def run_method(method: Method, runs: Sequence[Run], threads: int) -> None:
    for run in runs:
        if method.opening and not run.progress.settled:
            method.opening(run)
    run_steps(method.steps, runs, threads)


def run_steps(steps: Sequence[Step], runs: Sequence[Run], threads: int) -> None:
    """A single step takes one run, in the caller's thread. Several take turns, until the runs are settled."""
    if len(steps) == 1:
        steps[0].function(runs[0])
    elif waiting := [run for run in runs if not run.progress.settled]:
        Scheduler(waiting, steps, threads).run()
