"""Does a selection fit? Each test packs it, refutes it or passes it on. `TESTS` gives their order and their effort."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, TypeVar

import numpy as np

from relax.algorithms import catalogue as named
from relax.algorithms import supported
from relax.algorithms.enumeration.cut_pool import TooLarge
from relax.algorithms.feasibility.by_guillotine import CutTest, StageTest, comes_apart
from relax.algorithms.feasibility.geometry import Geometry
from relax.algorithms.feasibility.sections import CrossSections, cross_sections
from relax.algorithms.feasibility.slices import Slicer
from relax.algorithms.guillotine.recursion import applies_to
from relax.algorithms.heuristics.registry import ANNEALER, RUIN_PACKER
from relax.algorithms.heuristics.ruin_and_recreate.search import MOST_BOXES
from relax.algorithms.screening.screener import Screener
from relax.packing.filler import Request, holding_all
from relax.packing.packing import Layout
from relax.plumbing import ledger
from relax.plumbing.arrays import Array, whole_zeros
from relax.plumbing.caching import cached_property
from relax.plumbing.params import Amount, Count, Params, Share
from relax.proofs.steps import Refutation
from relax.scales.cliques import CliqueRows
from relax.scales.generated import Generator
from relax.scales.point import Point
from relax.scales.row import Row
from relax.scales.separation import Separator
from relax.scales.source import Source

#: Its budgets last for years, so a step gets past it only if it has nothing to test.
LAST_LEVEL = 20

#: A row that cuts the selection off, a refuted part of it, a layout of it, or None if it is undecided.
Verdict = Row | Refutation | Layout | None
Found = TypeVar("Found")


class FitTestParams(Params):
    """The budgets of the tests are in `TESTS`."""

    very_few_boxes: Count = 12
    #: A frugal tester gives relative positions so many nodes, until they have had so much work.
    frugal_nodes: Count = 30_000
    frugal_work: Amount = 0.1
    misses_per_skip: Count = 8
    screened_without_kernel: Count = 300
    #: An axis's budget is divided by this for each further box that its cross-sections meet, down to the least share.
    cases_per_box_met: Count = 6
    least_axis_share: Share = 0.05
    #: With more box types, the prices of slices do not settle in useful time.
    most_sliced_types: Count = 24
    #: With up to so many, the search over patterns in any number of stages is no help.
    few_stages: Count = 3
    #: So many keep their tables.
    most_cut_tests: Count = 8
    #: In OPP: of annealing, before the tests and after them.
    first_tries: Count = 20
    last_tries: Count = 20_000


PARAMS = FitTestParams()


class _Misses:
    """A test is skipped more often, the longer it has found nothing."""

    def __init__(self) -> None:
        self._skipped = self._misses = 0

    def skips(self) -> bool:
        self._skipped += 1
        return self._skipped <= self._misses // PARAMS.misses_per_skip

    def note(self, found: Found) -> Found:
        self._skipped, self._misses = 0, self._misses // 2 if found else self._misses + 1
        return found


@dataclass(eq=False)
class FitTester:
    """Without `subsets`, only rows of the source may cut a selection off, and effort 1 goes through them all.

    With `shrink`, a refuted selection is made as small as it can be. With `lifts`, an LP over all boxes tries to turn
    it into a row. Both take time, and cut off more. A `frugal` tester compiles no more than its run has earned. At
    first it leaves very few boxes to relative positions, and takes up the oracle's kernel only after many selections.
    """

    source: Source
    subsets: bool
    shrink: bool = True
    lifts: bool = True
    #: No search goes on for longer than the checker can repeat in this time.
    checking_seconds: float = 30
    frugal: bool = False

    def __post_init__(self) -> None:
        grid, self._deadline = self.source.grid, self.source.deadline
        self.packer = ANNEALER.on(grid)
        #: The test that gave the last verdict.
        self.decider = named.FIT_TESTS
        usable = self.subsets and Geometry.applies_to(grid)
        self.geometry = Geometry(grid, self._deadline, self.checking_seconds, self.shrink) if usable else None
        #: Without `subsets`: selections that no row of the local search may cut off.
        self.spared = whole_zeros(0, grid.types)
        self._screened, self._function_misses, self._local_misses = 0, _Misses(), _Misses()
        self._undecided: dict[bytes, int] = {}
        #: Selections with a layout that may break a rule. Only the tests that support all rules go on with them.
        self._fit_freely: set[bytes] = set()
        self._cut_tests: dict[tuple[bytes, type], CutTest] = {}
        self._sections: dict[tuple[bytes, int], CrossSections] = {}

    @property
    def levels(self) -> Iterator[int]:
        """The efforts worth applying to a selection that matters. Effort 0 is for screening."""
        for level in range(1, LAST_LEVEL + 1 if self.subsets else 2):
            self._deadline.check()
            yield level

    def examine(self, selection: Array, level: int) -> Verdict:
        """Try each level up to `level` that has not been tried on this selection."""
        key = selection.tobytes()
        for current in range(self._undecided.get(key, -1) + 1, level + 1):
            if (verdict := self._at_level(selection, current)) is not None:
                return verdict
            self._undecided[key] = current
        return None

    def _at_level(self, selection: Array, level: int) -> Verdict:
        key, grid, traits = selection.tobytes(), self.source.grid, self._traits(selection)
        for test in TESTS:
            is_open = key not in self._fit_freely or grid.instance.rules <= test.supports
            budget = test.budget_at(level)
            if not (is_open and budget and traits[test.when] and not traits[test.unless] and test.algorithm.is_on):
                continue
            with test.algorithm.at_work():
                if (verdict := test.function(self, selection, budget)) is None:
                    continue
                self.decider = test.algorithm
                ledger.count_decision()
            if not isinstance(verdict, np.ndarray):
                return verdict
            # A layout counts only under the rules that its test supports. Guillotine cuts are checked on the layout.
            is_supported = grid.instance.rules - {"guillotine", "stages"} <= test.supports
            if is_supported and (not (traits["cuts"] or grid.instance.stages) or comes_apart(grid, verdict)):
                return verdict
            self._fit_freely.add(key)
        return None

    def _traits(self, selection: Array) -> dict[str, bool]:
        """What `TESTS` asks about a selection."""
        grid, boxes = self.source.grid, int(selection.sum())
        has_few = self.geometry is not None and grid.has_few_boxes(selection)
        has_very_few = has_few and boxes <= PARAMS.very_few_boxes
        is_early = self.frugal and self.geometry is not None and self.geometry.relative_work < PARAMS.frugal_work
        packs_alone = named.RELATIVE_POSITIONS.is_on and grid.instance.rules <= supported.FREE_LAYOUTS
        is_frugal = is_early and has_very_few and packs_alone
        # A covering LP on rows alone needs no layouts, and its full columns seldom have one.
        is_long_column = not (self.subsets or self.lifts) and boxes > PARAMS.very_few_boxes
        return {
            "always": True,
            "never": False,
            "geometry": self.geometry is not None,
            "cuts": self.subsets and applies_to(grid),
            "stages": self.subsets and applies_to(grid) and grid.instance.stages is not None,
            "few stages": (grid.instance.stages or np.inf) <= PARAMS.few_stages,
            "slices": self.geometry is not None and grid.dimensions > 2 and grid.types <= PARAMS.most_sliced_types,
            "few": has_few,
            "very few": has_very_few,
            "frugal": is_frugal,
            "spares the packer": is_frugal or is_long_column,
            "ruin": PARAMS.very_few_boxes < boxes <= MOST_BOXES,
            # In 2D, the contiguous relaxation with the y-check is exact too, and far quicker but for very few boxes.
            "y-check": grid.dimensions == 2 and boxes > PARAMS.very_few_boxes,
        }

    def is_frugal_with(self, selection: Array) -> bool:
        """Whether relative positions stand in for the packer."""
        return self._traits(selection)["frugal"]

    def _by_cuts(self, selection: Array, milliseconds: int, method: type[CutTest] = CutTest) -> Verdict:
        """Until a selection is known to fit freely, the other tests may yet refute it, and this one gets less time."""
        key = selection.tobytes()
        test = self._cut_tests.pop((key, method), None) or method(self.source.grid, selection, self._deadline)
        self._cut_tests = dict([*self._cut_tests.items(), ((key, method), test)][-PARAMS.most_cut_tests :])
        return test.decide(milliseconds / (1000 if key in self._fit_freely else 3000), self.checking_seconds)

    def _by_fixed_rows(self, selection: Array, _: int) -> Verdict:
        """On a single axis, boxes that obey these lie end to end."""
        grid = self.source.grid
        cut = Refutation.of_conflict(grid, selection) or self._cut(selection, self.source.fixed)
        if cut or grid.dimensions > 1:
            return cut
        types = np.flatnonzero(selection)
        lengths = grid.sizes[0, types] * selection[types]
        return np.column_stack((types, np.cumsum(lengths) - lengths, selection[types]))

    def _by_cliques(self, selection: Array, _: int) -> Row | Refutation | None:
        return self._cut(selection, self._cliques.violated(selection) if self._cliques else [])

    def _by_functions(self, selection: Array, _: int) -> Row | Refutation | None:
        """Where geometry can replace it, it may be skipped."""
        self._screened += 1
        if self.frugal and self.geometry and self._screened > PARAMS.screened_without_kernel:
            self._deadline.check(1e-4)
            cut = self._screener.cut(selection)
            return self._cut(selection, [cut]) if isinstance(cut, Row) else cut
        if self.geometry and self._function_misses.skips():
            return None
        return self._function_misses.note(self._cut(selection, self.source.largest(selection, 1, 1, quick=True)))

    def _by_packing(self, selection: Array, tries: int) -> Layout | None:
        return self.packer.fit(Request.for_all(self.source.grid, selection, tries=tries), self._deadline)

    def _by_ruin_and_recreate(self, selection: Array, slices: int) -> Layout | None:
        grid, filler = self.source.grid, RUIN_PACKER.on(self.source.grid)
        requests = (Request.for_all(grid, selection, seed=seed) for seed in range(slices - 1, 2 * slices - 1))
        layouts = chain.from_iterable(filler.fill(request, self._deadline) for request in requests)
        return holding_all(islice(layouts, slices), grid, selection)

    def _by_relative_positions(self, selection: Array, nodes: int) -> Verdict:
        return self.geometry.by_relative_positions(selection, nodes) if self.geometry else None

    def _cut(self, selection: Array, rows: list[Row]) -> Row | Refutation | None:
        for row in rows:
            if row.shares @ selection > 1 - 1e-9:
                if row.cuts_off(selection):
                    return row
                if row.load(selection) > 1:  # by less than the search's rounding can see
                    return Refutation(selection, row.restricted(self.source.grid, selection))
        return None

    def _by_scales(self, selection: Array, starts: int) -> Row | Refutation | None:
        source = self.source
        if not self.subsets:
            return self._by_source(selection, starts)
        # Own scales are stronger and quicker to find. A row for all boxes cuts off more, if there is one.
        own = self._by_own_scales(selection, starts)
        if own is None or not self.lifts or (selection == source.grid.copies).all():
            return own
        return self._cut(selection, source.violated_by_lp(selection)) or own

    def _by_source(self, selection: Array, starts: int) -> Row | Refutation | None:
        """All its listed rows, and its local search. That may be skipped once it cannot change the bound."""
        source, separator, point = self.source, self.separator, Point(selection)
        products = source.largest(selection, starts)
        if cut := self._cut(selection, products):
            return cut
        if separator.is_bilinear:
            is_skipped = len(self.spared) and self._local_misses.skips()
            found = [] if is_skipped else self._local_misses.note(separator.by_local_search(point, products))
        else:
            found = [] if separator.has_whole_bars else source.violated_by_lp(selection)
        found = [row for row in found if (self.spared @ row.shares <= 1 + 1e-12).all()]
        return self._cut(selection, found) or self._cut(selection, separator.cutting_off(point))

    def _by_own_scales(self, selection: Array, starts: int) -> Refutation | None:
        """Scales that hold for the selection's own boxes only."""
        grid = self.source.grid
        subset = grid.subset(selection)
        best = [row.restricted(grid, selection) for row in self.source.largest(selection, starts, quick=True)]
        for row in Generator(subset, alternate=True).rows(subset.copies, best, self._deadline, goal=1):
            if row.load(subset.copies) > 1:
                return Refutation.by_row(grid, selection, row)
        return None

    def _by_slices(self, selection: Array, steps: int) -> Row | None:
        source = self.source
        rows = [*source.largest(selection, 3, quick=True), *source.generate(selection, goal=1)]
        rows = [source.fixed[0], *sorted(rows, key=lambda row: -row.shares @ selection)[:4]]
        for axis, slicer in self._slicers.items():
            starts = {row.scales[axis].shares.tobytes(): row.scales[axis] for row in rows}
            if found := slicer.cut_off(selection, starts.values(), steps):
                return found
        return None

    @cached_property
    def separator(self) -> Separator:
        return Separator(self.source, compiled=True)

    @cached_property
    def _screener(self) -> Screener:
        return Screener(self.source)

    @cached_property
    def _cliques(self) -> CliqueRows | None:
        return CliqueRows(self.source.grid) if self.geometry and CliqueRows.suits(self.source.grid) else None

    @cached_property
    def _slicers(self) -> dict[int, Slicer]:
        """First the axis whose slices hold the fewest boxes. In 2D, slices are no more than scales."""
        grid, slicers = self.source.grid, {}
        for axis in np.argsort((grid.sizes / np.array(grid.container)[:, None]).mean(axis=1)).tolist():
            section = Source(grid.section(axis), self.source.recipe, self._deadline)
            with contextlib.suppress(TooLarge):
                slicers[axis] = Slicer(grid, axis, section, FitTester(section, subsets=True).examine)
        return slicers

    def _along_axes(self, selection: Array, nodes: int, ranks: slice = slice(1)) -> Verdict:
        """The axis whose cross-sections meet the fewest boxes is the quickest: it ranks first and gets most nodes."""
        assert self.geometry
        grid = self.source.grid
        met = (grid.least(grid.sizes) / np.array(grid.container)[:, None]) @ selection
        for axis in np.argsort(met, kind="stable")[: 1 if self._axes_are_alike else None][ranks].tolist():
            budget = int(nodes * max(PARAMS.cases_per_box_met ** (met.min() - met[axis]), PARAMS.least_axis_share))
            if (key := (selection.tobytes(), axis)) not in self._sections:
                self._sections[key] = cross_sections(self.source, selection, axis)
            if (verdict := self.geometry.by_contiguous_relaxation(self._sections[key], budget)) is not None:
                return verdict
        return None

    @cached_property
    def _axes_are_alike(self) -> bool:
        """Whether the container is a square, and each box is one or may turn."""
        grid = self.source.grid
        shapes = set(zip(grid.owner.tolist(), *grid.sizes.tolist(), strict=True))
        is_square = grid.dimensions == 2 and grid.container[0] == grid.container[1]
        return is_square and all((kind, height, width) in shapes for kind, width, height in shapes)


