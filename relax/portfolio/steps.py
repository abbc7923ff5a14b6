"""What a step is, and what a method is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from relax.algorithms.catalogue import Algorithm
from relax.algorithms.run import Run
from relax.proofs.progress import Value

#: Steps with kernels of their own wait for so much work, in seconds, so that small runs never compile them.
LATER = 0.15
#: With up to so many boxes on offer, the first steps often settle a run.
_SMALL_INSTANCE = 20
_HURRY = 0.03

#: An amount of work, or what gives it for a run.
Wait = float | Callable[[Run], float]


def work_before(wait: Wait, run: Run) -> float:
    return wait(run) if callable(wait) else wait


def soon(after: float = LATER) -> Wait:
    """Almost at once; but only `after` so much work if the instance is small, or a knapsack in stages."""

    def wait(run: Run) -> float:
        may_end_early = run.is_knapsack_in_stages or run.grid.copies.sum() <= _SMALL_INSTANCE
        return after if may_end_early else _HURRY * after

    return wait


@dataclass(frozen=True)
class Step:
    #: None for the only step of a method.
    algorithm: Algorithm | None
    #: It goes on until it can never give more, and is paused wherever it checks the deadline.
    function: Callable[[Run], None]
    #: Its part of the work, against the other steps', while none of them is gaining.
    share: float = 1
    #: The work, in seconds, that the others do before it starts. A run that is settled sooner never compiles it.
    after: Wait = 0
    #: Whether it only looks for better packings. Such steps never end, so a run on weaker scales does not wait.
    only_packs: bool = False
    #: Its share is multiplied by this where boxes are few. The exact test then decides, and packs well too.
    few_boxes_factor: float = 1
    #: And by what this gives for the run, which is asked once. It also starts so many times sooner.
    factor: Callable[[Run], float] | None = None
    #: Whether it can use several cores at once.
    spreads: bool = False


packing_step = partial(Step, after=LATER, only_packs=True)


@dataclass(frozen=True)
class Method:
    #: A single step runs in the caller's thread. Several take turns.
    steps: tuple[Step, ...]
    #: The kind of value that its relaxation has, if it is a single relaxation.
    value: Value | None = None
    #: Whether a packing is looked for unless the caller says otherwise.
    packs: bool = False
    #: Whether it holds only for instances that ask for guillotine cuts.
    needs_cuts: bool = False
    #: The methods whose relaxations it includes.
    contains: tuple[str, ...] = ()
    #: Its part that is a local search, if the rest is exact on the listed rows and does not depend on it.
    local_search: Callable[[Run], None] | None = None
    #: It comes before the steps, since it takes no longer than starting their threads.
    opening: Callable[[Run], None] | None = None

    @classmethod
    def of(cls, function: Callable[[Run], None], value: Value | None = None, **fields: Any) -> "Method":
        """With a single step."""
        return cls((Step(None, function),), value, **fields)


@dataclass(frozen=True)
class Methods:
    """All that can be run on one problem."""

    #: The bounds that hold however little time there is.
    start: Callable[[Run], None]
    #: A packing with moderate effort, for methods that do not pack along the way.
    pack: Callable[[Run], None]
    #: What `--exact` adds, if it applies.
    exact: Callable[[Run], None] | None
    by_name: dict[str, Method]
    #: The algorithms that the steps of `auto` call on.
    parts: tuple[Algorithm, ...] = ()

    @property
    def algorithms(self) -> list[Algorithm]:
        """Those of `auto`."""
        return [*self.parts, *(step.algorithm for step in self.by_name["auto"].steps if step.algorithm)]

    @property
    def usual(self) -> list[str]:
        """The names of those that apply to every instance."""
        return [name for name, method in self.by_name.items() if not method.needs_cuts]


def cuts_method(function: Callable[[Run], None], contains: str = "closed-form") -> Method:
    return Method.of(function, needs_cuts=True, contains=(contains,))
