"""Finding a sheet's header, and the rows that belong under it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any, NamedTuple

from relax.instance import limits
from relax.plumbing.errors import InputError
from relax.plumbing.text import notify
from relax.readers.building import Cell
from relax.readers.hints import Hints
from relax.readers.sheets.header import Choice, Header, choices_of, columns_of, header_of, score, titled
from relax.readers.sheets.titles import Column
from relax.readers.units import UNITS, split_unit, unit_named

#: A line's number, and its cells.
Record = tuple[int, Sequence[Any]]

HEADER_WITHIN = 50
_MOST_COLUMNS = 500
_TOTAL = re.compile(
    r"((grand|sub) ?)?totals?:?|sum:?|summe:?|gesamt:?|totale:?|totaal:?|итого:?|合[計计]", re.IGNORECASE
)


@dataclass(frozen=True)
class Sheet:
    name: str
    records: Iterable[Record]
    #: Names the file and sheet, with a place in it.
    where: Callable[[str], str]
    #: Whether "1.200" can be taken for a decimal, as in a file with commas between its cells.
    point_is_safe: bool = False
    #: Whether the first record is known to be the header, as in a DataFrame.
    header_first: bool = False

    def note(self, message: str) -> None:
        notify(f"{self.where('')}: {message}")

    def error(self, message: str, place: str = "") -> InputError:
        return InputError(f"{self.where(place)}: {message}")


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: Header
    rows: list[Record]

    def cells(self, column: Column) -> list[Cell]:
        values = (row[column.index] if column.index < len(row) else None for _, row in self.rows)
        return [
            Cell("" if v is None else v, line, column.index + 1) for v, (line, _) in zip(values, self.rows, strict=True)
        ]

    def texts(self, column: Column) -> list[str]:
        """The cells in a form to compare with words."""
        return [" ".join(str(cell.value).casefold().split()).removesuffix(".0") for cell in self.cells(column)]


class UnsavedFormula(str):
    """A workbook's cell that no spreadsheet program has computed yet."""


class Heading(NamedTuple):
    #: How much the record looks like a header; 0 if none does.
    score: int
    #: The index of the header among the records; or if there is none, of the first row.
    position: int
    choices: list[Choice]
    has_titles: bool = True


def is_empty(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def is_numeric(value: object) -> bool:
    """Whether a cell holds a number, or several sizes, however they are typed."""
    try:
        return bool(
            re.match(r"[-+]?[.,]?\d[-\d.,/ ']*($|[eE][-+]?\d+$|\S{0,2} ?[xX×*] ?\d)", split_unit(str(value))[0])
        )
    except InputError:
        return False


def best_header(records: Sequence[Record], hints: Hints, *, header_first: bool = False) -> Heading:
    as_titles, as_numbers = (choices_of(hints.columns, numbers_are_titles=flag) for flag in (True, False))
    if as_titles != as_numbers:
        for position, (_, cells) in enumerate(records[:1] if header_first else records):
            plain = columns_of(cells[:_MOST_COLUMNS])
            is_header = header_first or (any(each.role for each in plain) and position == 0)
            if is_header and all(titled(plain, choice.column) for choice in as_titles):
                return Heading(score(columns_of(cells[:_MOST_COLUMNS], as_titles)), position, as_titles)
    scores = [score(columns_of(cells[:_MOST_COLUMNS], as_numbers)) for _, cells in records]
    if header_first:
        return Heading(max(scores[:1], default=0), 0, as_numbers)
    if numbered := [column - 1 for role, column in as_numbers if role is None and isinstance(column, int)]:
        return _above_the_numbers(records, numbered, scores, as_numbers)
    return Heading(max(scores, default=0), scores.index(max(scores)) if scores else 0, as_numbers)


def _above_the_numbers(records: Sequence[Record], axes: list[int], scores: list[int], choices: list[Choice]) -> Heading:
    """With size columns chosen by number, the rows start where one of these first holds a number."""
    numeric = [sum(k < len(cells) and is_numeric(cells[k]) for k in axes) for _, cells in records]
    if max(numeric, default=0) < len(axes):
        return Heading(0, 0, choices)
    start = next(position for position, count in enumerate(numeric) if count)
    wide_enough = [above for above in range(start) if not all(map(is_empty, records[above][1][max(axes) :]))]
    position = max(wide_enough, key=lambda above: (scores[above], above), default=start)
    return Heading(sum(numeric), position, choices, has_titles=bool(wide_enough))


def table_of(sheet: Sheet, hints: Hints) -> Table:
    records = (record for record in sheet.records if not all(map(is_empty, record[1])))
    top = list(islice(records, HEADER_WITHIN))
    found, position, choices, has_titles = best_header(top, hints, header_first=sheet.header_first)
    if not found:
        raise sheet.error(_advice_without_header(top, hints))
    line, titles = top[position]
    if not has_titles:
        titles, position = [""] * len(titles), position - 1
    try:
        if len(titles) > _MOST_COLUMNS and not all(map(is_empty, titles[_MOST_COLUMNS:])):
            raise InputError(f"there are more than {_MOST_COLUMNS} columns")
        columns = columns_of(titles[:_MOST_COLUMNS], choices)
        if position + 1 < len(top) and (united := _with_units(columns, top[position + 1][1])):
            columns, position = united, position + 1
        header = header_of(columns, len(hints.container) if hints.container else None, choices)
    except InputError as error:
        raise sheet.error(str(error), f"line {line}") from None
    rows = list(islice(_box_rows(sheet, header, titles, chain(top[position + 1 :], records)), limits.BOX_TYPES + 1))
    if not 1 <= len(rows) <= limits.BOX_TYPES:
        raise sheet.error(f"1 to {limits.BOX_TYPES:,} rows must follow the header", f"line {line}")
    return Table(sheet, header, rows)


def _advice_without_header(top: Sequence[Record], hints: Hints) -> str:
    if hints.columns:
        return "no header or row has the size columns that --columns names; give their titles, or numbers from 1"
    numeric = max(
        ([k + 1 for k, cell in enumerate(cells) if is_numeric(cell)] for _, cells in top), key=len, default=[]
    )
    dimensions = len(hints.container or "xy")
    if len(numeric) < dimensions:
        return "no header with sizes was found; add one like width,height"
    example = [*map(str, numeric[:dimensions]), *(f"copies={number}" for number in numeric[dimensions:][:1])]
    return f"no header with sizes was found; choose the columns by number, as in --columns {','.join(example)}"


def _with_units(columns: list[Column], cells: Sequence[Any]) -> list[Column] | None:
    """If the row under the header holds units and no number, the columns with those units."""
    units = dict(enumerate(unit_named(str(cell or "").strip("()[] ")) for cell in cells))
    if not any(unit in UNITS for unit in units.values()) or any(char.isnumeric() for char in "".join(units.values())):
        return None
    return [replace(each, unit=units[each.index]) if units.get(each.index) in UNITS else each for each in columns]


def _box_rows(sheet: Sheet, header: Header, titles: Sequence[Any], records: Iterable[Record]) -> Iterator[Record]:
    used = [column.index for column in (*header.axes, *header.others.values())]
    named = [index for index, title in enumerate(titles) if not is_empty(title)]
    width = max(named + used) + 1 if named else len(titles)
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
                raise sheet.error("this could be a box or a row of totals; rename or remove it", f"line {line}")
            sheet.note(f"skipped the totals on line {line}")
        elif extra := [index for index in range(width, len(cells)) if not is_empty(cells[index])]:
            place = f"line {line}, column {extra[0] + 1}"
            raise sheet.error("this cell has no header (is there a comma inside a number?)", place)
        else:
            yield line, cells
