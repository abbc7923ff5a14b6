"""Which column of a sheet holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from relax.plumbing.errors import InputError
from relax.plumbing.text import quoted
from relax.readers.sheets.titles import Column, Match, column_of, fold, name_and_unit
from relax.readers.sheets.vocabulary import OTHERS, SIZES
from relax.readers.units import UNITS, unit_named

#: What `--columns ROLE=TITLE` can assign.
ROLES = (*OTHERS, "thickness", "ignore")
#: A second column for one of these changes no answer.
_DESCRIPTIVE = ("name", "id", "unit")
#: The orders in which people give a container's sides. Columns in one of them are taken as they stand.
_CUSTOMARY = [
    tuple(order.split())
    for order in (
        *("length width", "width length", "width height", "length height", "width depth", "length depth"),
        *("depth height", "length width height", "width length height", "width height length", "width depth height"),
        *("width height depth", "depth width height", "length width depth", "length depth height"),
        *("length height depth", "length width thickness", "width length thickness", "width height thickness"),
    )
]


@dataclass(frozen=True)
class Header:
    axes: list[Column]
    others: dict[str, Column]
    ignored: list[Column]

    def option_for(self, column: Column) -> str:
        return _option_for(column, [*self.axes, *self.others.values(), *self.ignored])


class Choice(NamedTuple):
    """An entry of `--columns`."""

    #: None for an axis.
    role: str | None
    #: A title, or a column's number from 1.
    column: str | int


def choices_of(entries: Sequence[str], *, numbers_are_titles: bool) -> list[Choice]:
    choices = []
    for entry in entries:
        role, equals, title = (part.strip() for part in entry.partition("="))
        title = title if equals else entry
        is_number = not numbers_are_titles and re.fullmatch(r"[0-9]{1,9}", title)
        choices.append(Choice(role if equals else None, int(title) if is_number else title))
    return choices


def columns_of(titles: Sequence[Any], choices: Sequence[Choice] = ()) -> list[Column]:
    columns = [column_of(index, cell) for index, cell in enumerate(titles)]
    for role, title in choices:
        for column in titled(columns, title):
            columns[column.index] = replace(column, role=role or _size_role(column), match=Match.CHOSEN)
    return columns


def titled(columns: Sequence[Column], title: str | int) -> list[Column]:
    """The columns that an entry of `--columns` could mean."""
    if isinstance(title, int):
        return [column for column in columns if column.index + 1 == title]
    exactly = [column for column in columns if column.title.casefold() == title.casefold()]
    if exactly or not fold(title):
        return exactly
    folded = [column for column in columns if fold(column.title) == fold(title)]
    return folded or [column for column in columns if fold(name_and_unit(column.title)[0]) == fold(title)]


def score(columns: Sequence[Column]) -> int:
    """How much a row looks like a header."""
    told = [column for column in columns if column.role and column.match > Match.AMONG_UNKNOWN_WORDS]
    roles = {column.role for column in told if column.role != "harmless"} if any(map(_is_size, told)) else set()
    vague = {column.role for column in columns if _is_size(column)}
    return len(roles | vague) + sum(column.match == Match.CHOSEN for column in told) if roles or len(vague) > 1 else 0


def header_of(columns: Sequence[Column], dimensions: int | None, choices: Sequence[Choice]) -> Header:
    for role, title in choices:
        if role is not None and role not in ROLES:
            raise InputError(f"--columns can assign {', '.join(ROLES)}, but not {quoted(role)}")
        if len(titled(columns, title)) != 1:
            raise InputError(f"--columns names {quoted(title)}, which must be the title or number of one column")
    axes = [titled(columns, title)[0] for role, title in choices if role is None] or _axes(columns, dimensions)
    if len(set(axes)) < len(axes):
        raise InputError("--columns names a column twice")
    rest = [column for column in columns if column not in axes]
    others = {role: best for role in ROLES[:-1] if (best := _best_for(role, rest))}
    if identifier := others.pop("id", None):
        others.setdefault("name", identifier)
    others = dict(sorted(others.items(), key=lambda entry: entry[1].index))
    return Header(axes, others, [column for column in rest if column not in others.values()])


def _option_for(column: Column, columns: Sequence[Column]) -> str:
    """How `--columns` can name the column: by its title if that is plain and its own, or else by its number."""
    twins = [other for other in columns if fold(other.title) == fold(column.title)]
    is_plain = re.fullmatch(r"[^\W\d]\w{0,29}", column.title) and len(twins) <= 1
    return column.title if is_plain else str(column.index + 1)


def _is_size(column: Column) -> bool:
    return column.role in SIZES


def _size_role(column: Column) -> str:
    return column.role if column.role in SIZES else "size"


def _best_for(role: str, columns: Sequence[Column]) -> Column | None:
    rivals = _best_matches([column for column in columns if column.role == role])
    if not rivals or role in _DESCRIPTIVE:
        return next(iter(rivals), None)
    first = rivals[0]
    advice = f"--columns {role}={_option_for(first, columns)}"
    if len(rivals) > 1 and first.match >= Match.WHOLE and role != "material":
        both = f"{first.label} and {rivals[1].label}"
        raise InputError(f"{both} could both be the {role}; choose one, as in {advice}")
    if first.match != Match.CHOSEN and role not in ("material", "thickness", "grain") and not _has_plain_bracket(first):
        meaning = f"the bracket in {quoted(first.title)} may change the column's meaning"
        raise InputError(f"{meaning}; if it is the {role} of one box, say so with {advice}")
    # Of "Qty needed" and "Total qty", the second counts all copies.
    return next((column for column in rivals if "tot" in fold(column.title)), first)


def _best_matches(columns: Sequence[Column]) -> list[Column]:
    best = max((column.match for column in columns), default=0)
    return [column for column in columns if column.match == best]


def _has_plain_bracket(column: Column) -> bool:
    """Whether a title's bracket is harmless, unlike that in "Weight (total)"."""
    unit = re.sub(r"[ ,]*(each|(per |/ ?)(piece|pc|unit|box|item))$", "", column.unit or "")
    harmless = r"|t|(?!sum|tot|all|not)[a-z]{3}|y/n|yes/no|[01]/[01]|true/false"
    counts_all = column.role == "copies" and unit in ("total", "pieces", "units", "cartons")
    return unit_named(unit) in UNITS or counts_all or bool(re.fullmatch(harmless, unit))


