"""Beam search on blocks of boxes, started again and again with a wider beam."""

import math
from collections.abc import Generator, Iterator
from functools import partial
from itertools import cycle

import numpy as np

from relax.algorithms.heuristics.block_beam.generation import UNION, Blocks, grids, with_unions
from relax.algorithms.heuristics.block_beam.kernel import WORD, Cargo, Scratch, State, expand
from relax.instance.grid import IntegerGrid
from relax.packing.filler import Filler, Request, boxes_in_a_container, most_that_fit
from relax.packing.packing import Layout
from relax.packing.shapes import Shapes, on_grid
from relax.plumbing.arrays import Array, whole_zeros
from relax.plumbing.clock import Deadline, most_cores, on_cores
from relax.plumbing.params import Amount, Count, Params, Share, Signed
from relax.plumbing.subset_sums import subset_sums

#: These keep one greedy completion to a fraction of a second.
_MOST_SHAPES, _MOST_PLACED, _MOST_SPACES = 20_000, 3000, 300
_LENGTH_STEPS, _SET_STEPS = 4096, 512
#: Sets of blocks are kept for up to so many copies of a type, and so many words in all.
_SET_COPIES, _SET_WORDS = 32, 2_000_000
_SECONDS_PER_WORK = 3e-9
_FIRST_SLICE, _LONGEST_SLICE = 250_000, 7_000_000


class BlockBeamParams(Params):
    #: With fewer boxes in a flat container, and in a solid one, ruin and recreate does better.
    fewest_boxes: tuple[Count, Count] = 30, 14
    most_blocks: Count = 10_000
    #: From this width on, making more unions is a small part of the work.
    wide: Count = 7
    most_blocks_when_wide: Count = 40_000
    #: With so many copies of a type on average, grids are enough, and no unions are made.
    many_copies: Count = 6
    #: A block's merit is its volume, times these powers of its price per volume and of its number of boxes.
    #: Wide searches take the former in turn, since each leads to other selections.
    density_powers: tuple[Amount, ...] = (3, 6, 4, 10)
    boxes_power: Signed = -0.4
    #: Prices per volume differ if the highest is over so many times the lowest.
    unlike_densities: Amount = 1.2
    #: And among those further unions, times this power of the share of it that its boxes fill.
    fill_power: Amount = 15
    most_width: Count = 1000
    #: Each search takes about so many times the work of the last.
    growth: Amount = 3
    #: A path gets as many children as the beam is wide; among unions, where many are alike, this power of that.
    children_power: Share = 0.7
    #: Completions get cheaper as the container fills, so the beam widens by this power of the share that is empty.
    widening: Signed = -0.35


PARAMS = BlockBeamParams()


class BlockBeam(Filler):
    @staticmethod
    def suits(grid: IntegerGrid) -> bool:
        if grid.dimensions not in (2, 3) or not 0 < grid.shapes <= _MOST_SHAPES or grid.strip:
            return False
        return boxes_in_a_container(grid) >= PARAMS.fewest_boxes[grid.dimensions - 2]

    def fill(self, request: Request, deadline: Deadline) -> Iterator[Layout]:
        search, width = _BeamSearch(self.grid, self.shapes, request, deadline), 1.0
        while width <= PARAMS.most_width and (yield from search.run(round(width))):
            width = max(width + 1, width * PARAMS.growth ** (1 / (1 + search.children_power)))
            if width >= PARAMS.wide:
                search.vary()


class _Lane:
    """Expands some of a level's paths. Lanes share only what they read, so each can have a core."""

    def __init__(self, manner: object, blocks: Blocks, cargo: Cargo) -> None:
        longest, count, words = int(min(_MOST_PLACED, cargo.copies.sum())), len(cargo.merits) + 1, cargo.within.shape[2]

        def state() -> State:
            lists = (whole_zeros(_MOST_SPACES, 6), whole_zeros(longest, 4), whole_zeros(longest + 1, 6))
            return State(
                *lists, whole_zeros(len(cargo.copies)), cargo.allowance.copy(), whole_zeros(words), whole_zeros(3)
            )

        ranking = (whole_zeros(count), np.zeros(count), whole_zeros(count))
        scratch = Scratch(whole_zeros(2 * _MOST_SPACES, 6), whole_zeros(longest, 6), whole_zeros(3), *ranking)
        self._arguments = manner, blocks, cargo, state(), state(), scratch
        self._best_path, self._best_price, self._cursor = whole_zeros(longest, 4), np.zeros(1), whole_zeros(4)

    def begin(self, paths: Array, numbers: Array, each: int) -> None:
        """The paths with these numbers get so many children each."""
        self._paths, self._numbers, self._each, self._cursor[:3] = paths[numbers], numbers, each, 0
        self._children, self._prices = whole_zeros(len(numbers) * each, 6), np.zeros(len(numbers) * each)

    def advance(self, budget: int) -> int:
        outputs = (self._children, self._prices, self._best_path, self._best_price)
        return expand(*self._arguments, self._paths, self._each, self._cursor, budget, *outputs)

    @property
    def paths_left(self) -> int:
        return len(self._paths) - int(self._cursor[0])

    @property
    def children(self) -> tuple[Array, Array]:
        """Their rows, with the numbers of their paths in the level; and their prices."""
        rows = self._children[: self._cursor[2]]
        return np.column_stack((self._numbers[rows[:, 0]], rows[:, 1:])), self._prices[: len(rows)]

    @property
    def best(self) -> tuple[float, Array]:
        return float(self._best_price[0]), self._best_path[: self._cursor[3]]