class _Test(NamedTuple):
    algorithm: named.Algorithm
    function: Callable[[FitTester, Array, int], Verdict]
    #: For each level. At 0 it is skipped.
    budgets: tuple[int, ...]
    #: Keys of `FitTester._traits`.
    when: str = "always"
    unless: str = "never"

    @property
    def supports(self) -> frozenset[str]:
        """The rules that its layouts obey. Its rows and no-goods hold under any."""
        return _SUPPORTS.get(self.algorithm, supported.FREE_LAYOUTS)

    def budget_at(self, level: int) -> int:
        """Beyond the table, each level has four times the budget of the one before."""
        last = len(self.budgets) - 1
        return self.budgets[level] if level <= last else int(min(4 ** (level - last) * self.budgets[last], 2**60))


_SUPPORTS = {
    named.PATTERN_SEARCH: supported.GUILLOTINE_LAYOUTS,
    named.LINE_SEARCH: supported.STAGED_LAYOUTS,
    named.ANNEALING: ANNEALER.supports,
    named.RUIN_AND_RECREATE: RUIN_PACKER.supports,
}
RELATIVE_NODES = (300, 1500, 15_000, 100_000, 300_000)
#: Where relative positions seldom decide, they fall a level behind.
_LAGGING_NODES = (0, *RELATIVE_NODES[1:3], 0, RELATIVE_NODES[3])
_RELATIVE = partial(_Test, named.RELATIVE_POSITIONS, FitTester._by_relative_positions)
_CONTIGUOUS = partial(_Test, named.CONTIGUOUS_RELAXATION, budgets=(0, 10_000, 200_000, 5_000_000, 50_000_000))

