"""Bin packing with several materials: each is an instance of its own, and their results add up."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from relax.bounding.result import History, Result, file_warnings
from relax.instance import Instance, Number
from relax.instance.loads import Load
from relax.instance.numbers import plain
from relax.packing.packing import OutOfStock, Packing
from relax.problems import OBPP, Problem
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
    bound, certified = (_total(getattr(part, key) for part in results) for key in ("bound", "certified_bound"))
    claimed = _total(part.solver_bound or part.certified_bound for part in results)
    packing = joined(instance, [part.packing for part in results])
    warnings = [*file_warnings(instance, results[0].definition, packing.value if packing else bound or 0)]
    warnings += [message for part in results for message in part.warnings]
    return replace(
        results[0],
        instance=instance,
        bound=bound,
        answer="no" if bound is None else None,
        status="complete" if bound is None or all(part.status == "complete" for part in results) else "time_limit",
        certified=bound == certified,
        seconds=max(part.seconds for part in results),
        certified_bound=certified,
        solver_bound=claimed if claimed != certified else None,
        scale=None,
        packing=packing,
        history=_summed([part.history for part in results]),
        packing_history=_summed([part.packing_history for part in results]) if packing else (),
        warnings=tuple(dict.fromkeys(warnings)),
        materials=dict(parts),
        _progress=None,
    )


def joined(instance: Instance, packings: Sequence[Packing | None]) -> Packing | None:
    """One packing from those of the materials; None if one is missing, or together they take more than the stock."""
    loads: list[Load] = []
    for indices, packing in zip(instance.materials.values(), packings, strict=True):
        if packing is None:
            return None
        for load in packing.loads:
            loads.append(load._replace(blocks=tuple(block._replace(box=indices[block.box]) for block in load.blocks)))
    with suppress(OutOfStock):
        return Packing(instance, OBPP.name, tuple(loads))
    return None


def share_stock(instance: Instance) -> bool:
    """Whether two materials could compete for a limited kind of container. Each is bounded as if it had them all."""
    firsts = [instance.boxes[indices[0]] for indices in instance.materials.values()]
    return any(kind.copies is not None and sum(map(kind.admits, firsts)) > 1 for kind in instance.containers)


def packed_in_turn(instance: Instance, pack: Callable[[Instance, float], Packing | None]) -> Packing | None:
    """Give each material the stock that the earlier ones leave. `pack` also gets its share of the remaining time."""
    kinds, packings = list(instance.containers), []
    for turn, boxes in enumerate(instance.materials.values()):
        packing = pack(instance.with_only(boxes).with_containers(kinds), 1 / (len(instance.materials) - turn))
        if packing is None:
            return None
        packings.append(packing)
        used = zip(kinds, packing.containers_used, strict=True)
        kinds = [kind if kind.copies is None else replace(kind, copies=kind.copies - count) for kind, count in used]
    return joined(instance, packings)


def _total(numbers: Iterable[Number | None]) -> Number | None:
    """None, which says that there is no packing, if any is."""
    listed = list(numbers)
    return None if None in listed else plain(sum(filter(None, listed)))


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
