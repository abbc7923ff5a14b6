"""The published layouts that are a count, a container, and a line for each box type."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from relax.instance import Caveat
from relax.readers.building import Cell, Located, build, numbered_names
from relax.readers.file import File
from relax.readers.lines import Lines, outline

Rows = list[list[Cell]]


@dataclass(frozen=True)
class Listing:
    #: What each column holds: "size", a key of a box, or a word for a column that is skipped.
    columns: tuple[str, ...]
    container_first: bool = False
    #: Whether the file starts with a count of instances.
    several: bool = False
    #: Tells this layout from others with as many columns.
    plausible: Callable[[Rows], bool] | None = None
    zero_values_mean_none: bool = False

    def recognises(self, file: File) -> bool:
        expected = (*[1] * self.several, *((2, 1) if self.container_first else (1, 2)), len(self.columns))
        if outline(file, len(expected)) != expected:
            return False
        return self.plausible is None or self.plausible(self._table(Lines(file))[1])

    def parse(self, file: File) -> list[Located]:
        lines = Lines(file)
        tables = [self._table(lines) for _ in range(lines.count("the number of instances") if self.several else 1)]
        lines.finish()
        file.note(f"each box's line is read as: {', '.join(self.columns)}")
        names = numbered_names(file, len(tables))
        found = []
        for name, (container, rows) in zip(names, tables, strict=True):
            located = build(self._document(name, container, rows), file.where)
            caveats = () if file.hints.format_given else self._doubts(rows)
            found.append(located._replace(instance=replace(located.instance, caveats=caveats)))
        return found

    def _doubts(self, rows: Rows) -> tuple[Caveat, ...]:
        if self is NUMBERED:
            return (Caveat("the last column is read as the value; if it is the copies, give --format numbered-copies"),)
        if self.columns[0] == "size" and len(self.columns) > 3 and len(rows) > 1 and _in_order(rows):
            advice = "; if it numbers the boxes, give --format numbered" * (self is CGCUT)
            return (Caveat(f"the first column counts up, but is read as a size{advice}"),)
        return ()

    def _table(self, lines: Lines) -> tuple[list[Cell], Rows]:
        container = lines.take("the container", 2) if self.container_first else None
        count = lines.count("the number of box types")
        container = container or lines.take("the container", 2)
        return container, [lines.take(f"box {index + 1} of {count}", len(self.columns)) for index in range(count)]

    def _document(self, name: str, container: list[Cell], rows: Rows) -> dict[str, Any]:
        kept = {key: index for index, key in enumerate(self.columns) if key in ("copies", "min_copies", "value")}
        if self.zero_values_mean_none and all(row[kept["value"]].value == "0" for row in rows):
            del kept["value"]
        sizes = [index for index, key in enumerate(self.columns) if key == "size"]
        boxes = [{"size": [row[k] for k in sizes], **{key: row[k] for key, k in kept.items()}} for row in rows]
        is_strip = self.zero_values_mean_none and container[1].value == "-1"
        return {"name": name, "container": [container[0], None] if is_strip else container, "boxes": boxes}


def _numbered(rows: Rows) -> bool:
    first = {row[0].value for row in rows}
    return any(first == {str(number) for number in range(start, start + len(rows))} for start in (0, 1))


def _in_order(rows: Rows) -> bool:
    return [row[0].value for row in rows] in ([str(n + start) for n in range(len(rows))] for start in (0, 1))


def _counts_rows(rows: Rows) -> bool:
    """Lengths may count 1, 2, 3 by chance, but hardly further."""
    return len(rows) > 3 and _in_order(rows)


def _could_be_gcut(rows: Rows) -> bool:
    """In gcut the value is the area."""
    words = [[cell.value for cell in row] for row in rows]
    numbers = all(word.isascii() and word.isdigit() and len(word) < 99 for row in words for word in row)
    areas = numbers and all(int(a) * int(b) == int(value) for a, b, value in words)
    return not _counts_rows(rows) or areas


def _has_demands(rows: Rows) -> bool:
    return any(row[3].value != "0" for row in rows)


def _has_other_maxima(rows: Rows) -> bool:
    return any(row[4].value not in ("0", row[3].value) for row in rows)


NGCUT = Listing(("size", "size", "min_copies", "copies", "value"), several=True)
CGCUT = Listing(("size", "size", "copies", "value"), plausible=lambda rows: not _counts_rows(rows))
OKP = Listing(("size", "size", "value", "copies"), container_first=True)
GCUT = Listing(("size", "size", "value"), plausible=_could_be_gcut)
BENG = Listing(("number", "size", "size"), plausible=_numbered)
NUMBERED = Listing(("number", "size", "size", "value"), plausible=_counts_rows)
#: Nothing in a file tells it from `NUMBERED`.
NUMBERED_COPIES = Listing(("number", "size", "size", "copies"), plausible=lambda _: False)
HOPPER = Listing(("size", "size"))
PACKLIB = Listing(
    ("number", "size", "size", "copies", "maximum (unused)", "value"),
    plausible=_has_demands,
    zero_values_mean_none=True,
)
PACKLIB_MAX = Listing(
    ("number", "size", "size", "demand (unused)", "copies", "value"),
    plausible=_has_other_maxima,
    zero_values_mean_none=True,
)
