"""What the PuLP models share: rows that are added in rounds."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from relax.functions import DualFeasibleFunction
from relax.instance import Instance, Number
from relax.plumbing.arrays import Array, rescaled
from relax.plumbing.clock import Deadline
from relax.plumbing.display import notebook_html
from relax.plumbing.lazy import pulp
from relax.plumbing.text import counted
from relax.relaxations.models import solver
from relax.relaxations.models.solution import Solution
from relax.scales.own import from_functions
from relax.scales.point import Point
from relax.scales.row import Row
from relax.scales.separation import Separator
from relax.scales.source import Source

#: Rows are rounded down to coefficients that floating-point solvers handle well.
SOLVER_STEPS = 2**24


class Relaxation(ABC):
    """`problem` is a plain, unsolved `pulp.LpProblem`. Its names are numbered, and never taken from users' text."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        #: The time that it took to build, until a result has counted it.
        self.building_seconds = 0.0
        #: What `okp_model` or `obpp_model` has built it for.
        self.instance: Instance | None = None
        #: If it lacks some containers of a list: a bound for every packing that it cannot express.
        self.bound_outside: Number | None = None

    def __repr__(self) -> str:
        variables, constraints = len(self.problem.variables()), self.problem.numConstraints()
        size = f"{counted(variables, 'variable')}, {counted(constraints, 'constraint')}"
        return f"<{type(self).__name__}: {size}, {counted(len(self.scale_names), 'row')} from scales>"

    _repr_html_ = notebook_html

    def write(self, path: str | Path) -> None:
        """Write the problem to a file that ends in .lp or .mps."""
        solver.write(self.problem, Path(path))

    @abstractmethod
    def add_violated_rows(self, solution: Solution, deadline: Deadline) -> bool:
        """Return whether there were any."""

    @property
    @abstractmethod
    def scale_names(self) -> dict[str, str]:
        """The scales behind each row, by the name with which its constraints start."""


class Model(Relaxation):
    """A relaxation under one source of scales."""

    def __init__(self, source: Source, problem: Any, prefix: str = "") -> None:
        super().__init__(problem)
        self._source, self._prefix = source, prefix
        self._separator = Separator(source)
        self._rows: list[Row] = []
        #: For each: the end of its constraints' names, the variable of each type, and whether it is used.
        self._containers: Sequence[tuple[str, Sequence[Any], Any]] = ()
        self._known: set[tuple[bytes, int]] = set()

    def add_functions(self, *functions: DualFeasibleFunction) -> None:
        """Add the volume constraint under one function for each axis, after testing them on these boxes."""
        self._add_rows([from_functions(self._source.grid, functions)])

    def add_violated_rows(self, solution: Solution, deadline: Deadline) -> bool:
        self._source.deadline = deadline
        held = [amounts(variables, solution) for _, variables, _ in self._containers]
        if self._add_rows(row for each in held if each.any() for row in self._source.violated(each, 4)):
            return True
        whole = [Point(each.astype(np.int64)) for each in held if (each == np.rint(each)).all()]
        return self._add_rows(row for each in whole for row in self._separator.cutting_off(each))

    @property
    def scale_names(self) -> dict[str, str]:
        return {f"{self._prefix}scale_{number}": row.name for number, row in enumerate(self._rows)}

    def _add_rows(self, rows: Iterable[Row]) -> bool:
        count = len(self._rows)
        for row in rows:
            coefficients = rescaled(row.coefficients, row.capacity, SOLVER_STEPS)
            capacity = min(row.capacity, SOLVER_STEPS)
            if (coefficients.tobytes(), capacity) not in self._known and coefficients.any():
                self._known.add((coefficients.tobytes(), capacity))
                for suffix, variables, used in self._containers:
                    name = f"{self._prefix}scale_{len(self._rows)}{suffix}"
                    self.problem += weighted_sum(coefficients.tolist(), variables) <= capacity * used, name
                self._rows.append(row)
        return len(self._rows) > count


def rounds(model: Relaxation, solver_name: str, deadline: Deadline, *, plain: bool = False) -> Iterator[Solution]:
    """Each round's solution, until one breaks no row of the source. Every round's dual bound holds."""
    while True:
        solution = solver.solve(model.problem, solver_name, deadline, plain=plain)
        yield solution
        if solution.status != "optimal" or not model.add_violated_rows(solution, deadline):
            return


def rows_of(model: Model) -> list[Row]:
    return model._rows


def amounts(variables: Sequence[Any], solution: Solution) -> Array:
    return np.array([min(max(round(solution.values.get(each.name, 0), 6), 0), 1e18) for each in variables], float)


def weighted_sum(weights: Sequence[float], variables: Sequence[Any]) -> Any:
    """Users' models may have numbers, expressions or repeats among the `variables`. Without, PuLP is far quicker."""
    terms = [(variable, float(weight)) for weight, variable in zip(weights, variables, strict=True) if weight]
    if terms and len({each.name for each, _ in terms if isinstance(each, pulp.LpVariable)}) == len(terms):
        return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(terms)  # PuLP 4, or else 3
    return pulp.lpSum(weight * variable for variable, weight in terms)
