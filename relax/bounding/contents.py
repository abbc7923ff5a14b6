"""What a result's packing holds and takes, for people and for JSON."""

from typing import Any

from relax.instance import Instance
from relax.instance.numbers import to_json
from relax.packing.packing import Packing
from relax.plumbing.text import listing


def contents_lines(packing: Packing) -> list[str]:
    instance = packing.instance
    if packing.definition.maximises:
        held = [f"{count} of {instance.label(box)}" for box, count in enumerate(packing.counts) if count]
        lines = [f"The packing is {packing.fill:.1f}% full, with {listing(held, 12) or 'no box'}."]
        if sum(packing.counts) == instance.box_count == len(instance.boxes):
            lines.append("That is all that was given, one copy of each. To ask how many would fit, use --count.")
        return lines
    if packing.definition.many_containers and instance.containers:
        used = zip(instance.containers, packing.containers_used, strict=True)
        return [f"The packing takes {', '.join(f'{count} of {kind.label}' for kind, count in used if count)}."]
    return []


def contents_document(packing: Packing | None) -> dict[str, Any]:
    if packing and packing.definition.maximises:
        return {"packed": packing.counts, "fill": packing.fill}
    if packing and packing.definition.many_containers and packing.instance.containers:
        used = enumerate(packing.containers_used)
        return {
            "containers": [{**container_document(packing.instance, k), "used": count} for k, count in used if count]
        }
    return {}


def container_document(instance: Instance, index: int) -> dict[str, Any]:
    kind = instance.containers[index]
    return {"container": index, "name": kind.name, "size": list(map(to_json, kind.size)), "cost": to_json(kind.cost)}