def _axes(columns: Sequence[Column], dimensions: int | None) -> list[Column]:
    sizes = [column for column in columns if _is_size(column) and column.match != Match.CHOSEN]
    axes = [column for column in sizes if column in _best_matches([each for each in sizes if each.role == column.role])]
    vague = [column for column in axes if column.match == Match.AMONG_UNKNOWN_WORDS]
    for spare in (vague, *([column for column in axes if column.role == role] for role in ("size", "thickness"))):
        if len(axes) > (dimensions or 2):
            axes = [column for column in axes if column not in spare] or axes
    if [column.role for column in axes] in (["size", "thickness"], ["thickness", "size"]):
        return [column for column in axes if column.role == "size"]
    roles = tuple(str(column.role) for column in axes)
    if roles in _CUSTOMARY or (dimensions and len(axes) != dimensions):
        return axes
    orders = [order for order in _CUSTOMARY if sorted(order) == sorted(roles)]
    if set(roles) <= {"x", "y", "z"} or all(role.startswith("size") for role in roles) or len(roles) == 1:
        orders = [tuple(sorted(roles))] if len(set(roles)) == len(roles) else []
    if set(roles) in ({"length", "width", "height"}, {"length", "width", "thickness"}):
        orders = orders[:1]
    if len(orders) != 1:
        titles, options = ", ".join(quoted(c.title) for c in axes), ",".join(_option_for(c, columns) for c in axes)
        advice = f"list them in the container's order, as in --columns {options}"
        raise InputError(f"it is unclear which of {titles} is which axis; {advice}")
    return [axes[roles.index(role)] for role in orders[0]]
