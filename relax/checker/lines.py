"""Builds all lines of the last stage, then all lines of those, and so on, to confirm that no packing passes a limit.

Three things keep their number down, and lose no packing that passes the limit.

- A line is dropped if its price and the most that fits beside it fall short of what such a packing has; or if it wastes
  more area than the required boxes leave.
- The order of a line's parts does not matter, so they come in one order only.
- Of lines with the same boxes, one that is no smaller on either axis is dropped. In the first stage, only the types
  that later parts may have or conflict with are compared, and one is dropped if it is no shorter and worth
  no more.

tests/algorithms/guillotine/test_stages.py compares it with brute force.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from relax.checker.boxes import Boxes
from relax.checker.enumeration import Row, dot
from relax.checker.patterns import Conflicts, count_fields
from relax.checker.reading import Array, fields, permutation, require, whole, wholes
from relax.checker.stages import Stage, Surroundings, read_tables, repeat

#: A line is a row: these, and then its counts and its uses of resources as fields of bits.
_BREADTH, _LENGTH, _PRICE, _VALUE, _AREA, _WORDS = range(6)
_MOST_ENTRIES = 5 * 10**7
_MOST_COPIES = 10**5
_BATCH = 10**6
#: Needs and losses may be lowered. So far, no sum of them leaves 64 bits.
_HUGE = 2**50


class LineSearch:
    """For each type, times · value = over · price + its coefficient in the guide + a rest.

    The guide's capacity and the copies bound the last two. That says what price a packing above the limit needs.
    """

    def __init__(self, boxes: Boxes, document: Any, values: list[int], required: Sequence[int], guide: Row) -> None:
        stated, times, over, units, order = fields(document, "prices", "times", "over", "units", "order")
        prices, self._order = wholes(stated, "the prices", len(values)), permutation(order, len(values))
        self._times, self._over = whole(times, "a multiplier"), whole(over, "a divisor", 1)
        self._boxes, self._required, self._directions = boxes, required, read_tables(boxes, prices, units)
        room, areas = math.prod(boxes.container), [math.prod(box_type.shapes[0]) for box_type in boxes.types]
        self._most = [min(box_type.copies, room // area) for box_type, area in zip(boxes.types, areas, strict=True)]
        largest = max(room, dot(values, self._most))
        require(largest < 2**61 and max(self._most, default=0) <= _MOST_COPIES, "its numbers are too large")
        self._slack = max(-1, room - dot(areas, required))
        self._rests = [
            self._times * values[k] - self._over * prices[k] - guide.coefficients[k] for k in range(len(values))
        ]
        self._highest = [max(rest * required[k], rest * self._most[k]) for k, rest in enumerate(self._rests)]
        self._capacity = guide.capacity
        ones, self._masks, self._too_many, _, self._guards = count_fields(boxes, self._most, required)
        self._conflicts = Conflicts(boxes, self._masks)
        self._singles = [
            (shape, [prices[k], values[k], areas[k], *ones[k]])
            for k, box_type in enumerate(boxes.types)
            for shape in box_type.shapes
        ]
        self._width, self._need = _WORDS + len(self._guards), 0

    def confirm(self, limit: int) -> None:
        """No packing with the required copies is worth more than the limit."""
        need = -((sum(self._highest) + self._capacity - self._times * (limit + 1)) // self._over)
        self._need = min(need, _HUGE) if need > -_HUGE else -(2**62)
        for stages in self._directions:
            axis, surroundings = stages[-1].axis, Surroundings(stages, self._boxes)
            singles = [[shape[1 - axis], shape[axis], *sums] for shape, sums in self._singles]
            parts = np.array(singles, dtype=np.int64).reshape(-1, self._width)
            for number in reversed(range(1, len(stages))):
                parts = self._later_stage(stages[number], number, surroundings, parts)
                parts[:, [_BREADTH, _LENGTH]] = parts[:, [_LENGTH, _BREADTH]]
            values = self._first_stage(stages[0], parts)[:, _VALUE]
            require((values <= min(limit, 2**62)).all(), "a packing in stages exceeds the limit")

    def _later_stage(self, stage: Stage, number: int, surroundings: Surroundings, parts: Array) -> Array:
        """A line is as broad as its first part. The parts that are so broad come before the others."""
        found = _Lines(self._width, _BREADTH)
        breadths, lengths, prices = parts[:, _BREADTH].copy(), parts[:, _LENGTH] // stage.unit, parts[:, _PRICE].copy()
        for breadth in np.unique(breadths).tolist():
            self._boxes.clock.tick()
            ahead, around = surroundings.ahead(number, breadth), surroundings.around(number, breadth)
            usable = (breadths <= breadth) & (prices + ahead[lengths] >= self._need)
            heads, others = parts[usable & (breadths == breadth)], parts[usable & (breadths < breadth)]
            for begun in self._extended(stage, self._empty(breadth), heads, ahead):
                begun = begun[begun[:, _LENGTH] > 0]
                for lines in self._extended(stage, begun, others[:0] if stage.is_exact else others, ahead):
                    found.add(lines[lines[:, _PRICE] + around[lines[:, _LENGTH] // stage.unit] >= self._need])
        return found.undominated()

    def _first_stage(self, stage: Stage, parts: Array) -> Array:
        """The parts with the first type come first, then the others with the second, and so on.

        After its turn a type's count is final. If its rest then falls short of the highest, that is lost to the price.
        """
        breadth, groups = self._boxes.container[1 - stage.axis], []
        is_left = (parts[:, _BREADTH] == breadth) | (not stage.is_exact)
        for box_type in self._order:
            has_it = is_left & (self._counts(parts, box_type) > 0)
            groups.append(parts[has_it])
            is_left &= ~has_it
        # For each turn: the most that the parts from there on add to a beginning of each length.
        row, aheads = stage.rows[0].copy(), [stage.rows[0]]
        for group in reversed(groups):
            lengths = group[:, _LENGTH] // stage.unit
            while len(better := np.flatnonzero(group[:, _PRICE] > row[lengths])):
                self._boxes.clock.tick()
                best = better[np.argmax(group[better, _PRICE] // lengths[better])]
                repeat(row, int(lengths[best]), int(group[best, _PRICE]))
            aheads.insert(0, row[::-1].copy())
        begun = self._empty(breadth)
        for turn, box_type in enumerate(self._order):
            found, losses = _Lines(self._width, _VALUE), self._losses(box_type)
            for lines in self._extended(stage, begun, groups[turn], aheads[turn]):
                counts = self._counts(lines, box_type)
                prices = lines[:, _PRICE] - losses[counts]
                may_pass = prices + aheads[turn + 1][lines[:, _LENGTH] // stage.unit] >= self._need
                kept = may_pass & (counts >= self._required[box_type])
                ended = lines[kept]
                ended[:, _PRICE] = prices[kept]
                if box_type not in self._boxes.conflicts:
                    ended[:, _WORDS:] &= ~self._masks[box_type]
                found.add(ended)
            begun = found.undominated()
        return begun

    def _losses(self, box_type: int) -> Array:
        """For each count."""
        shortfalls = (self._highest[box_type] - self._rests[box_type] * n for n in range(self._most[box_type] + 1))
        return np.array([min(max(0, each // self._over), _HUGE) for each in shortfalls])

    def _counts(self, lines: Array, box_type: int) -> Array:
        word, mask = self._masks[box_type].argmax(), self._masks[box_type].max()
        return np.asarray((lines[:, _WORDS + word] & mask) // (mask & -mask))

    def _empty(self, breadth: int) -> Array:
        return np.array([[breadth] + [0] * (self._width - 1)], dtype=np.int64)

    def _extended(self, stage: Stage, seeds: Array, parts: Array, ahead: Array) -> Iterator[Array]:
        """The seeds, and each with any choice of the parts added, in batches."""
        parts = parts[np.lexsort((-parts[:, _PRICE], parts[:, _LENGTH]))]
        runs = _Runs(parts)
        # Each line comes with the number of the first part that it may take.
        waiting, batch = [(seeds, np.zeros(len(seeds), dtype=np.int64))], 1 + _BATCH // (len(parts) + 10)
        while waiting:
            self._boxes.clock.tick()
            lines, firsts = waiting.pop()
            if len(lines) > batch:
                waiting += [(lines[batch:], firsts[batch:]), (lines[:batch], firsts[:batch])]
            elif len(lines):
                yield lines
                if len(parts):
                    waiting.append(self._joined(lines, parts, *self._pairs(stage, lines, firsts, runs, ahead)))

    def _pairs(self, stage: Stage, lines: Array, firsts: Array, runs: "_Runs", ahead: Array) -> tuple[Array, Array]:
        """The numbers of each line and part that fit end to end, and may reach the price that is needed."""
        side, totals = self._boxes.container[stage.axis], lines[:, _LENGTH, None] + runs.lengths
        missing = self._need - lines[:, _PRICE, None] - ahead[np.minimum(totals, side) // stage.unit]
        is_later = runs.lengths >= runs.parts[firsts, _LENGTH, None]
        line, run = np.nonzero((totals <= side) & (missing <= runs.parts[runs.starts, _PRICE]) & is_later)
        begins = np.maximum(runs.starts[run], firsts[line])
        ends = np.searchsorted(runs.keys, run * 2**32 - missing[line, run].clip(0), side="right")
        counts = (ends - begins).clip(0)
        return np.repeat(line, counts), np.arange(counts.sum()) + np.repeat(ends - np.cumsum(counts), counts)

    def _joined(self, lines: Array, parts: Array, line: Array, part: Array) -> tuple[Array, Array]:
        """The pairs that obey the copies, resources, conflicts and waste, as lines; and their last parts."""
        for column, (offset, guards) in enumerate(zip(self._too_many, self._guards, strict=True), _WORDS):
            kept = (lines[:, column][line] + parts[:, column][part] + offset) & guards == 0
            line, part = line[kept], part[kept]
        new = lines[line]
        new[:, _LENGTH:] += parts[part, _LENGTH:]
        kept = new[:, _LENGTH] * new[:, _BREADTH] - new[:, _AREA] <= self._slack
        kept &= self._conflicts.allow(new[:, _WORDS:])
        return new[kept], part[kept]


class _Runs:
    """Parts of one length are a run, the dearest first. So those that are dear enough begin their run."""

    def __init__(self, parts: Array) -> None:
        self.parts = parts
        self.lengths, self.starts, run_of = np.unique(parts[:, _LENGTH], return_index=True, return_inverse=True)
        #: They ascend.
        self.keys = run_of * 2**32 - parts[:, _PRICE]


class _Lines:
    """A growing list. Among lines with the same uses and counts, a lower length is better, and a lower breadth or a
    higher value: whichever the `merit` names.
    """

    def __init__(self, width: int, merit: int) -> None:
        self._batches, self._merit, self._new = [np.zeros((0, width), dtype=np.int64)], merit, 0

    def add(self, lines: Array) -> None:
        self._batches.append(lines)
        self._new += len(lines)
        if self._new > max(_BATCH // 5, len(self._batches[0])):
            self._batches, self._new = [self.undominated()], 0

    def undominated(self) -> Array:
        """Hashes only sort; the counts decide."""
        lines = np.concatenate(self._batches)
        if len(lines) < 2:
            return lines
        keys, costs = lines[:, _WORDS:], -lines[:, _VALUE] if self._merit == _VALUE else lines[:, _BREADTH]
        hashes = (keys ^ keys >> 31) @ (np.arange(3, 3 + 2 * keys.shape[1], 2) ** 5 * 0x2545F4914F6CDD1D)
        order = np.lexsort((costs, lines[:, _LENGTH], hashes))
        keys, ranks = keys[order], np.searchsorted(np.sort(costs), costs[order])
        groups = np.cumsum(np.append(True, (keys[1:] != keys[:-1]).any(axis=1)))
        lowest = np.minimum.accumulate(ranks - groups * len(lines))
        lines = lines[order[np.append(True, lowest[1:] < lowest[:-1])]]
        require(lines.size <= _MOST_ENTRIES, "there are too many lines")
        return np.asarray(lines)
