"""The rules that an instance may have, one object for each; and what they say together.

An algorithm names the rules that it obeys in a set `supports`, and is used only if `instance.rules <= supports`.
"""

from collections.abc import Hashable, Iterable
from functools import cache
from operator import attrgetter

from relax.instance import Container, Instance
from relax.rules.conflicts import Conflicts
from relax.rules.guillotine import Guillotine
from relax.rules.limited import Resources, Weight
from relax.rules.materials import Materials
from relax.rules.on_the_grid import Kerf, MinimumCopies, Rotation, Trim
from relax.rules.rule import Resource as Resource
from relax.rules.rule import Rule
from relax.rules.stages import Stages

#: In the order of their keys in JSON.
RULES: tuple[Rule, ...] = (
    MinimumCopies(),
    Kerf(),
    Weight(),
    Rotation(),
    Materials(),
    Trim(),
    Guillotine(),
    Stages(),
    Conflicts(),
    Resources(),
)

#: The rules that every algorithm on an `IntegerGrid` supports, since the grid or the caller sees to them.
GRID_RULES = frozenset({"min_copies", "kerf", "rotation", "materials", "trim"})


@cache
def keys_of(owner: type) -> list[tuple[Rule, str, object]]:
    """The rules' attributes of `Instance`, `Container` or `Box`, each with its rule and its default."""
    return [(rule, key, default) for rule in RULES for key, default in rule.keys.get(owner, {}).items()]


def conditions(instance: Instance, *, many_containers: bool) -> dict[str, str]:
    """What a claim about the instance assumes, in words, by the names of the rules."""
    ordered = sorted(RULES, key=attrgetter("place_in_claim"))
    return {rule.name: words for rule in ordered if (words := rule.condition(instance, many_containers))}


def resources(container: Instance | Container) -> list[Resource]:
    """The rows that the rules put on one container."""
    return [resource for rule in RULES for resource in rule.resources(container)]


def likeness(instance: Instance, *, many_containers: bool = False, valued: bool = True) -> list[Hashable]:
    """A key for each box. Boxes with the same key are equal: any packing stays one when they change places.

    If `valued`, it also keeps its value. Keys of different instances cannot be compared.
    """
    sizes = [(box.size, box.value) if valued else box.size for box in instance.boxes]
    marks = [column for rule in RULES for column in rule.box_marks(instance, many_containers)]
    telling = [column for column in marks if column and column.count(column[0]) < len(column)]
    return list(zip(sizes, *telling, strict=True))


def box_types(instance: Instance, *, merge: bool) -> list[list[int]]:
    """The indices of each type's boxes. With `merge`, equal boxes are one type; materials count as pooled."""
    may_merge = merge and len({box.size for box in instance.boxes}) < len(instance.boxes)
    return _grouped(likeness(instance)) if may_merge else [[index] for index in range(len(instance.boxes))]


def container_types(instance: Instance) -> list[list[int]]:
    """The indices of the containers of a list, grouped where they differ at most in name and stock."""
    rooms = [(container.room, container.cost) for container in instance.containers]
    marks = [column for rule in RULES if rule.tells_apart for column in rule.columns(Container, instance.containers)]
    return _grouped(zip(rooms, *marks, strict=True))


def essence(instance: Instance) -> object:
    """All of an instance but its names."""
    containers = [(container.size, container.cost, container.copies) for container in instance.containers]
    boxes = [(box.size, box.copies, box.value) for box in instance.boxes]
    return instance.container, containers, boxes, [rule.essence(instance) for rule in RULES]


def _grouped(keys: Iterable[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for index, key in enumerate(keys):
        groups.setdefault(key, []).append(index)
    return list(groups.values())
