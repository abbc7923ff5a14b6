"""What every rule says about itself. docs/input.md says how one is added."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple, Protocol

from relax.instance import Box, Container, Instance, Number
from relax.instance.loads import Load
from relax.instance.numbers import to_json
from relax.plumbing.text import printable


class InvalidPacking(RuntimeError):
    pass


class Resource(NamedTuple):
    """A row that every container obeys: its boxes together use at most the limit."""

    name: str
    use: Callable[[Box], Number]
    limit: Number


class Setting(Protocol):
    """What a rule may know of the problem."""

    many_containers: ClassVar[bool]
    has_open_axis: ClassVar[bool]


def container_of(instance: Instance, load: Load) -> Instance | Container:
    return instance if load.container is None else instance.containers[load.container]


class Rule(ABC):
    """A condition on packings, beyond that boxes lie in their container and do not overlap.

    Where a method takes `many_containers`, that is the problem's attribute.
    """

    #: As in `Instance.rules`, and in what an algorithm `supports`.
    name: ClassVar[str]
    #: Its attributes of `Instance`, `Container` and `Box`, with their defaults. They are also its keys in JSON.
    keys: ClassVar[Mapping[type, Mapping[str, object]]]
    #: Whether boxes or containers that differ in those attributes are no longer interchangeable.
    tells_apart: ClassVar[bool] = True
    #: The first format of certificates that has its keys.
    since_format: ClassVar[int] = 1
    #: A claim's conditions are sorted by this.
    place_in_claim: ClassVar[int] = 0

    @abstractmethod
    def applies(self, instance: Instance) -> bool:
        """Whether the instance has this rule."""

    def to_json(self, value: Any) -> object:
        """The JSON form of one of its attributes."""
        if isinstance(value, tuple):
            return list(value)
        return to_json(value) if isinstance(value, Fraction) else value

    def condition(self, instance: Instance, many_containers: bool) -> str | None:
        """Its words in a claim, if it needs any."""
        return None

    def check(self, instance: Instance, load: Load, problem: Setting) -> None:
        """Raise `InvalidPacking` if the load breaks it. The load's sizes and positions have been checked."""
        for row in self.resources(container_of(instance, load)):
            if sum(row.use(instance.boxes[block.box]) * math.prod(block.counts) for block in load.blocks) > row.limit:
                raise InvalidPacking(f"a container is over its {printable(row.name)} limit")

    def resources(self, container: Instance | Container) -> list[Resource]:
        """Its rows for one container."""
        return []

    def box_marks(self, instance: Instance, many_containers: bool) -> list[Sequence[Hashable]]:
        """Columns with an entry for each box. Boxes are interchangeable only if they agree in each."""
        return self.columns(Box, instance.boxes) if self.tells_apart else []

    def essence(self, instance: Instance) -> object:
        """All that it reads of the instance, without names."""
        parts = {Instance: [instance], Container: instance.containers, Box: instance.boxes}
        return [self.columns(owner, each) for owner, each in parts.items()]

    def columns(self, owner: type, parts: Iterable[object]) -> list[Sequence[Hashable]]:
        """For each of its attributes of the class `owner`, the values in these objects."""
        return [list(map(attrgetter(key), parts)) for key in self.keys.get(owner, ())]
