"""A table of kinds of container. It is read like one of boxes, but some words mean something else."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from relax.instance import Caveat, Container
from relax.instance.container import read_containers
from relax.plumbing.errors import InputError
from relax.plumbing.text import listing, quoted
from relax.readers.building import Cell
from relax.readers.hints import Hints
from relax.readers.sheets import vocabulary as known
from relax.readers.sheets.layout import HEADER_WITHIN, Sheet, Table, is_empty, is_numeric, table_of
from relax.readers.sheets.quantities import quantities_of
from relax.readers.sheets.table import refuse_unsaved_formulas, rows_in_use
from relax.readers.sheets.titles import Column, column_of, fold, name_and_unit, words_of

_KEYS = {"value": "cost", "copies": "copies", "max_weight": "max_weight"}
_UNLIMITED = {
    "-1",
    "-",
    "inf",
    "infinite",
    "infinity",
    "unlimited",
    "any",
    "∞",
    "unbegrenzt",
    "illimite",
    "illimité",
    "ilimitado",
}
#: Roles of a box's columns that ask nothing of a container.
_WITHOUT_EFFECT = ("ignore", "harmless", "name", "id", "unit")


class ContainerTable(NamedTuple):
    kinds: tuple[Container, ...]
    unit: str | None
    caveats: list[Caveat]
    #: For each kind; empty if the table gives none.
    thicknesses: list[str]
    #: What the titles call each axis.
    axes: tuple[str | None, ...] = ()


def containers_of(sheet: Sheet, hints: Hints) -> ContainerTable:
    try:
        return _read(sheet, hints)
    except InputError as error:
        # Advice on options speaks of the boxes' table, and would not help here.
        cause, is_cut = re.subn(r";[^;]*--(columns|container)\b.*$", "", str(error))
        advice = "; give sizes in one unit, under plain titles such as Length,Width,Cost,Stock" * is_cut
        raise InputError(cause + advice) from None


def _read(sheet: Sheet, hints: Hints) -> ContainerTable:
    original = list(sheet.records)
    records = [
        (line, list(map(_retitled, cells)) if _is_header(cells) and k < HEADER_WITHIN else cells)
        for k, (line, cells) in enumerate(original)
    ]
    table = table_of(replace(sheet, records=records), hints)
    refuse_unsaved_formulas(table)
    table, caveats = rows_in_use(_without_unlimited(table))
    numbers = quantities_of(table, hints, tuple(_KEYS))
    fields = {_KEYS.get(role, role): cells for role, cells in numbers.others.items()}
    fields |= {
        role: _texts(table, column) for role, column in table.header.others.items() if role in ("name", "material")
    }
    if trim := next(
        (column for column in table.header.ignored if fold(name_and_unit(column.title)[0]) == "trim"), None
    ):
        if trim.unit not in (None, numbers.unit):
            raise sheet.error(f"{trim.label} is in another unit than the sizes; convert it")
        fields["trim"] = [cell._replace(value=str(cell.value).replace(",", ".")) for cell in table.cells(trim)]
    costs = [is_empty(cell.value) for cell in fields.get("cost", ())]
    if any(costs) and not all(costs):
        raise sheet.error(
            "this container has no cost, but others do; fill it in", fields["cost"][costs.index(True)].place
        )
    kinds = tuple(
        _container(sheet, list(size), {key: cells[row] for key, cells in fields.items()})
        for row, size in enumerate(zip(*numbers.sizes, strict=True))
    )
    stock = "the stock is as given" if "copies" in fields else "there is any number of each"
    cost = "as given" if costs and not all(costs) else "the volume"
    sheet.note(f"containers of {' x '.join(each.label for each in table.header.axes)}; the cost is {cost}, and {stock}")
    return ContainerTable(
        read_containers(kinds, 0, None),
        numbers.unit,
        [*caveats, *_doubts(table, trim)],
        numbers.thicknesses,
        tuple(column.role for column in table.header.axes),
    )


def _is_header(cells: Any) -> bool:
    return not any(map(is_numeric, cells)) and any(column_of(0, _retitled(cell)).role in known.SIZES for cell in cells)


def _retitled(cell: object) -> object:
    """The title that the same column would have in a table of boxes."""
    if not isinstance(cell, str):
        return cell
    name, unit = name_and_unit(cell)
    words = words_of(name)
    present, bracket = set(words), f" ({unit})" if unit else ""
    if present & known.TOTALS or (present & known.PER and present & known.MEASURES):
        return cell  # a price per square metre is not that of a container
    if present & known.COSTS or present & known.OTHERS["value"]:
        return (
            f"price{bracket}"
            if present <= known.COSTS | known.OTHERS["value"] | known.CONTAINERS | known.FILLERS | known.PER
            else cell
        )
    weighs = present & known.OTHERS["weight"] or unit in ("kg", "g", "lb", "t")
    if present & known.PAYLOADS or (weighs and present & known.LIMITS and "gross" not in present):
        return f"payload{bracket}"
    if present & known.STOCKS and present <= known.STOCKS | known.OTHERS["copies"] | known.CONTAINERS | known.FILLERS:
        return "copies"
    if not (rest := [word for word in words if word not in known.CONTAINERS]):
        return "name" if words else cell
    if rest != words and (rest[0] in known.FINISHED or column_of(0, " ".join(rest)).role):
        return " ".join(rest) + bracket
    return cell


def _without_unlimited(table: Table) -> Table:
    """Words for "any number" become blanks."""
    if not (column := table.header.others.get("copies")):
        return table
    rows = [
        (line, ["" if k == column.index and text in _UNLIMITED else cell for k, cell in enumerate(cells)])
        for (line, cells), text in zip(table.rows, table.texts(column), strict=True)
    ]
    return replace(table, rows=list(rows))


def _texts(table: Table, column: Column) -> list[Cell]:
    return [cell._replace(value=" ".join(str(cell.value).split())) for cell in table.cells(column)]


def _container(sheet: Sheet, size: list[Cell], fields: dict[str, Cell]) -> Container:
    try:
        return Container(
            [cell.value for cell in size],
            **{key: cell.value for key, cell in fields.items() if not is_empty(cell.value)},
        )
    except InputError as error:
        key, *axis = error.field or ("size",)
        cell = fields.get(str(key)) or size[int(axis[0]) if axis else 0]
        raise sheet.error(str(error), cell.place) from None


def _doubts(table: Table, trim: Column | None) -> Iterator[Caveat]:
    header = table.header
    unused = [column for role, column in header.others.items() if role in ("weight", "min_copies")]
    unused += [
        c
        for c in header.ignored
        if c is not trim
        and (c.role not in _WITHOUT_EFFECT or (known.COSTS | known.OTHERS["value"]) & set(words_of(c.title)))
    ]
    titles = [column.label for column in unused if any(re.search(r"[1-9]", text) for text in table.texts(column))]
    if titles:
        advice = "title it Cost, Stock, Max weight or Trim if it is one of those, and otherwise Note"
        yield Caveat(f"in the containers of {quoted(table.sheet.name)}, {listing(titles)} is ignored; {advice}")
