"""OBPP by groups of boxes that share no container: each group's bound is rounded up on its own, and they add up."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from relax.fitting.tester import FitTester
from relax.instance.grid import IntegerGrid
from relax.methods.obpp.covering import start_covering
from relax.methods.run import Run
from relax.packing.packer import Packer
from relax.plumbing.arrays import Array
from relax.problems import OBPP
from relax.proofs.progress import Progress
from relax.proofs.steps import Groups, Inequality
from relax.relaxations.closed_form import containers_by_functions
from relax.scales.source import Source

_MOST_SHAPES = 400

Group = tuple[int, ...]


def by_groups(run: Run) -> None:
    progress, source, grid = run.progress, run.source, run.grid
    packed: dict[Group, int] = {}
    proved: dict[Group, tuple[int, Inequality]] = {}

    def selection(group: Group) -> Array:
        return grid.copies * np.isin(np.arange(grid.types), group)

    for groups in _splits(grid) if source.recipe.refutes and grid.shapes <= _MOST_SHAPES else ():
        if progress.settled:
            return
        for group in set(groups) - set(packed):
            attempts = Packer(grid.subset(selection(group))).containers(30, progress.deadline)
            packed[group] = min(sum(repeat for _, repeat in layouts) for layouts in islice(attempts, 2))
        if sum(map(packed.__getitem__, groups)) > progress.bound:
            for group in set(groups) - set(proved):
                part = replace(source, grid=grid.subset(selection(group)), own_rows=())
                proved[group] = _bound(part, packed[group], progress.checking_allowance / len(groups))
            parts = [(selection(group), proved[group][1]) for group in groups]
            progress.prove(sum(proved[group][0] for group in groups), Groups(parts))


def _bound(source: Source, packed: int, allowance: float) -> tuple[int, Inequality]:
    # It is told the count of a packing, and not offered one: a packing must hold the whole instance.
    part = Progress(OBPP, source.grid, source.deadline, checking_allowance=allowance, incumbent=packed)
    part.prove_containers(Inequality.of_row(source.fixed[0]))
    containers_by_functions(part, source)
    if not part.settled and (covering := start_covering(part, FitTester(source, subsets=True), [])):
        covering.run(1)
    assert isinstance(part.proof, Inequality)
    return part.bound, part.proof


def _splits(grid: IntegerGrid) -> Iterator[list[Group]]:
    """Leave out, one by one, the type that can lie beside the most others, and yield the groups that fall apart."""
    # Along each axis, a type takes the least room in the orientation that is shortest there.
    shortest = zip(grid.least(grid.sizes), grid.container, strict=True)
    beside = np.any([sizes[:, None] + sizes <= side for sizes, side in shortest], axis=0)
    kept = np.arange(grid.types)
    while len(kept) > 1:
        linked = beside[np.ix_(kept, kept)] | np.eye(len(kept), dtype=bool)
        labels = np.arange(len(kept))
        while ((lowest := np.where(linked, labels, len(kept)).min(axis=1)) < labels).any():
            labels = lowest
        groups = [tuple(kept[labels == label].tolist()) for label in np.unique(labels)]
        if sum(grid.copies[list(group)].sum() > 2 for group in groups) > 1:
            yield groups
        kept = np.delete(kept, linked.sum(axis=1).argmax())
