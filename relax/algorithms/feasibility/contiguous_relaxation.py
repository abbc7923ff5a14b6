"""Positions along one axis such that, everywhere, the boxes' cross-sections fit the container's.

This is cumulative scheduling, with one resource for each scale of the cross-section. In 2D, the y-check of each
of its solutions makes it exact.
"""

import numpy as np

from relax.algorithms.catalogue import Y_CHECK
from relax.algorithms.feasibility.contiguous_kernel import CHOICE, ENTRY, POSITION, Task, key_fields, start, sweep
from relax.algorithms.feasibility.relative_positions import FITS, MOST_SEPARATED, REFUTED, UNDECIDED
from relax.algorithms.feasibility.relative_search import Boxes, RelativeSearch, layout_at, ranks
from relax.algorithms.feasibility.sections import CrossSections
from relax.algorithms.feasibility.y_check import stack
from relax.instance.grid import IntegerGrid
from relax.packing.packing import Layout
from relax.plumbing import ledger
from relax.plumbing.arrays import Array, whole_zeros
from relax.plumbing.clock import Deadline
from relax.proofs.steps import Projection, Refutation

_FIRST_SLICE, _LONGEST_SLICE = 2048, 300_000
_MOST_COMBS, _MOST_DISTANCES = 16, 1024
#: With less room to spare, the slack alone prunes nearly all that combs would.
_COMBING_SLACK = 0.01
_MOST_REMEMBERED_WORDS = 2**23
#: For the count of work.
_SECONDS_PER_SEARCH, _SECONDS_PER_CALL, _SECONDS_PER_NODE, _SECONDS_PER_SHAPE_AND_NODE = 2e-4, 3e-5, 1.2e-7, 5e-10
#: For a search that tries to extend one solution of the relaxation to a packing.
_COMPLETING_NODES = 5000
#: What the checker needs, in seconds.
_CHECKING_PER_BOX, _CHECKING_PER_NODE, _CHECKING_PER_SLOT_AND_NODE = 1e-3, 1e-6, 4e-8
_CHECKING_PER_STACKING_NODE, _CHECKING_PER_STACKING = 5e-5, 3e-4
#: In a budget, a node of the y-check counts as so many of the sweep, and each y-check as so many more.
_STACKING_NODE, _STACKING_START = 3, 500


