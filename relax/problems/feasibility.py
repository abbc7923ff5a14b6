"""The orthogonal packing problem (OPP): do all the boxes fit?"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from relax.instance import Instance, Number
from relax.instance.loads import Load
from relax.problems.problem import Problem

if TYPE_CHECKING:
    from relax.instance.grid import IntegerGrid

_SENTENCES = {"no": "The boxes do not fit", "yes": "The boxes fit", "unknown": "The boxes may or may not fit"}


class Feasibility(Problem):
    """A run bounds the number of containers: a bound of 2 is a no, and a packing a yes."""

    name = "opp"
    summary = "Do all the boxes fit in one container?"
    measure = "containers"
    decides = True

    def rules_out(self, grid: "IntegerGrid", bound: int) -> bool:
        return bound > 1

    def objective(self, instance: Instance, loads: Sequence[Load]) -> Number:
        return 1

    def sentence(self, bound: Number | None, answer: str | None) -> str:
        return _SENTENCES[str(answer)]