class _BeamSearch:
    def __init__(self, grid: IntegerGrid, shapes: Shapes, request: Request, deadline: Deadline) -> None:
        self._grid = grid
        self._deadline = deadline
        self._slice = _FIRST_SLICE
        self._required = request.required
        self._shapes = shapes.cut_to(request.height, grid).padded()
        self._copies = copies = most_that_fit(grid, request.copies) * ((request.prices > 0) | (request.required > 0))
        # All boxes together are worth less than 1, which is what a required copy earns.
        self._prices = request.prices / max(1e-300, 2 * float(request.prices @ copies))
        self._whole_price = float(self._prices @ copies + request.required.sum())
        self._best, self._best_known_at = whole_zeros(0, 1 + 2 * grid.dimensions), 0.0
        self._grids = blocks = grids(self._shapes, copies, PARAMS.most_blocks)
        if copies.sum() < PARAMS.many_copies * np.count_nonzero(copies):
            blocks = with_unions(blocks, self._shapes, copies, PARAMS.most_blocks)
        has_unions = len(self._grids.sizes) < len(blocks.sizes)
        self._has_more_unions = has_unions and len(blocks.sizes) == PARAMS.most_blocks
        self.children_power = PARAMS.children_power if has_unions else 1
        self._densities = self._prices / np.maximum(grid.volumes, 1e-300)
        self._density_powers, self._fill_power = cycle(PARAMS.density_powers), 0.0
        self._use(blocks)

    def vary(self) -> None:
        """Take more unions, if the table had no room for all; and another power of the densities, if those differ.

        Among so many unions, the search can afford to prefer those with less waste.
        """
        offered = self._densities[self._copies > 0]
        if self._has_more_unions:
            self._has_more_unions, self._fill_power = False, PARAMS.fill_power
            self._use(with_unions(self._grids, self._shapes, self._copies, PARAMS.most_blocks_when_wide))
        elif offered.max() > PARAMS.unlike_densities * offered.min() and len(self._order) < PARAMS.most_blocks:
            self._use(self._unsorted)

    def _use(self, blocks: Blocks) -> None:
        grid, shapes, copies = self._grid, self._shapes, self._copies
        self._deadline.count(2e-3 + 5e-6 * len(blocks.sizes))
        marks = np.random.default_rng(0).integers(1, 2**36, grid.types)
        merits = _merits(blocks, self._densities, self._required > 0, next(self._density_powers), self._fill_power)
        self._unsorted, self._order = blocks, np.argsort(-merits, kind="stable")
        self._blocks, merits = blocks.take(self._order), merits[self._order]
        sizes = shapes.sizes[copies[grid.owner] > 0]
        smallest = np.minimum(sizes.min(axis=0, initial=shapes.container.max()), shapes.container)
        usable = np.array([_usable(sizes[:, axis], int(side)) for axis, side in enumerate(shapes.container)])
        self._cargo = Cargo(
            shapes.container,
            shapes.needs,
            shapes.allowance,
            copies,
            self._prices,
            self._required,
            marks,
            merits,
            merits[::WORD].copy(),
            np.minimum.accumulate(self._blocks.sizes.prod(axis=1, dtype=float))[WORD - 1 :: WORD].copy(),
            usable,
            tuple(smallest.tolist()),
            grid.dimensions,
            *_sets(self._blocks, shapes.container, copies),
        )
        self._lanes = [_Lane(shapes.manner, self._blocks, self._cargo) for _ in range(most_cores())]

    def run(self, first_width: int) -> Generator[Layout, None, bool]:
        """One search, which yields the best layout after each slice. Return whether a wider one could find more."""
        paths, narrowed = np.zeros((1, 0, 4), dtype=np.int64), False
        while len(paths):
            width = self._width(first_width, paths)
            each = round(width**self.children_power)
            # The root has as many children as a whole level has.
            each = min(each if paths.shape[1] else each * width, len(self._order))
            for number, lane in enumerate(self._lanes):
                lane.begin(paths, np.arange(number, len(paths), len(self._lanes)), each)
            while busy := sorted((lane for lane in self._lanes if lane.paths_left), key=lambda lane: -lane.paths_left):
                self._deadline.check()
                work = sum(on_cores([partial(lane.advance, self._slice) for lane in busy]))
                self._slice = min(_LONGEST_SLICE, self._slice + work // 2)
                self._deadline.count(1e-4 + _SECONDS_PER_WORK * work)
                price, path = max((lane.best for lane in busy), key=lambda best: best[0])
                if price > self._best_known_at:
                    self._best, self._best_known_at = self._layout(path), price
                yield self._best
                if price >= self._whole_price * (1 - 1e-13):
                    return False
            children, prices = map(np.concatenate, zip(*(lane.children for lane in self._lanes), strict=True))
            # Children whose completions hold the same boxes are taken for the same, and only the first stays.
            distinct = np.unique(children[:, 5], return_index=True)[1]
            kept = children[distinct[np.argsort(-prices[distinct], kind="stable")[:width]]]
            narrowed |= len(children) >= min(each, width)
            paths = np.concatenate((paths[kept[:, 0]], kept[:, None, 1:5]), axis=1)
        return narrowed

    def _width(self, first_width: int, paths: Array) -> int:
        filled = self._blocks.volumes[paths[:, :, 0]].sum() / len(paths) / self._cargo.container.prod(dtype=float)
        return round(first_width * math.pow(max(0.05, 1 - filled), PARAMS.widening))

    def _layout(self, path: Array) -> Layout:
        blocks, d, rows = self._unsorted, self._grid.dimensions, []
        waiting = [(int(self._order[block]), corner) for block, *corner in path.tolist()]
        while waiting:
            block, corner = waiting.pop()
            shape, *recipe = blocks.recipes[block].tolist()
            if shape == UNION:
                one, other, axis = recipe
                beside = [start + int(blocks.sizes[one, axis]) * (k == axis) for k, start in enumerate(corner)]
                waiting += [(one, corner), (other, beside)]
            else:
                rows.append([shape, *corner[:d], *recipe[:d]])
        return on_grid(np.array(rows, dtype=np.int64).reshape(-1, 1 + 2 * d), self._grid)


def _merits(blocks: Blocks, densities: Array, required: Array, density_power: float, fill_power: float) -> Array:
    """Small boxes are worth keeping for later, so a block of many counts for less."""
    relative = np.where(required, 1, densities / max(densities.max(), 1e-300) * (0.5 if required.any() else 1))
    boxes = blocks.counts.sum(axis=1)
    density = (relative[blocks.types] * blocks.counts).sum(axis=1) / boxes
    fill = blocks.volumes / blocks.sizes.prod(axis=1, dtype=float)
    return np.asarray(blocks.volumes * density**density_power * boxes**PARAMS.boxes_power * fill**fill_power)


def _sets(blocks: Blocks, container: Array, copies: Array) -> tuple[Array, Array]:
    """`within` and `affordable` of the `Cargo`."""
    numbers, singles = np.arange(len(blocks.sizes)), np.flatnonzero(blocks.counts.sum(axis=1) == 1)
    word, shift = np.divmod(np.append(numbers, -(-len(numbers) // WORD) * WORD + np.arange(len(singles))), WORD)
    blocks, words = blocks.take(np.append(numbers, singles)), int(word.max(initial=-1)) + 1
    within, steps = whole_zeros(3, _SET_STEPS + 1, words), (blocks.sizes / container * _SET_STEPS).astype(np.int64)
    np.add.at(within, (np.arange(3)[:, None], steps.T, word), 1 << shift)
    depth = int(min(_SET_COPIES, copies.max(), _SET_WORDS // max(1, words * len(copies))))
    taking, (block, slot) = whole_zeros(len(copies), depth + 1, words), np.nonzero(blocks.counts)
    np.add.at(
        taking,
        (blocks.types[block, slot], np.minimum(blocks.counts[block, slot], depth), word[block]),
        1 << shift[block],
    )
    return within.cumsum(axis=1), np.ascontiguousarray(~taking[:, :0:-1].cumsum(axis=1)[:, ::-1])


def _usable(sizes: Array, side: int) -> Array:
    """For each of the steps along the side, the share of that length that the longest line of these sizes covers."""
    steps = min(side, _LENGTH_STEPS)
    sums = subset_sums(np.maximum(1, (sizes / side * steps).round().astype(np.int64)), steps)
    lengths = np.arange(steps + 1)
    longest = sums[np.searchsorted(sums, lengths, side="right") - 1]
    return np.asarray((longest / np.maximum(lengths, 1))[np.linspace(0, steps, _LENGTH_STEPS + 1).round().astype(int)])
