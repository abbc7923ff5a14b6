"""From a sheet's rows to an instance."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from relax.errors import InputError
from relax.instance import limits
from relax.instance.numbers import show
from relax.readers.building import Cell, Located, build
from relax.readers.file import Hints
from relax.readers.sheets.header import Column, Header, columns_of, header_of, score
from relax.readers.sheets.numerals import LENGTH_UNITS, UNITS, decimal_mark, plain_number, unit_named, without_unit
from relax.text import notify, quoted

#: A line's number, and its cells.
Record = tuple[int, Sequence[Any]]

HEADER_WITHIN = 50
_MOST_COLUMNS = 500
_NUMERIC = ("copies", "value", "weight", "min_copies", "max_weight")
_TOTAL = re.compile(r"((grand|sub) ?)?totals?:?|sum:?|summe:?|gesamt:?", re.IGNORECASE)
_ABOUT_TURNING = re.compile(r"rotat|orient|grain|upright|turn", re.IGNORECASE)
_TURNING = {
    **dict.fromkeys(("", "none", "no", "n", "false", "0", "fixed"), "none"),
    **dict.fromkeys(("all", "yes", "y", "true", "1", "x", "any"), "all"),
    "upright": "upright",
}


@dataclass(frozen=True)
class Sheet:
    name: str
    records: Iterable[Record]
    #: Names the file and sheet, with a place in it.
    where: Callable[[str], str]
    #: Whether "1.200" can be taken for a decimal, as in a file with commas between its cells.
    point_is_safe: bool = False

    def note(self, message: str) -> None:
        notify(f"{self.where('')}: {message}")


def is_empty(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def best_header(records: Sequence[Record], hints: Hints) -> tuple[int, int]:
    """The score and index of the row that looks most like a header."""
    scores = [score(columns_of(cells[:_MOST_COLUMNS], hints.columns)) for _, cells in records]
    return max(scores, default=0), scores.index(max(scores)) if scores else 0


def read_boxes(sheet: Sheet, hints: Hints) -> tuple[Header, list[dict[str, Any]]]:
    """The header, and each row as a box's JSON form, with `Cell`s for values."""
    records = (record for record in sheet.records if not all(map(is_empty, record[1])))
    top = list(islice(records, HEADER_WITHIN))
    found, position = best_header(top, hints)
    if not found:
        raise InputError(
            f"{sheet.where('')}: no header with sizes was found; add one like width,height, or use --columns"
        )
    line, titles = top[position]
    try:
        if len(titles) > _MOST_COLUMNS and not all(map(is_empty, titles[_MOST_COLUMNS:])):
            raise InputError(f"there are more than {_MOST_COLUMNS} columns")
        columns = columns_of(titles[:_MOST_COLUMNS], hints.columns)
        if position + 1 < len(top) and (united := _with_units(columns, top[position + 1][1])):
            columns, position = united, position + 1
        header = header_of(columns, len(hints.container) if hints.container else None, hints.columns)
        turning = [column for column in header.ignored if _ABOUT_TURNING.search(column.title)]
        if turning and not hints.rotation_given:
            raise InputError(
                f"the column {quoted(turning[0].title)} may be about turning; call it 'rotate', or use --rotate"
            )
    except InputError as error:
        raise InputError(f"{sheet.where(f'line {line}')}: {error}") from None
    rows = list(islice(_box_rows(sheet, header, titles, chain(top[position + 1 :], records)), limits.BOX_TYPES + 1))
    if not 1 <= len(rows) <= limits.BOX_TYPES:
        raise InputError(f"{sheet.where(f'line {line}')}: 1 to {limits.BOX_TYPES:,} rows must follow the header")
    return header, _boxes(sheet, header, rows, hints)


def instance_of(sheet: Sheet, hints: Hints, **extras: Any) -> Located:
    header, boxes = read_boxes(sheet, hints)
    if hints.container is None:
        raise InputError(f"{sheet.where('')}: a spreadsheet has no container; give one, such as --container 100x80")
    if "max_weight" in header.others:
        raise InputError(f"{sheet.where('')}: a weight limit belongs in --max-weight, not in a column of the boxes")
    axes = enumerate(zip(header.axes, hints.container, strict=True), start=1)
    uses = [f"{quoted(column.title)} is axis {axis} ({_side(side)})" for axis, (column, side) in axes]
    uses += [f"{quoted(column.title)} is {role}" for role, column in header.others.items()]
    uses += [] if "copies" in header.others else ["one copy of each"]
    ignored = ", ".join(quoted(column.title) for column in header.ignored if column.title)
    sheet.note(", ".join(uses) + (f"; ignored: {ignored}" if ignored else ""))
    return build({"name": sheet.name, "container": list(hints.container), **extras, "boxes": boxes}, sheet.where)


