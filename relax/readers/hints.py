"""What the user says about a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from relax.instance.numbers import Number
from relax.readers.units import MILLIMETRES, TIMES, Length, length_option, sharing_last_unit


@dataclass(frozen=True)
class Hints:
    #: The last side is None for a strip.
    container: Sequence[Length | None] | None = None
    columns: Sequence[str] = ()
    decimal: str | None = None
    encoding: str | None = None
    #: One rule of rotation that will replace whatever the file says.
    rotate: str | None = None
    pool_materials: bool = False
    #: Whether the format was named, and not recognised.
    format_given: bool = False
    #: Whether the question is how many boxes fit.
    counting: bool = False

    @property
    def container_unit(self) -> str | None:
        """The smallest unit that the container's sides name."""
        return min(
            (side.unit for side in self.container or () if side and side.unit),
            key=MILLIMETRES.__getitem__,
            default=None,
        )

    def container_in(self, unit: str | None) -> list[Number | None]:
        return [side and side.in_unit(unit or self.container_unit) for side in self.container or ()]


def container_sides(container: str | Sequence[Any]) -> list[Length | None]:
    """The sides from a list, or from text such as "100x80" or "8x4ft". "100x" leaves the last one open."""
    *closed, last = TIMES.split(container) if isinstance(container, str) else list(container) or [""]
    is_open = last is None or (closed and isinstance(last, str) and last.strip() in ("", "open"))
    what = "a side of the container (as in 100x80)"
    sides = sharing_last_unit([length_option(side, what) for side in (closed if is_open else [*closed, last])])
    return [*sides, None] if is_open else [*sides]


def column_choices(columns: str | Sequence[str | int] | None) -> list[str]:
    entries = columns.split(",") if isinstance(columns, str) else map(str, columns or ())
    return [entry.strip() for entry in entries if entry.strip()]
