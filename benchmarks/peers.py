"""The solvers under comparison. Each returns its bounds and packings as they came, with 2 for OPP's "no".

Times include building each solver's own model from the instance, and leave out imports and compiling.
"""

import math
from collections.abc import Callable
from functools import partial
from importlib import import_module
from itertools import combinations, permutations
from time import perf_counter
from typing import Any, NamedTuple

import relax

Trace = list[tuple[float, int]]

_CORES = 2


class Run(NamedTuple):
    """Each trace has (seconds, value). The bounds' ends with the end of the run."""

    bounds: Trace
    packings: Trace


def run_relax(instance: relax.Instance, problem: str, limit: float) -> Run:
    result = relax.bound(instance, problem, time_limit=limit)
    if problem == "opp":
        return Run([(result.seconds, 2 if result.answer == "no" else 1)], [])
    bounds, packings = ([(at, int(value)) for at, value in each] for each in (result.history, result.packing_history))
    return Run([*bounds, (result.seconds, bounds[-1][1])], packings)


def run_packingsolver(instance: relax.Instance, problem: str, limit: float, all_bounds: bool = True) -> Run:
    """With its tree search and every bound that it has; or else with its own choice of algorithms, which packs best."""
    library = import_module("packingsolver")
    kind = "box" if instance.dimensions == 3 else "rectangleguillotine" if instance.guillotine else "rectangle"
    module = import_module(f"packingsolver.{kind}")
    objective, attribute = {
        "okp": ("Knapsack", "knapsack_bound"),
        "obpp": ("BinPacking", "bin_packing_bound"),
        "spp": ("OpenDimensionX", "open_dimension_x_bound"),
        "opp": ("Feasibility", "is_proven_infeasible"),
    }[problem]
    start, builder, turn = perf_counter(), module.InstanceBuilder(), -1 if problem == "spp" else 1
    builder.set_objective(getattr(library.Objective, objective))
    builder.add_bin_type(*_container(instance, problem)[::turn], copies=instance.box_count if problem == "obpp" else 1)
    if instance.guillotine:
        _set_stages(module, builder, instance)
    for box in instance.boxes:
        turning = _turning(module, box, turn)
        builder.add_item_type(*box.size[::turn], profit=float(box.value), copies=box.copies, **turning)
    parameters = module.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = limit, 0
    for switch in ("tree_search", "dual_feasible_functions", "bar_relaxation", "conservative_scales"):
        if all_bounds and hasattr(parameters, f"use_{switch}"):
            setattr(parameters, f"use_{switch}", True)
    trace: Trace = []
    packings: Trace = []

    def record(output: Any) -> None:
        value = getattr(output, attribute)
        value = value() if callable(value) else value
        if math.isfinite(value):
            trace.append((perf_counter() - start, 1 + value if problem == "opp" else math.floor(value + 1e-6)))
        if problem != "opp" and (value := _objective(output.solution, instance, problem)) is not None:
            packings.append((perf_counter() - start, value))

    parameters.new_solution_callback = record
    record(module.optimize(builder.build(), parameters))
    return Run(trace or [(perf_counter() - start, 0)], packings)


def _set_stages(module: Any, builder: Any, instance: relax.Instance) -> None:
    if instance.stages is None:
        builder.set_number_of_stages_unlimited()
        return
    builder.set_number_of_stages(instance.stages)
    builder.set_cut_type(module.CutType.Exact if instance.exact_cuts else module.CutType.NonExact)
    builder.set_first_stage_orientation(getattr(module.CutOrientation, instance.first_cut.capitalize()))


def _turning(module: Any, box: relax.Box, turn: int) -> dict[str, Any]:
    if len(box.size) == 2:
        return {"oriented": len(box.orientations()) == 1}
    sides = dict(zip("XYZ", box.size[::turn], strict=True))
    allowed = [size[::turn] for size in box.orientations()]
    names = {tuple(map(sides.get, order)): "".join(order) for order in permutations("XYZ")}
    return {"rotations": [getattr(module.Rotation, names[size]) for size in allowed]}


def _objective(solution: Any, instance: relax.Instance, problem: str) -> int | None:
    def get(name: str) -> int:
        value = getattr(solution, name)
        return round(float(value() if callable(value) else value))

    if problem == "okp":
        return get("profit")
    is_whole = get("number_of_items") == instance.box_count
    return get("number_of_bins" if problem == "obpp" else "x_max") if is_whole else None