def _side(side: object) -> str:
    return "open" if side is None else f"container {show(side) if isinstance(side, Fraction) else quoted(side)}"


def _with_units(columns: list[Column], cells: Sequence[Any]) -> list[Column] | None:
    """If the row under the header holds units and no number, the columns with those units."""
    units = dict(enumerate(unit_named(str(cell or "").strip("()[] ")) for cell in cells))
    if not any(unit in UNITS for unit in units.values()) or any(char.isdigit() for char in "".join(units.values())):
        return None
    return [replace(each, unit=units[each.index]) if units.get(each.index) in UNITS else each for each in columns]


def _box_rows(sheet: Sheet, header: Header, titles: Sequence[Any], records: Iterable[Record]) -> Iterable[Record]:
    width = max(index for index, title in enumerate(titles) if not is_empty(title)) + 1
    for line, cells in records:
        if list(cells) == list(titles):
            continue
        texts = [cell.strip() for cell in cells if isinstance(cell, str) and cell.strip()]
        sizeless = all(
            column.index >= len(cells) or is_empty(cells[column.index]) or cells[column.index] in texts[:1]
            for column in header.axes
        )
        if texts and _TOTAL.fullmatch(texts[0]):
            if not sizeless:
                raise InputError(
                    f"{sheet.where(f'line {line}')}: this could be a box or a row of totals; rename or remove it"
                )
            sheet.note(f"skipped the totals on line {line}")
        elif extra := [index for index in range(width, len(cells)) if not is_empty(cells[index])]:
            place = f"line {line}, column {extra[0] + 1}"
            raise InputError(f"{sheet.where(place)}: this cell has no header (is there a comma inside a number?)")
        else:
            yield line, cells


def _boxes(sheet: Sheet, header: Header, rows: list[Record], hints: Hints) -> list[dict[str, Any]]:
    def cells(column: Column) -> list[Cell]:
        values = (row[column.index] if column.index < len(row) else None for _, row in rows)
        return [Cell("" if v is None else v, line, column.index + 1) for v, (line, _) in zip(values, rows, strict=True)]

    for column in header.ignored:
        named = {unit_named(str(cell.value)) for cell in cells(column)} - {""}
        if len(named) > 1 and named <= LENGTH_UNITS:
            raise InputError(f"{sheet.where('')}: the units differ in {quoted(column.title)}; convert them to one unit")
    numeric = {role: column for role, column in header.others.items() if role in _NUMERIC}
    bare: dict[Column, list[Cell]] = {}
    for group in (header.axes, *([column] for column in numeric.values())):
        units = {column.unit: f"the header {quoted(column.title)}" for column in group if column.unit}
        for column in group:
            stripped = [without_unit(cell) for cell in cells(column)]
            bare[column] = [cell for cell, _ in stripped]
            units |= {unit: cell.place for cell, unit in reversed(stripped) if unit and unit not in units}
        if len(units) > 1:
            differing = " and ".join(f"{quoted(unit)} in {place}" for unit, place in list(units.items())[:2])
            raise InputError(f"{sheet.where('')}: the units differ, {differing}; convert them to one unit")
    mark = decimal_mark(chain(*bare.values()), hints.decimal, sheet.point_is_safe, sheet.where)
    numbers = {column: [plain_number(cell, mark, sheet.where) for cell in each] for column, each in bare.items()}
    fields = {role: numbers[column] for role, column in numeric.items()}
    if "min_copies" in fields:
        fields["min_copies"] = [
            cell._replace(value=0) if is_empty(cell.value) else cell for cell in fields["min_copies"]
        ]
    for role, column in header.others.items():
        if role == "name":
            fields[role] = [cell._replace(value=str(cell.value).strip() or None) for cell in cells(column)]
        elif role in ("rotate", "oriented") and not hints.rotation_given:
            fields["rotate"] = [_rotation(cell, inverted=role == "oriented") for cell in cells(column)]
    sizes = zip(*(numbers[column] for column in header.axes), strict=True)
    return [{"size": list(size), **{key: each[k] for key, each in fields.items()}} for k, size in enumerate(sizes)]


def _rotation(cell: Cell, *, inverted: bool) -> Cell:
    rule = _TURNING.get(str(cell.value).strip().casefold().removesuffix(".0"), cell.value)
    if inverted and not is_empty(cell.value):
        rule = {"none": "all", "all": "none"}.get(str(rule), rule)
    return cell._replace(value=rule)