class ContiguousSearch:
    """One search, on some boxes of the sections' selection.

    With `skips`, it leaves out solutions in which a box could start a step earlier. It then still finds one if there is
    any, but perhaps none that belongs to a packing.
    """

    def __init__(self, sections: CrossSections, boxes: Boxes, *, skips: bool) -> None:
        grid, capacities, types = sections.grid, sections.capacities, list(dict.fromkeys(boxes))
        self._shapes = np.concatenate([np.arange(grid.first[kind], grid.first[kind + 1]) for kind in types])
        owner, copies = np.repeat(np.arange(len(types)), np.diff(grid.first)[types]), np.bincount(boxes)[types]
        length, lengths = grid.container[sections.axis], grid.sizes[sections.axis, self._shapes]
        first, loads = np.searchsorted(owner, np.arange(len(copies))), sections.loads[self._shapes]
        areas = loads * lengths[:, None]
        least = np.minimum.reduceat(areas, first)
        slack = capacities * length - copies.astype(object) @ least
        #: The resource that the mirror image is chosen by: the tightest, unless nothing of it can stay unused.
        self.balanced = int(np.where(slack > 0, slack / capacities, np.inf).argmin())
        coarseness = (length // _MOST_DISTANCES).bit_length()
        combs = _MOST_COMBS if slack[0] > _COMBING_SLACK * capacities[0] * length else 0
        coarse = np.array([each for each in dict.fromkeys((lengths >> coarseness).tolist()) if each > 1][:combs])
        #: Of the combs' teeth. A box covers a tooth of the comb of its own length wherever it lies.
        self.spacings = coarse.astype(np.int64) << coarseness
        teeth = (np.arange((length >> coarseness) + 1)[:, None] << coarseness) // self.spacings
        on_teeth = np.minimum.reduceat(loads[:, :1] * (lengths[:, None] // self.spacings), first)
        self._task = Task(
            length=length,
            owner=owner,
            lengths=lengths,
            loads=loads,
            excess=areas - least[owner],
            shortest=np.minimum.reduceat(lengths, first),
            narrowest=np.minimum.reduceat(loads[:, 0], first),
            copies=copies,
            teeth=teeth,
            coarseness=coarseness,
            on_teeth=np.vstack((on_teeth, whole_zeros(len(coarse)))),
            balanced=self.balanced,
            skips=skips,
            fields=key_fields(int(copies[owner].sum()), length, len(capacities)),
        )
        self._path = start(self._task, capacities, slack)
        self._memory = whole_zeros(_FIRST_SLICE, len(self._path.key))

    @property
    def nodes(self) -> int:
        return int(self._path.state[1])

    @property
    def placed(self) -> tuple[Array, Array]:
        """Once the boxes fit, their shapes and their positions."""
        taken = self._path.steps[: self._path.state[0]]
        taken = taken[taken[:, CHOICE] < len(self._shapes)]
        return self._shapes[taken[:, CHOICE]], taken[:, POSITION]

    def advance(self, budget: int, deadline: Deadline) -> int:
        """Go on to the next solution, with at most `budget` nodes in all. Return the verdict."""
        deadline.check(0 if self.nodes else _SECONDS_PER_SEARCH)
        verdict = REFUTED if self._path.state[0] < 0 else UNDECIDED
        while verdict == UNDECIDED and (before := self.nodes) < budget:
            if before >= 8 * len(self._memory) and 8 * self._memory.size <= _MOST_REMEMBERED_WORDS:
                self._memory = whole_zeros(8 * len(self._memory), len(self._path.key))
            limit = min(budget, before + min(before + _FIRST_SLICE, _LONGEST_SLICE))
            verdict = sweep(self._task, self._path, self._memory, limit)
            per_node = _SECONDS_PER_NODE + _SECONDS_PER_SHAPE_AND_NODE * len(self._task.owner)
            deadline.check(_SECONDS_PER_CALL + per_node * (self.nodes - before))
        if verdict == FITS:
            # The path's states lead to a solution, and another way to reach them makes another solution.
            entries = self._path.steps[1 : self._path.state[0] + 1, ENTRY]
            self._memory[entries[entries >= 0]] = 0
        return verdict


def checking_per_node(grid: IntegerGrid, boxes: Boxes) -> float:
    return _CHECKING_PER_NODE + _CHECKING_PER_SLOT_AND_NODE * int(np.diff(grid.first)[list(boxes)].sum())


class Sweep:
    """With `y_check` it is exact, but refutes only what the checker can repeat in `checking_seconds`."""

    def __init__(
        self, sections: CrossSections, deadline: Deadline, checking_seconds: float, boxes: Boxes, *, y_check: bool
    ) -> None:
        self._sections, self._deadline, self._checking_seconds = sections, deadline, checking_seconds
        self._boxes, self._has_y_check = boxes, y_check
        self._relaxation = ContiguousSearch(sections, boxes, skips=not y_check)
        self._budget = self._stackings = self._stacking_nodes = 0
        #: Whether the relaxation stands at a solution that has not been refuted.
        self._has_solution = False
        self._layout: Layout | None = None

    @property
    def nodes(self) -> int:
        return self._relaxation.nodes + _STACKING_START * self._stackings + _STACKING_NODE * self._stacking_nodes

    def advance(self, budget: int) -> int:
        """The verdict within so many nodes in all. If it is undecided, a later call may give it more."""
        self._budget = budget
        if not self._has_y_check:
            return self._next_solution()
        verdict = self._stack_each()
        return UNDECIDED if verdict == REFUTED and self._checking() > self._checking_seconds else verdict

    def refutation(self) -> Refutation:
        sections, relaxation = self._sections, self._relaxation
        kept = np.bincount(self._boxes, minlength=sections.grid.types)
        mask = kept[sections.grid.owner[sections.shapes]] > 0
        scales = [[scale.restricted(mask) for scale in each] for each in sections.scales]
        search = (relaxation.balanced, relaxation.spacings.tolist(), self._has_y_check, relaxation.nodes)
        return Refutation(kept, Projection(sections.axis, scales, ranks(self._boxes), *search, self._checking()))

    def layout(self) -> Layout | None:
        if self._sections.grid.dimensions != 2:
            return self._completed()
        if not self._has_y_check:
            self._stack_each()
        return self._layout

    def _checking(self) -> float:
        seconds = _CHECKING_PER_STACKING * self._stackings + _CHECKING_PER_STACKING_NODE * self._stacking_nodes
        per_node = checking_per_node(self._sections.grid, self._boxes)
        return seconds + _CHECKING_PER_BOX * len(self._boxes) + per_node * self._relaxation.nodes

    def _next_solution(self) -> int:
        verdict = self._relaxation.advance(self._budget - self.nodes + self._relaxation.nodes, self._deadline)
        self._has_solution = verdict == FITS
        return verdict

    def _stack_each(self) -> int:
        """Go on through the solutions until one can be stacked, none is left, or the budget is spent."""
        grid, along = self._sections.grid, self._sections.axis
        while Y_CHECK.is_on:
            if not self._has_solution and (verdict := self._next_solution()) != FITS:
                return verdict
            shapes, starts = self._relaxation.placed
            boxes = (starts, starts + grid.sizes[along, shapes], grid.sizes[1 - along, shapes])
            allowed = (self._budget - self.nodes) // _STACKING_NODE
            with Y_CHECK.at_work():
                verdict, nodes, heights = stack(*boxes, grid.container[1 - along], allowed, self._deadline)
                ledger.count_decision()
            self._stackings, self._stacking_nodes = self._stackings + 1, self._stacking_nodes + nodes
            if verdict == FITS:
                self._layout = layout_at(shapes, np.array((heights, starts) if along else (starts, heights)))
            if verdict != REFUTED:
                return verdict
            self._has_solution = False
        return UNDECIDED

    def _completed(self) -> Layout | None:
        """Try to extend positions on one axis to a packing."""
        grid, (shapes, starts) = self._sections.grid, self._relaxation.placed
        if len(shapes) > MOST_SEPARATED:
            return None
        search = RelativeSearch(grid, {}, self._deadline.check, tuple(grid.owner[shapes].tolist()))
        search.shapes[:], search.positions[self._sections.axis] = shapes, starts
        return search.layout() if search.advance(_COMPLETING_NODES) == FITS else None
