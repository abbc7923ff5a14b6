"""The bounded knapsack over sets of boxes that fit end to end, by a table over lengths."""

import numpy as np

from relax.arrays import Array


class Lines:
    """Sizes are at least 1. Copies are split into bundles of 1, 2, 4, ..., sorted by length."""

    def __init__(self, sizes: Array, copies: Array, length: int) -> None:
        self.length = length
        self.most = np.minimum(copies, length // sizes)
        bundles = []
        for kind, (size, left) in enumerate(zip(sizes.tolist(), self.most.tolist(), strict=True)):
            count = 1
            while left:
                count = min(count, left)
                bundles.append((size * count, kind, count))
                left -= count
                count *= 2
        self._lengths, self._kinds, self._counts = np.array(sorted(bundles), dtype=np.int64).reshape(-1, 3).T

    def best(self, values: Array, above: int, count: int) -> tuple[int, Array]:
        """The exact maximum of a line's value, and up to `count` lines (rows of counts) worth more than `above`."""
        worth = values[self._kinds] * self._counts
        useful = np.flatnonzero(worth)
        lengths, worth = self._lengths[useful], worth[useful]
        # A bundle longer than half can only be a line's longest, so it needs no row in the table.
        short = int(np.searchsorted(lengths, self.length // 2, side="right"))
        table = np.zeros((short + 1, self.length + 1), dtype=np.int64)
        for before, after, size, value in zip(table, table[1:], lengths.tolist(), worth.tolist(), strict=False):
            after[:size] = before[:size]
            np.maximum(before[size:], before[:-size] + value, out=after[size:])
        level, room = np.minimum(np.arange(len(useful)), short), self.length - lengths
        totals = worth + table[level, room]
        longest = np.argsort(-totals, kind="stable")[:count]
        longest = longest[totals[longest] > above]
        lines = np.zeros((len(longest), len(values)), dtype=np.int64)
        which, bundle, level, room = np.arange(len(longest)), longest, level[longest], room[longest]
        while len(which):
            lines[which, self._kinds[useful[bundle]]] += self._counts[useful[bundle]]
            rest = table[level, room]
            which, room, rest = which[rest > 0], room[rest > 0], rest[rest > 0]
            bundle = level = (table[:, room] >= rest).argmax(axis=0) - 1
            room = room - lengths[bundle]
        return int(totals.max(initial=0)), lines
