"""A table's numbers: the sizes in one unit, the thickness, and the counts, values and weights."""

from dataclasses import dataclass
from itertools import chain

from relax.instance.numbers import Number, exact, show
from relax.plumbing.errors import InputError
from relax.plumbing.text import counted, quoted
from relax.readers.building import Cell
from relax.readers.hints import Hints
from relax.readers.sheets.layout import Table, is_empty
from relax.readers.sheets.numerals import decimal_mark, plain_number, without_unit
from relax.readers.sheets.titles import Column
from relax.readers.units import MILLIMETRES, TIMES, converted, unit_named

#: A cell without its unit, and that unit.
Measure = tuple[Cell, str | None]


@dataclass(frozen=True)
class Quantities:
    #: For each axis, a cell for each row.
    sizes: list[list[Cell]]
    #: The unit of the sizes, if the table names one.
    unit: str | None
    #: For each row, in a form that is equal where the thickness is. Empty if the table gives none.
    thicknesses: list[str]
    #: The cells of the other numeric roles.
    others: dict[str, list[Cell]]


def quantities_of(table: Table, hints: Hints, roles: tuple[str, ...]) -> Quantities:
    sheet, header = table.sheet, table.header
    sides = _sides(table, hints)
    thickness = _spare_side(table, sides, hints)
    if "thickness" in header.others:
        thickness = _measures(table, header.others["thickness"])
    others = {role: _in_one_unit(table, column) for role, column in header.others.items() if role in roles}
    cells = chain((cell for side in sides for cell, _ in side), *others.values())
    mark = decimal_mark(cells, hints.decimal, sheet.point_is_safe, sheet.where)
    unit = _common_unit(table, sides, hints)

    def size(measure: Measure) -> Cell:
        cell = plain_number(measure[0], mark, sheet.where)
        number = None if measure[1] in (None, unit) else number_in(cell)
        return cell if number is None else cell._replace(value=converted(number, measure[1], unit))

    return Quantities(
        [list(map(size, side)) for side in sides],
        unit,
        [_thickness(measure, unit) for measure in thickness],
        {role: [plain_number(cell, mark, sheet.where) for cell in each] for role, each in others.items()},
    )


def number_in(cell: Cell) -> Number | None:
    """None for what the instance will refuse, at its place."""
    try:
        return exact(cell.value, "a number", zero=True)
    except InputError:
        return None


def _measures(table: Table, column: Column, cells: list[Cell] | None = None) -> list[Measure]:
    """A cell's own unit comes before that of its row, and that before its column's."""
    units = table.texts(table.header.others["unit"]) if "unit" in table.header.others else [""] * len(table.rows)
    inherited = [
        unit_named(unit) if unit_named(unit) in MILLIMETRES and not column.unit else column.unit for unit in units
    ]
    stripped = map(without_unit, cells or table.cells(column))
    return [(cell, own or other) for (cell, own), other in zip(stripped, inherited, strict=True)]


def _sides(table: Table, hints: Hints) -> list[list[Measure]]:
    """A list for each side. A single size column may hold them all, as in "1200 x 600 mm"."""
    first, *further = table.header.axes
    if further or not any(TIMES.search(text) for text in table.texts(first)):
        return [_measures(table, column) for column in table.header.axes]
    rows = [[cell._replace(value=part) for part in TIMES.split(str(cell.value))] for cell in table.cells(first)]
    for row in rows:
        if len(row) != len(rows[0]):
            found = f"this cell has {counted(len(row), 'size')}, and the first row's has {len(rows[0])}"
            raise table.sheet.error(found, row[0].place)
    sides = [_measures(table, first, list(cells)) for cells in zip(*rows, strict=True)]
    last = [without_unit(row[-1])[1] for row in rows]
    return [
        [
            (cell, without_unit(row[axis])[1] or shared or unit)
            for (cell, unit), row, shared in zip(side, rows, last, strict=True)
        ]
        for axis, side in enumerate(sides)
    ]


def _spare_side(table: Table, sides: list[list[Measure]], hints: Hints) -> list[Measure]:
    """Check the number of sides. Of three in one cell for a flat container, take out the thinnest as the thickness."""
    axes, dimensions = table.header.axes, len(hints.container or sides)
    if len(axes) == 1 and (len(sides), dimensions) == (3, 2):
        numbers = [
            [number_in(cell._replace(value=str(cell.value).replace(",", "."))) or 0 for cell, _ in side]
            for side in sides
        ]
        for thin in (2, 0):
            if all(size <= min(row) for size, *row in zip(numbers[thin], *numbers, strict=True)):
                table.sheet.note(f"side {thin + 1} of {axes[0].label} is taken as the thickness")
                return sides.pop(thin)
    if len(sides) != dimensions:
        titles, options = ", ".join(each.label for each in axes), [table.header.option_for(each) for each in axes]
        if len(axes) > dimensions:
            advice = f"choose among them, as in --columns {','.join(options[:dimensions])}"
        else:
            advice = "name the size columns with --columns, or give a container with as many sides"
        found = f"the container has {dimensions} sides, but the sizes in {titles} have {len(sides)}"
        raise table.sheet.error(f"{found}; {advice}")
    return []


def _common_unit(table: Table, sides: list[list[Measure]], hints: Hints) -> str | None:
    """The unit to which all sizes are converted. Where theirs differ, a container without one would be a guess."""
    places: dict[str, str] = {unit: cell.place for side in reversed(sides) for cell, unit in reversed(side) if unit}
    bare = any(unit is None and not is_empty(cell.value) for side in sides for cell, unit in side)
    if "ft" in places and set(places) <= {"ft", "in"} and "ft" not in {column.unit for column in table.header.axes}:
        # Whoever writes 4' beside 24 or 24" counts in inches.
        marked = any(text.endswith(("'", "’", "′")) for column in table.header.axes for text in table.texts(column))
        if "in" in places or (bare and marked):
            return "in"
    if len(places) < 2:
        return next(iter(places), None)
    differing = " and ".join(f"{quoted(unit)} in {place}" for unit, place in list(places.items())[:2])
    if bare or not set(places) <= set(MILLIMETRES):
        raise table.sheet.error(f"the units differ, {differing}; convert them to one unit")
    smallest = min(places, key=MILLIMETRES.__getitem__)
    if not hints.container_unit:
        raise table.sheet.error(f"the units differ, {differing}; end --container with its own unit, such as {smallest}")
    return smallest


def _in_one_unit(table: Table, column: Column) -> list[Cell]:
    stripped = [without_unit(cell) for cell in table.cells(column)]
    units = {column.unit: f"the header {column.label}"} if column.unit else {}
    units |= {unit: cell.place for cell, unit in reversed(stripped) if unit and unit not in units}
    if len(units) > 1:
        differing = " and ".join(f"{quoted(unit)} in {place}" for unit, place in list(units.items())[:2])
        raise table.sheet.error(f"the units differ, {differing}; convert them to one unit")
    return [cell for cell, _ in stripped]


def _thickness(measure: Measure, unit: str | None) -> str:
    """Thicknesses are only compared, so either decimal mark will do."""
    cell, own = measure
    number = number_in(cell._replace(value=str(cell.value).replace(",", ".")))
    if number is None:
        return str(cell.value).strip()
    return f"{show(converted(number, own, unit))} {unit if unit in MILLIMETRES else ''}".strip()