#: In the order in which each level tries them.
TESTS = (
    _Test(named.FIT_TESTS, FitTester._by_fixed_rows, (1, 0)),
    _Test(named.CLIQUES, FitTester._by_cliques, (1, 0)),
    _Test(named.FUNCTIONS, FitTester._by_functions, (1, 0)),
    _RELATIVE((RELATIVE_NODES[0], 0)),
    _RELATIVE((0, PARAMS.frugal_nodes, 0), when="frugal"),
    _Test(named.ANNEALING, FitTester._by_packing, (20, 0), unless="frugal"),
    _Test(named.ANNEALING, FitTester._by_packing, (0, 100, 0), unless="spares the packer"),
    _Test(named.LINE_SEARCH, partial(FitTester._by_cuts, method=StageTest), (0, 30, 300, 2000, 8000), when="stages"),
    # With very few boxes this mostly decides, and there is less to compile.
    _RELATIVE((0, RELATIVE_NODES[1], 0), when="very few"),
    # With few boxes this is the quickest way to refute, and to pack.
    _CONTIGUOUS(FitTester._along_axes, when="few"),
    _Test(named.PATTERN_SEARCH, FitTester._by_cuts, (0, 10, 300, 2000, 8000), when="cuts", unless="few stages"),
    _Test(named.ANNEALING, FitTester._by_packing, (0, 0, 1000, 10_000, 50_000), unless="ruin"),
    _Test(named.RUIN_AND_RECREATE, FitTester._by_ruin_and_recreate, (0, 0, 5, 11, 25), when="ruin"),
    _Test(named.LP_SCALES, FitTester._by_scales, (0, 2, 0)),
    _Test(named.LP_SCALES, FitTester._by_own_scales, (0, 0, 8, 0)),
    _Test(named.SLICES, FitTester._by_slices, (0, 0, 200, 2000, 10_000), when="slices"),
    _CONTIGUOUS(FitTester._along_axes, when="geometry", unless="few"),
    _CONTIGUOUS(partial(FitTester._along_axes, ranks=slice(1, None)), when="geometry"),
    _RELATIVE((0, *RELATIVE_NODES[1:]), unless="y-check"),
    _RELATIVE(_LAGGING_NODES, when="y-check"),
)
#: The last level that the table spells out.
LAST_TABLED_LEVEL = max(len(test.budgets) for test in TESTS) - 1
PARTS_OF_TESTS = (named.Y_CHECK, *(test.algorithm for test in TESTS))
