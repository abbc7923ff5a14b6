"""Vector packing with several kinds of container, each under its own conservative scales."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import pulp

from relax.instance import Instance
from relax.plumbing.arrays import Array
from relax.plumbing.clock import Deadline
from relax.plumbing.errors import InputError
from relax.relaxations.models.row_generation import Model, Relaxation, weighted_sum
from relax.relaxations.models.solution import Solution
from relax.scales.source import Source

_MOST_VARIABLES = 20_000


class _OfOneKind(Model):
    """The containers of one kind, within a larger problem."""

    def __init__(self, source: Source, problem: Any, kind: int, count: int) -> None:
        super().__init__(source, problem, f"kind_{kind}_")
        grid, add = source.grid, problem.add_variable
        demands = {members[0]: copies for members, copies in zip(grid.members, grid.copies.tolist(), strict=True)}
        self.used = [add(f"y_{kind}_{k}", 0, 1, "Integer") for k in range(count)]
        self.copies = [
            {box: add(f"x_{box}_{kind}_{k}", 0, most, "Integer") for box, most in demands.items()} for k in range(count)
        ]
        for k, (earlier, later) in enumerate(pairwise(self.used)):
            problem += earlier >= later, f"in_order_{kind}_{k}"
        self._add_rows([*source.fixed, *source.largest(grid.copies, 3)])

    def _constrain(self, name: str, coefficients: list[int], capacity: int) -> None:
        for k, (held, used) in enumerate(zip(self.copies, self.used, strict=True)):
            self.problem += weighted_sum(coefficients, list(held.values())) <= capacity * used, f"{name}_in_{k}"

    def _containers(self) -> Sequence[Sequence[Any]]:
        return [list(held.values()) for held in self.copies]


class KindsModel(Relaxation):
    """Minimise Σ cost · used; all copies are assigned, and in each container every scaled volume of its kind fits.

    `used[c][k]` says whether the k-th container of kind c is used, and `copies[c][k][b]` is box b's variable there.
    """

    def __init__(
        self, instance: Instance, demands: dict[int, int], sources: dict[int, Source], counts: Sequence[int]
    ) -> None:
        """`demands` are copies by box, `sources` are those of the kinds in use, and `counts` the containers of each
        kind.
        """
        super().__init__(pulp.LpProblem("obpp", pulp.LpMinimize))
        if sum(counts[kind] * source.grid.types for kind, source in sources.items()) > _MOST_VARIABLES:
            raise InputError(f"the vector packing MILP would have more than {_MOST_VARIABLES:,} variables")
        self._parts = {kind: _OfOneKind(source, self.problem, kind, counts[kind]) for kind, source in sources.items()}
        self.used = {kind: part.used for kind, part in self._parts.items()}
        self.copies = {kind: part.copies for kind, part in self._parts.items()}
        self.problem.setObjective(
            pulp.lpSum(float(instance.containers[kind].cost) * y for kind, each in self.used.items() for y in each)
        )
        for box, count in demands.items():
            places = [held[box] for each in self.copies.values() for held in each if box in held]
            if not places:
                raise InputError(f"no container in stock takes {instance.label(box)}")
            self.problem += pulp.lpSum(places) == count, f"demand_{box}"

    def add_violated_rows(self, solution: Solution, deadline: Deadline) -> bool:
        added = [part.add_violated_rows(solution, deadline) for part in self._parts.values()]
        return any(added)

    @property
    def scale_names(self) -> dict[str, str]:
        return {key: name for part in self._parts.values() for key, name in part.scale_names.items()}


def covering_problem(
    columns: Iterable[tuple[int, Array]], copies: Array, costs: Sequence[float], stock: Sequence[int]
) -> Any:
    """The set-covering LP over columns (kind, selection). With some columns missing, its value is no lower bound."""
    problem, listed = pulp.LpProblem("obpp_covering", pulp.LpMinimize), list(columns)
    times = [problem.add_variable(f"column_{index}", 0) for index in range(len(listed))]
    problem.setObjective(weighted_sum([costs[kind] for kind, _ in listed], times))
    for box, count in enumerate(copies.tolist()):
        problem += weighted_sum([selection[box] for _, selection in listed], times) >= count, f"cover_{box}"
    for kind in sorted({kind for kind, _ in listed}):
        problem += weighted_sum([each == kind for each, _ in listed], times) <= stock[kind], f"stock_{kind}"
    return problem
