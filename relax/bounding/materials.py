"""Bin packing with several materials: each is an instance of its own, and their results add up."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relax.bounding.result import History, Result, file_warnings
from relax.instance import Instance, Number
from relax.instance.loads import Load
from relax.packing.packing import Packing
from relax.problems import Problem
from relax.scales.conservative import ConservativeScale, as_row


def split(
    instance: Instance, problem: Problem, own_scales: Sequence[ConservativeScale]
) -> dict[str | None, tuple[Instance, Sequence[ConservativeScale]]]:
    """The instance and the user's scales for each material that is bounded on its own."""
    if not problem.many_containers or len(instance.materials) == 1:
        return {None: (instance, own_scales)}
    whole = problem.grid(instance, merge=False)  # so that an error names the box by its place in the whole
    for scale in own_scales:
        as_row(scale, whole)
    parts: dict[str | None, tuple[Instance, Sequence[ConservativeScale]]] = {}
    for material, boxes in instance.materials.items():
        part = instance.with_only(boxes)
        parts[material] = part, [ConservativeScale(part, [s.sizes[box] for box in boxes], s.name) for s in own_scales]
    return parts


def added_up(instance: Instance, parts: Mapping[str | None, Result]) -> Result:
    results = list(parts.values())
    bound, certified = (sum(getattr(part, key) for part in results) for key in ("bound", "certified_bound"))
    claimed = sum(part.solver_bound or part.certified_bound or 0 for part in results)
    packing = _joined(instance, results)
    warnings = [*file_warnings(instance, results[0].definition, packing.value if packing else bound)]
    warnings += [message for part in results for message in part.warnings]
    return replace(
        results[0],
        instance=instance,
        bound=bound,
        status="complete" if all(part.status == "complete" for part in results) else "time_limit",
        certified=bound == certified,
        seconds=max(part.seconds for part in results),
        certified_bound=certified,
        solver_bound=claimed if claimed > certified else None,
        scale=None,
        packing=packing,
        history=_summed([part.history for part in results]),
        packing_history=_summed([part.packing_history for part in results]),
        warnings=tuple(dict.fromkeys(warnings)),
        materials=dict(parts),
        _progress=None,
    )


def _joined(instance: Instance, results: Sequence[Result]) -> Packing | None:
    loads: list[Load] = []
    for indices, part in zip(instance.materials.values(), results, strict=True):
        if part.packing is None:
            return None
        for load in part.packing.loads:
            loads.append(load._replace(blocks=tuple(block._replace(box=indices[block.box]) for block in load.blocks)))
    return Packing(instance, results[0].problem, tuple(loads))


def _summed(histories: Sequence[History]) -> History:
    """From the moment at which each has a value."""
    events = sorted(
        (at, part, order, value) for part, each in enumerate(histories) for order, (at, value) in enumerate(each)
    )
    latest: dict[int, Number] = {}
    total: Number = 0
    summed = []
    for at, part, _, value in events:
        total, latest[part] = total + value - latest.get(part, 0), value
        summed += [(at, total)] if len(latest) == len(histories) else []
    return tuple(summed)
