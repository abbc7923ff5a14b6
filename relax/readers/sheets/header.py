"""What a sheet's columns mean."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from relax.errors import InputError
from relax.readers.sheets.numerals import UNITS, unit_named
from relax.text import quoted

_SIZES = {
    "length": "length len l long lange laenge longueur largo lunghezza lengte",
    "width": "width wid w b wide breadth breite largeur ancho larghezza breedte",
    "depth": "depth d deep tiefe profondeur profundidad",
    "height": "height hgt h ht high hohe hoehe hauteur alto altura altezza hoogte",
    "thickness": "thickness thick thk t dicke starke epaisseur",
    "x": "x dx",
    "y": "y dy",
    "z": "z dz",
    "size": "size",
    **{f"size{axis}": f"size{axis} dim{axis} axis{axis}" for axis in range(1, 9)},
}
_OTHERS = {
    "copies": "copies qty quantity demand count amount pieces pcs units noofpieces numberofpieces noofparts maxcopies "
    "maxqty anzahl menge stuck quantite cantidad",
    "value": "value profit price unitprice unitvalue worth wert preis prix valeur valor precio",
    "weight": "weight unitweight wt mass gewicht poids peso",
    "min_copies": "mincopies copiesmin minqty minquantity minimum min",
    "rotate": "rotate rotation rotatable canrotate mayrotate allowrotation turn",
    "oriented": "oriented",
    "name": "name label part item box description partname itemname bezeichnung nom",
    "id": "id sku",
    "max_weight": "maximumweight maxweight",
}
_ROLES = {word: role for role, words in (_SIZES | _OTHERS).items() for word in words.split()}
_ROLES |= {f"{a}{axis}{b}": axis for axis in "xyz" for a, b in (("size", ""), ("", "size"), ("dim", ""))}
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
class Column:
    index: int
    title: str
    role: str | None
    unit: str | None


@dataclass(frozen=True)
class Header:
    axes: list[Column]
    others: dict[str, Column]
    ignored: list[Column]


def columns_of(titles: Sequence[Any], chosen: Sequence[str] = ()) -> list[Column]:
    """`chosen` holds the user's own assignments: titles for the axes, and entries such as "copies=Pieces"."""
    given = {}
    for entry in chosen:
        key, equals, title = entry.partition("=")
        given[_fold(title if equals else entry)] = key.strip() if equals else "chosen"
    columns = []
    for index, cell in enumerate(titles):
        title = "" if cell is None else " ".join(unicodedata.normalize("NFKC", str(cell)[:200]).split())
        word, unit = _word_and_unit(title)
        role = given.get(_fold(title)) or given.get(word) or _ROLES.get(word)
        if _fold(title) not in given and word not in given and role in given.values():
            role = None
        columns.append(Column(index, title, role, unit))
    return columns


def score(columns: Sequence[Column]) -> int:
    """How much a row looks like a header."""
    roles = {column.role for column in columns if column.role}
    return len(roles) if roles & {*_SIZES, "chosen"} else 0


def header_of(columns: Sequence[Column], dimensions: int | None, chosen: Sequence[str]) -> Header:
    for entry in chosen:
        role, equals, title = entry.partition("=")
        if equals and role.strip() not in _OTHERS:
            raise InputError(f"--columns can assign {', '.join(_OTHERS)}, but not {quoted(role)}")
        if len(_titled(columns, title if equals else entry)) != 1:
            raise InputError(f"--columns names {quoted(title if equals else entry)}, which must be exactly one column")
    axes = [_titled(columns, entry)[0] for entry in chosen if "=" not in entry] or _axes(columns, dimensions)
    if dimensions is not None and len(axes) != dimensions:
        titles = ", ".join(quoted(column.title) for column in axes)
        raise InputError(f"the container has {dimensions} sides, but the size columns are {titles}; use --columns")
    others: dict[str, Column] = {}
    for column in columns:
        if column.role in _OTHERS and column.role not in ("name", "id") and column.role in others:
            both = f"{quoted(others[column.role].title)} and {quoted(column.title)}"
            raise InputError(f"{both} could both be the {column.role}; choose with --columns {column.role}=TITLE")
        if column.role in _OTHERS and column.role not in ("name", "id") and not _is_plain(column, chosen):
            advice = f"if it is the {column.role} of one box, say so with --columns {column.role}=TITLE"
            raise InputError(f"the bracket in {quoted(column.title)} may change the column's meaning; {advice}")
        if column.role in _OTHERS:
            others.setdefault(column.role, column)
    if identifier := others.pop("id", None):
        others.setdefault("name", identifier)
    used = [*axes, *others.values()]
    return Header(axes, others, [column for column in columns if column not in used])


def _is_plain(column: Column, chosen: Sequence[str]) -> bool:
    """Whether a title's bracket is harmless, unlike that in "Weight (total)"."""
    unit = re.sub(r"[ ,]*(each|(per |/ ?)(piece|pc|unit|box|item))$", "", column.unit or "")
    harmless = unit_named(unit) in UNITS or re.fullmatch(r"|t|(?!sum|tot|all|not)[a-z]{3}|y/n|yes/no", unit)
    return bool(harmless) or any(entry.partition("=")[0].strip() == column.role for entry in chosen)


def _axes(columns: Sequence[Column], dimensions: int | None) -> list[Column]:
    axes = [column for column in columns if column.role in _SIZES]
    if len(axes) > (dimensions or 2):
        axes = [column for column in axes if column.role not in ("thickness", "size")] or axes
    roles = tuple(str(column.role) for column in axes)
    if roles in _CUSTOMARY or (dimensions and len(axes) != dimensions):
        return axes
    orders = [order for order in _CUSTOMARY if sorted(order) == sorted(roles)]
    if set(roles) <= {"x", "y", "z"} or all(role.startswith("size") for role in roles) or len(roles) == 1:
        orders = [tuple(sorted(roles))] if len(set(roles)) == len(roles) else []
    if set(roles) == {"length", "width", "height"}:
        orders = orders[:1]
    if len(orders) != 1:
        titles = ", ".join(quoted(column.title) for column in axes)
        raise InputError(
            f"it is unclear which of {titles} is which axis; list them in the container's order with --columns"
        )
    return [axes[roles.index(role)] for role in orders[0]]


def _titled(columns: Sequence[Column], title: str) -> list[Column]:
    exactly = [column for column in columns if _fold(column.title) == _fold(title)]
    return exactly or [column for column in columns if _word_and_unit(column.title)[0] == _fold(title)]


def _fold(title: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", title).casefold() if char.isalnum())


def _word_and_unit(title: str) -> tuple[str, str | None]:
    unit: str | None
    if bracketed := re.fullmatch(r"([^(\[]+)[(\[](?:in )?([^)\]]*)[)\]]\W*", title):
        word, unit = bracketed[1], unit_named(bracketed[2])
    else:
        suffixed = re.fullmatch(r"(.+?)(?:[ _,/-]++in)?[ _,/-]++([^ _,/-]+)", title)
        known = suffixed is not None and unit_named(suffixed[2]) in UNITS.values()
        word, unit = (suffixed[1], unit_named(suffixed[2])) if suffixed and known else (title, None)
    word = _fold(word)
    bare = re.sub("^(part|item|box|piece|panel|cut)", "", word)
    return bare if word not in _ROLES and bare in _ROLES and len(bare) > 2 else word, unit or None
