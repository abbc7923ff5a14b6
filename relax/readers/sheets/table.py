"""From a sheet to an instance."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from relax.instance import Caveat
from relax.instance.numbers import show
from relax.plumbing.text import counted, quoted
from relax.readers.building import Cell, Located, build
from relax.readers.hints import Hints
from relax.readers.sheets import vocabulary as known
from relax.readers.sheets.doubts import are_flat, axis_doubts, column_doubts, unit_doubts
from relax.readers.sheets.layout import Sheet, Table, UnsavedFormula, is_empty, table_of
from relax.readers.sheets.quantities import quantities_of
from relax.readers.sheets.titles import Match, fold
from relax.readers.sheets.turning import apply_turning

_NUMERIC = ("copies", "value", "weight", "min_copies")


def instance_of(sheet: Sheet, hints: Hints, **extras: Any) -> Located:
    """`extras` are further keys of the instance's JSON form."""
    table = table_of(sheet, hints)
    if hints.container is None:
        raise sheet.error("a spreadsheet has no container; give one, such as --container 100x80")
    if column := table.header.others.get("max_weight"):
        advice = f"give it with --max-weight, and --columns ignore={table.header.option_for(column)}"
        raise sheet.error(f"a weight limit does not belong in a column of the boxes; {advice}")
    refuse_unsaved_formulas(table)
    table, caveats = rows_in_use(table)
    numbers = quantities_of(table, hints, _NUMERIC)
    fields = {**numbers.others, **_names(table)}
    if "min_copies" in fields:
        fields["min_copies"] = [
            cell._replace(value=0) if is_empty(cell.value) else cell for cell in fields["min_copies"]
        ]
    boxes = [
        {"size": list(size), **{key: cells[row] for key, cells in fields.items()}}
        for row, size in enumerate(zip(*numbers.sizes, strict=True))
    ]
    if not hints.rotate:
        caveats += apply_turning(table, boxes)
    if are_flat(table, len(hints.container)) and not hints.pool_materials:
        caveats += _apply_materials(table, numbers.thicknesses, boxes)
    container = hints.container_in(numbers.unit)
    sheet.note(_account(table, container))
    instance, locate, _, uncounted, _ = build(
        {"name": sheet.name, **({} if "containers" in extras else {"container": container}), **extras, "boxes": boxes},
        sheet.where,
    )
    caveats += [
        *column_doubts(table, instance),
        *(axis_doubts(table, instance) if hints.rotate in (None, "none") else ()),
    ]
    if not (numbers.unit and hints.container_unit):
        caveats += unit_doubts(instance, may_be_tiny=hints.counting)
    return Located(
        replace(instance, caveats=tuple(caveats)),
        locate,
        numbers.unit,
        uncounted,
        tuple(column.role for column in table.header.axes),
    )


def refuse_unsaved_formulas(table: Table) -> None:
    described = [column for role, column in table.header.others.items() if role != "name"]
    for cell in (cell for column in (*table.header.axes, *described) for cell in table.cells(column)):
        if isinstance(cell.value, UnsavedFormula):
            advice = "open the workbook in a spreadsheet program, and save it"
            raise table.sheet.error(f"the formula {quoted(cell.value)} has no saved value; {advice}", cell.place)


def rows_in_use(table: Table) -> tuple[Table, list[Caveat]]:
    """Without the rows that are switched off or have no copies."""
    others, caveats = table.header.others, []
    used = [True] * len(table.rows)
    if "copies" in others:
        used = [not re.fullmatch(r"0+([.,]0*)?( ?pcs?)?", text) for text in table.texts(others["copies"])]
    for role in ("enabled", "disabled"):
        if column := others.get(role):
            texts = [fold(text) or text for text in table.texts(column)]
            if not set(texts) <= {"", *known.YES, *known.NO}:
                caveats.append(Caveat(f"{column.label} is not all yes and no, so every row counts"))
                continue
            # Among ticks, a blank cell is a no. Among crosses, it is a yes.
            blank = bool(known.NO.intersection(texts)) or not any(texts) if role == "enabled" else False
            if role == "enabled" and "" in texts and any(texts):
                caveats.append(Caveat(f"rows with nothing under {column.label} {'count' if blank else 'are left out'}"))
            flags = [text in known.YES if text else blank for text in texts]
            used = [before and flag == (role == "enabled") for before, flag in zip(used, flags, strict=True)]
    if not any(used):
        raise table.sheet.error("every row is switched off or has no copies")
    if not all(used):
        table.sheet.note(f"left out {counted(used.count(False), 'row')}, switched off or without copies")
    return replace(table, rows=[row for row, flag in zip(table.rows, used, strict=True) if flag]), caveats


def _names(table: Table) -> dict[str, list[Cell]]:
    column = table.header.others.get("name")
    return (
        {"name": [cell._replace(value=str(cell.value).strip() or None) for cell in table.cells(column)]}
        if column
        else {}
    )


def _apply_materials(table: Table, thicknesses: list[str], boxes: list[dict[str, Any]]) -> Iterator[Caveat]:
    """A material is named by all the columns for it and the thickness."""
    header = table.header
    columns = [header.others["material"]] if "material" in header.others else []
    columns += [column for column in header.ignored if column.role == "material" and columns[0].match != Match.CHOSEN]
    parts = [[" ".join(str(cell.value).split()) for cell in table.cells(column)] for column in columns]
    parts += [thicknesses] if len(set(thicknesses)) > 1 else []
    spellings: dict[str, str] = {}
    for box, words in zip(boxes, zip(*parts, strict=True), strict=False):
        name = " ".join(filter(None, words))
        box["material"] = spellings.setdefault(without_spelling(name), name) or None
    if any("" in part and any(part) for part in parts):
        advice = "fill them in, or let all parts share sheets with --pool-materials"
        yield Caveat(f"parts without a material or thickness are kept apart from the others; {advice}", ("obpp",))


def without_spelling(material: str) -> str:
    """Two spellings of one material would get a sheet each, and so a bound that is too high."""
    return re.sub(r"[\s_]|(?<!\d)[-.,]|[-.,](?!\d)", "", unicodedata.normalize("NFKC", material).casefold())


def _account(table: Table, container: list[Any]) -> str:
    header = table.header
    sides = ["open" if side is None else f"container {show(side)}" for side in container]
    if len(header.axes) == len(sides):
        uses = [
            f"{column.label} is axis {k} ({side})"
            for k, (column, side) in enumerate(zip(header.axes, sides, strict=True), 1)
        ]
    else:
        uses = [f"{header.axes[0].label} holds the sizes, in the container's order"]
    uses += [f"{column.label} is {role}" for role, column in header.others.items()]
    uses += [] if "copies" in header.others else ["one copy of each"]
    ignored = ", ".join(
        quoted(column.title) for column in header.ignored if column.title and column.role != "permutation"
    )
    return ", ".join(uses) + (f"; ignored: {ignored}" if ignored else "")
