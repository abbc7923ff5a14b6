"""OPP on a list of containers: the same question for each, the cheapest first."""

from collections.abc import Mapping
from dataclasses import replace

from relax.bounding.result import Result, file_warnings
from relax.instance import Instance
from relax.packing.packing import Packing
from relax.problems import OPP


def choices_of(instance: Instance) -> dict[int, Instance]:
    """For each container that is in stock and takes the boxes' material, the instance with only that one."""
    return {
        index: instance.in_container(index)
        for index in cheapest_first(instance)
        if instance.containers[index].copies != 0 and all(map(instance.containers[index].admits, instance.boxes))
    }


def cheapest_first(instance: Instance) -> list[int]:
    return sorted(range(len(instance.containers)), key=lambda index: instance.containers[index].cost)


def side_by_side(instance: Instance, parts: Mapping[int, Result], method: str, scales: str) -> Result:
    """It says yes if any container does, and has the packing of the cheapest such."""
    results = list(parts.values())
    answers = [part.answer for part in results]
    unavailable = Result(instance, OPP.name, method, scales, None, "complete", True, 0, "no")
    best = next(((index, part.packing) for index, part in parts.items() if part.packing), None)
    return replace(
        unavailable,
        answer="yes" if "yes" in answers else "unknown" if "unknown" in answers else "no",
        status="complete" if all(part.status == "complete" for part in results) else "time_limit",
        certified="yes" in answers or all(part.certified for part in results),
        seconds=max((part.seconds for part in results), default=0),
        packing=best and Packing(instance, OPP.name, (best[1].loads[0].in_container(best[0]),)),
        warnings=tuple(
            dict.fromkeys([*file_warnings(instance, OPP, 1), *(w for part in results for w in part.warnings)])
        ),
        choices={index: parts.get(index, unavailable) for index in cheapest_first(instance)},
    )
