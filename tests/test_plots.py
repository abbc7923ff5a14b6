from fractions import Fraction

import matplotlib.pyplot as plt
import pytest

import relax
from relax import plots
from relax.functions import Staircase, Threshold


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_function_has_its_zones():
    _, ax = plt.subplots()
    assert plots.plot_function(Threshold(Fraction(1, 4)), ax) is ax
    assert [zone.get_label() for zone in ax.collections] == ["win", "loss"]


def test_boxes_before_and_after(data):
    (cubes,) = relax.read(data / "nine_cubes.json")
    ax = plots.plot_scale(relax.ConservativeScale.from_functions(cubes, *[Staircase(2)] * 3))
    assert [patch.get_width() for patch in ax.patches] == [0.4, 0.5]


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_packings(dimensions):
    packing = relax.bound(relax.generate("exact-fit", 5, dimensions=dimensions, side=9), "opp").packing
    ax = plots.plot_packing(packing)
    ax.figure.canvas.draw()
    assert (len(ax.collections), len(ax.patches)) == ((2, 0) if dimensions == 3 else (0, 6))


def test_gaps_history_and_profiles():
    instances = [relax.generate("knapsack", 8, seed=seed) for seed in range(3)]
    frame = relax.compare(instances, "okp", methods=["closed-form", "search"], scales=["volume", "generated"])
    assert plots.plot_gaps(frame).images[0].get_array()[1, 1] == 0
    assert [line.get_ydata()[-1] for line in plots.plot_profiles(frame, of="bound").lines] == [1] * 4
    result = relax.bound(instances[0], "okp")
    assert plots.plot_history(result).lines[0].get_ydata()[-1] == result.bound
