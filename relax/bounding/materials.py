"""Bin packing with several materials: each is an instance of its own, and their results add up."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relax.bounding.result import Result, file_warnings
from relax.instance import Instance, Number
from relax.packing.packing import Load, Packing


def added_up(instance: Instance, parts: Mapping[str | None, Result]) -> Result:
    results = list(parts.values())
    bound, certified = (sum(getattr(part, key) for part in results) for key in ("bound", "certified_bound"))
    claimed = sum(part.solver_bound or part.certified_bound or 0 for part in results)
    packing = _joined(instance, results)
    warnings = [*file_warnings(instance, "obpp", packing.value if packing else bound)]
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
        history=_history(results),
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
    return Packing(instance, "obpp", tuple(loads))


def _history(results: Sequence[Result]) -> tuple[tuple[float, Number], ...]:
    events = sorted((at, index, bound) for index, part in enumerate(results) for at, bound in part.history)
    latest: list[Number] = [0] * len(results)
    total: Number = 0
    history = []
    for at, index, bound in events:
        total, latest[index] = total + bound - latest[index], bound
        history.append((at, total))
    return tuple(history)
