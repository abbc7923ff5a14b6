"""Each packer on its own. Making a `Packing` checks it."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from support.oracles import odd_instance, once_packed

import relax
from relax import Box, Instance
from relax.algorithms.heuristics.block_beam import beam
from relax.algorithms.heuristics.block_beam.beam import BlockBeam
from relax.algorithms.heuristics.registry import PACKERS
from relax.instance.loads import Block, Load
from relax.packing.filler import Request
from relax.packing.packing import Packing
from relax.plumbing.clock import Deadline
from relax.plumbing.ledger import Ledger, keeping
from relax.problems import OKP

BY_NAME = {packer.algorithm.name: packer for packer in PACKERS}
FOR_MANY_COPIES = ["annealing", "five-block-recursion", "block-beam-search", "ruin-and-recreate"]


def filled(name, instance, slices=8):
    grid = OKP.grid(instance)
    request = Request(grid.copies, np.asarray(grid.values / max(1, grid.values.max()), dtype=float), grid.min_copies)
    layouts = list(islice(BY_NAME[name].on(grid).fill(request, Deadline()), slices))
    return Packing.of(grid, OKP, [(layouts[-1], 1)]) if layouts else None


def tiles(**rules):
    uses = [{"power": 1, "heat": 3}, {"power": 4}] if "limits" in rules else [{}, {}]
    boxes = [Box([5, 5], 30, weight=2, uses=uses[0]), Box([4, 7], 10, weight=1, uses=uses[1])]
    return Instance([40, 40], boxes, **rules)


#: Under these, not all tiles fit.
TIGHT_RULES = [{"max_weight": 9}, {"limits": {"power": 30, "heat": 40}}, {"conflicts": [(0, 1)]}]


@pytest.mark.parametrize("rules", [{}, {"max_weight": 70}, {"guillotine": True}, {"kerf": 1}, *TIGHT_RULES])
@pytest.mark.parametrize("name", BY_NAME)
def test_a_rule_is_obeyed_or_refused(name, rules):
    instance, packer = tiles(**rules), BY_NAME[name]
    packing = filled(name, instance, 2)
    if not instance.rules <= packer.supports:
        assert packing is None and not packer.suits(OKP.grid(instance))
    elif packer.suits(OKP.grid(instance)) and rules not in TIGHT_RULES:  # some packers take all boxes or none
        assert packing.value > 0


@pytest.mark.parametrize("problem", ["okp", "obpp", "spp", "opp"])
def test_no_packer_works_under_a_rule_that_it_does_not_know(problem, monkeypatch):
    monkeypatch.setattr(Instance, "rules", frozenset({"unheard of"}))
    for packer in PACKERS:
        monkeypatch.setattr(packer.filler, "fill", lambda *_: pytest.fail("it was asked"))
    assert relax.bound(tiles(), problem, work_limit=0.5).certified


@pytest.mark.parametrize("name", BY_NAME)
def test_a_packer_is_listed_and_can_be_switched_off(name):
    assert name in [each.name for each in relax.steps("okp")]
    with keeping(Ledger(without=frozenset({name}))):
        assert not BY_NAME[name].suits(OKP.grid(tiles()))


@pytest.mark.parametrize("guillotine", [False, True])
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("name", FOR_MANY_COPIES)
def test_rotation_kerf_trim_and_weight_are_honoured(name, dimensions, guillotine):
    sizes = [(17, 9, 12), (11, 8, 14), (6, 13, 7)]
    boxes = [
        Box(size[:dimensions], 90, weight=k + 1, rotate=rule)
        for k, (size, rule) in enumerate(zip(sizes, ("all", "none", "upright"), strict=True))
    ]
    instance = Instance([93, 71, 50][:dimensions], boxes, kerf="0.5", trim=2, guillotine=guillotine)
    free = filled(name, instance)
    assert free.fill > 55
    assert 0 < filled(name, replace(instance, max_weight=25)).value < free.value


@pytest.mark.parametrize(("dimensions", "guillotine"), [(2, False), (2, True), (3, False)])
@pytest.mark.parametrize("name", ["annealing", "block-beam-search", "ruin-and-recreate"])
def test_conflicts_and_resources_among_many_types(name, dimensions, guillotine):
    """With over 64 types, a set of them takes several words."""
    rng = np.random.default_rng(dimensions)
    boxes = [
        Box(rng.integers(4, 12, dimensions).tolist(), 2, uses={"power": k % 7, "heat": k % 5}, weight=k % 3)
        for k in range(150)
    ]
    pairs = np.argwhere(np.triu(rng.random((150, 150)) < 0.1, 1)).tolist()
    rules = {"conflicts": pairs, "limits": {"power": 70, "heat": 50}, "max_weight": 30, "guillotine": guillotine}
    assert sum(filled(name, Instance([60, 50, 12][:dimensions], boxes, **rules), 3).counts) >= 12


def test_a_box_pushes_out_those_that_it_conflicts_with():
    """The small boxes are the densest, and leave room for the large one."""
    boxes = [*(Box([2, 2 + k], 1, 10) for k in range(12)), Box([30, 30], 1, 200)]
    instance = Instance([60, 60], boxes, conflicts=[(k, 12) for k in range(12)])
    assert filled("ruin-and-recreate", instance).value == 200


@pytest.mark.parametrize("name", ["block-beam-search", "ruin-and-recreate"])
def test_minimum_copies_come_first(name):
    instance = Instance([40, 40], [Box([5, 5], 64, 10), Box([17, 9], 5, 0, min_copies=3)])
    assert filled(name, instance).counts[1] >= 3


@pytest.mark.parametrize("name", BY_NAME)
def test_odd_instances(name):
    instances = [odd_instance(seed) for seed in range(60)]
    instances = [
        replace(each, boxes=[replace(box, min_copies=0) for box in each.boxes], guillotine=k % 3 == 0)
        for k, each in enumerate(instances)
    ]
    instances += [tiles(), tiles(kerf=1)]
    suited = [each for each in instances if each.dimensions in (2, 3) and BY_NAME[name].suits(OKP.grid(each))]
    packings = [filled(name, each, 2) for each in suited]
    assert sum(each is not None and each.value > 0 for each in packings) >= 2


@pytest.mark.parametrize("guillotine", [False, True])
def test_a_wide_beam_takes_more_unions_and_keeps_its_best(monkeypatch, guillotine):
    monkeypatch.setattr(
        beam, "PARAMS", beam.BlockBeamParams(most_blocks=400, most_blocks_when_wide=900, wide=3, most_width=7)
    )
    with_unions, made = beam.with_unions, []
    monkeypatch.setattr(beam, "with_unions", lambda *arguments: made.append(with_unions(*arguments)) or made[-1])
    sizes = np.random.default_rng(0).integers(4, 12, (40, 3)).tolist()
    grid = OKP.grid(Instance([40, 25, 25], [Box(size, 2, rotate="upright") for size in sizes], guillotine=guillotine))
    layouts = BlockBeam(grid).fill(Request(grid.copies, grid.volumes, grid.min_copies), Deadline())
    values = [Packing.of(grid, OKP, [(layout, 1)]).value for layout in layouts]
    assert [len(blocks.sizes) for blocks in made] == [400, 900]
    assert values == sorted(values) and values[0] < values[-1]


def test_pinwheels_beat_straight_cuts():
    pallet = Instance([22, 16], [Box([5, 3], rotate="all")]).for_counting()
    assert [filled("five-block-recursion", replace(pallet, guillotine=flag), 99).value for flag in (False, True)] == [
        23,
        22,
    ]


def test_cartons_that_fill_whole_pallets():
    result = once_packed(Instance([120, 80, 160], [Box([40, 24, 60], 26 * 1000, rotate="all")]), "obpp", 1000)
    assert result.packing_value == 1000


@pytest.mark.parametrize("seed", range(3))
def test_exact_fits_are_found_again(seed):
    instance = relax.generate("exact-fit", 24, seed=seed, side=30, containers=3)
    assert relax.bound(instance, "obpp", work_limit=30).packing_value == 3


def floating(packing):
    """The blocks that rest neither on the floor nor on a block beneath them."""

    def carries(lower, upper):
        (x, y, z), (length, width, height) = lower.position, lower.extent(0)
        (u, v, w), (long, wide, _) = upper.position, upper.extent(0)
        return z + height == w and x < u + long and u < x + length and y < v + wide and v < y + width

    blocks = packing.loads[0].blocks
    return [each for each in blocks if each.position[-1] and not any(carries(other, each) for other in blocks)]


def test_solid_boxes_do_not_float(data):
    cubes = relax.Instance([4, 2, 4], [relax.Box([2, 2, 2], 2)])
    blocks = tuple(Block(0, position, (2, 2, 2), (1, 1, 1)) for position in [(0, 0, 0), (2, 0, 2)])
    in_mid_air = relax.Packing(cubes, "okp", (Load(blocks),))
    assert floating(in_mid_air) == [blocks[1]]
    assert not floating(relax.bound(cubes, "okp", start=in_mid_air).packing)
    assert not floating(relax.bound(*relax.read(data / "van.json"), "okp", work_limit=0.1).packing)


@pytest.mark.parametrize("rotate", ["none", "all"])
def test_a_skyline_tells_apart_sizes_that_single_precision_does_not(rotate):
    half = 2**29
    boxes = [Box([half + extra, half + 1 - extra], 2, rotate=rotate) for extra in range(-1, 3)]
    packing = filled("ruin-and-recreate", Instance([2 * half + 1] * 2, boxes))
    assert 2 <= sum(packing.counts) <= 4


def test_a_skyline_prefers_the_box_that_spans_its_gap():
    """The widths pair off in one way only, so that no room is lost."""
    boxes = [Box([width, 10]) for pair in range(3, 43) for width in (pair, 101 - pair)]
    assert filled("ruin-and-recreate", Instance([101, 400], boxes), 12).fill > 99