def run_cp_sat(instance: relax.Instance, problem: str, limit: float) -> Run:
    """No overlap, with the volume constraint and, in 2D, cumulative constraints on both axes. Only its bounds count."""
    if instance.rotation != "none" or instance.guillotine:
        raise SystemExit("this CP-SAT model knows neither rotation nor guillotine cuts; leave it out with --peers")
    cp_model = import_module("ortools.sat.python.cp_model")
    start, model = perf_counter(), cp_model.CpModel()
    trace = [(0.0, _build(model, instance, problem))]
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, _CORES
    solver.parameters.use_energetic_reasoning_in_no_overlap_2d = True
    solver.parameters.use_timetabling_in_no_overlap_2d = True
    solver.parameters.use_area_energetic_reasoning_in_no_overlap_2d = True
    solver.best_bound_callback = lambda bound: trace.append((perf_counter() - start, round(bound)))
    status = solver.solve(model)
    if problem == "opp":
        return Run([(perf_counter() - start, 2 if status == cp_model.INFEASIBLE else 1)], [])
    final = trace[-1][1] if status == cp_model.UNKNOWN else round(solver.best_objective_bound)
    return Run([*trace, (perf_counter() - start, final)], [])


def _container(instance: relax.Instance, problem: str) -> list[int]:
    sides = [int(side or 0) for side in instance.container]
    return [*sides[:-1], sum(int(box.size[-1]) * box.copies for box in instance.boxes)] if problem == "spp" else sides


def _build(model: Any, instance: relax.Instance, problem: str) -> int:
    """Return the bound that the model states outright, which counts even if the solver reports none."""
    boxes = [box for box in sorted(instance.boxes, key=lambda box: -box.volume) for _ in range(box.copies)]
    sides, volume = _container(instance, problem), sum(int(box.volume) for box in boxes)
    present = [model.new_bool_var("") if problem == "okp" else model.new_constant(1) for _ in boxes]
    starts = [[model.new_int_var(0, side - box.size[k], "") for box in boxes] for k, side in enumerate(sides)]
    stated = sum(int(box.value) for box in boxes) if problem == "okp" else 1
    if problem == "okp":
        model.add(sum(box.volume * taken for box, taken in zip(boxes, present, strict=True)) <= math.prod(sides))
        model.maximize(sum(box.value * taken for box, taken in zip(boxes, present, strict=True)))
        for index in range(1, len(boxes)):
            if boxes[index] is boxes[index - 1]:
                model.add_implication(present[index], present[index - 1])
    elif problem != "opp":
        # The containers of bin packing stand in a row along the last axis, like a strip with walls.
        room = math.prod(sides if problem == "obpp" else sides[:-1])
        stated = -(-volume // room)
        objective = model.new_int_var(stated, len(boxes) if problem == "obpp" else sides[-1], "")
        model.minimize(objective)
        for index, box in enumerate(boxes):
            if problem == "spp":
                model.add(starts[-1][index] + box.size[-1] <= objective)
                continue
            slot, along = model.new_int_var(0, index, ""), model.new_int_var(0, (index + 1) * sides[-1], "")
            model.add(along == starts[-1][index] + slot * sides[-1])
            model.add(slot < objective)
            starts[-1][index] = along
    axes = [
        [
            model.new_optional_fixed_size_interval_var(x, box.size[k], on, "")
            for x, box, on in zip(each, boxes, present, strict=True)
        ]
        for k, each in enumerate(starts)
    ]
    for k, intervals in enumerate(axes):
        if problem != "obpp" or k == len(sides) - 1:
            model.add_cumulative(intervals, [box.volume // box.size[k] for box in boxes], math.prod(sides) // sides[k])
    if len(axes) == 2:
        model.add_no_overlap_2d(*axes)
        return stated
    for i, j in combinations(range(len(boxes)), 2):
        ways = [~present[i], ~present[j]]
        for k, each in enumerate(starts):
            for first, second in ((i, j), (j, i)):
                ways.append(model.new_bool_var(""))
                model.add(each[first] + boxes[first].size[k] <= each[second]).only_enforce_if(ways[-1])
        model.add_bool_or(ways)
    return stated


SOLVERS: dict[str, Callable[[relax.Instance, str, float], Run]] = {
    "relax": run_relax,
    "packingsolver": run_packingsolver,
    "packingsolver-default": partial(run_packingsolver, all_bounds=False),
    "cp-sat": run_cp_sat,
}
