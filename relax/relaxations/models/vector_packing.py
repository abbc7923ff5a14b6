"""The OBPP relaxation: vector packing, with one coordinate for each conservative scale."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from relax.plumbing.arrays import Array
from relax.plumbing.errors import InputError
from relax.relaxations.models.row_generation import Model, weighted_sum
from relax.scales.row import Row
from relax.scales.source import Source

_MOST_VARIABLES = 20_000


class VectorPackingModel(Model):
    """Minimise Σ used[k]; all copies are assigned, and in each container every scaled volume fits.

    `copies[k][b]` is the variable for the box with index b in container k. The first `at_least`
    containers are known to be needed, and are fixed as used.
    """

    def __init__(self, source: Source, rows: Sequence[Row], containers: int, at_least: int) -> None:
        super().__init__(source, pulp.LpProblem("obpp", pulp.LpMinimize))
        grid, add = source.grid, self.problem.add_variable
        if containers * grid.types > _MOST_VARIABLES:
            raise InputError(f"the vector packing MILP would have more than {_MOST_VARIABLES:,} variables")
        demands = {members[0]: count for members, count in zip(grid.members, grid.copies.tolist(), strict=True)}
        self.used: list[Any] = [add(f"y_{k}", int(k < at_least), 1, "Integer") for k in range(containers)]
        self.copies: list[dict[int, Any]] = [
            {box: add(f"x_{box}_{k}", 0, count, "Integer") for box, count in demands.items()} for k in range(containers)
        ]
        self.problem.setObjective(pulp.lpSum(self.used))
        for box, count in demands.items():
            self.problem += pulp.lpSum(held[box] for held in self.copies) == count, f"demand_{box}"
        for k, (earlier, later) in enumerate(pairwise(self.used)):
            self.problem += earlier >= later, f"in_order_{k}"
        self._add_rows(rows)

    def _constrain(self, name: str, coefficients: list[int], capacity: int) -> None:
        for k, (held, used) in enumerate(zip(self.copies, self.used, strict=True)):
            self.problem += weighted_sum(coefficients, list(held.values())) <= capacity * used, f"{name}_in_{k}"

    def _containers(self) -> Sequence[Sequence[Any]]:
        return [list(held.values()) for held in self.copies]


def covering_problem(columns: Array, copies: Array) -> Any:
    """The set-covering LP over the given columns. With some columns missing, its value is no lower bound."""
    problem = pulp.LpProblem("obpp_covering", pulp.LpMinimize)
    times = [problem.add_variable(f"column_{index}", 0) for index in range(len(columns))]
    problem.setObjective(pulp.lpSum(times))
    for kind, count in enumerate(copies.tolist()):
        holding = np.flatnonzero(columns[:, kind]).tolist()
        problem += weighted_sum(columns[holding, kind].tolist(), [times[k] for k in holding]) >= count, f"cover_{kind}"
    return problem
