"""The strip closed at a trial height."""

import dataclasses
from fractions import Fraction

import numpy as np
import pytest

from relax import Box, Instance
from relax.instance.grid import IntegerGrid
from relax.plumbing.clock import Deadline
from relax.problems import PROBLEMS
from relax.proofs.progress import Progress
from relax.relaxations.strip import trial_grid


@pytest.mark.parametrize("rules", [{}, {"kerf": Fraction(1, 2)}, {"trim": 1, "kerf": 2}, {"max_weight": 50}])
@pytest.mark.parametrize("rotate", ["none", "all"])
def test_a_trial_grid_is_the_grid_of_its_instance(rotate, rules):
    boxes = [Box(size, 2, rotate=rotate, weight=3) for size in ([4, 6], [8, 2], [4, 6], [6, 10])]
    progress = Progress(PROBLEMS["spp"], PROBLEMS["spp"].grid(Instance([12, None], boxes, **rules)), Deadline())
    tallest = int(progress.grid.least(progress.grid.sizes[-1]).max())
    for height in range(tallest, progress.grid.container[-1] + 1):
        trial = trial_grid(progress, height)
        expected = IntegerGrid.of(trial.instance)
        for field in dataclasses.fields(trial):
            np.testing.assert_equal(getattr(trial, field.name), getattr(expected, field.name), field.name)
