"""What one case of Ryan and Foster's branching assumes: pairs of single boxes that share a container, or do not."""

from dataclasses import dataclass

import numpy as np

from relax.plumbing.arrays import Array

Pair = tuple[int, int]


@dataclass(frozen=True)
class Pairing:
    together: tuple[Pair, ...] = ()
    apart: tuple[Pair, ...] = ()

    def split(self, pair: Pair) -> tuple["Pairing", "Pairing"]:
        return Pairing((*self.together, pair), self.apart), Pairing(self.together, (*self.apart, pair))

    def leaders(self, types: int) -> Array:
        """Types that go together form a *bundle*, which its lowest type stands for. This gives each type's."""
        leaders = np.arange(types)
        for pair in self.together:
            low, high = sorted(leaders[list(pair)].tolist())
            leaders[leaders == high] = low
        return leaders

    def allows(self, selections: Array) -> Array:
        allowed = np.ones(len(selections), dtype=bool)
        for one, other in self.together:
            allowed &= selections[:, one] == selections[:, other]
        for one, other in self.apart:
            allowed &= selections[:, one] + selections[:, other] < 2
        return allowed


NO_PAIRS = Pairing()
