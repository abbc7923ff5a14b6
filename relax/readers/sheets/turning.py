"""How a table's boxes may turn: by columns for rotation, grain, "this side up", or PackingSolver's six."""

import re
from typing import Any

from relax.instance import Caveat
from relax.plumbing.text import quoted
from relax.readers.building import Cell
from relax.readers.sheets import vocabulary as known
from relax.readers.sheets.layout import Table
from relax.readers.sheets.titles import PERMUTATION, Column, fold

ROLES = ("rotate", "oriented", "grain", "upright")
_ABOUT_TURNING = re.compile(r"rotat|orient|grain|upright|\bturn", re.IGNORECASE)
#: From the strictest rule to the freest.
_RULES = ("none", "upright", "all")
_ROTATE = {
    **dict.fromkeys(("", "none", "fixed", *known.NO), "none"),
    **dict.fromkeys(("all", "any", *known.YES), "all"),
    "upright": "upright",
}
_MEANINGS = {
    "rotate": _ROTATE,
    "oriented": {
        word: {"none": "all", "all": "none"}.get(rule, rule) if word else rule for word, rule in _ROTATE.items()
    },
    "grain": {
        **dict.fromkeys(("", *known.ANY_GRAIN), "all"),
        **dict.fromkeys(known.ALONG_GRAIN | known.ACROSS_GRAIN, "none"),
    },
    "upright": {**dict.fromkeys(("", *known.NO), "all"), **dict.fromkeys(known.YES, "upright")},
}


def is_about_turning(column: Column) -> bool:
    return column.role == "permutation" or bool(_ABOUT_TURNING.search(column.title))


def apply_turning(table: Table, boxes: list[dict[str, Any]]) -> list[Caveat]:
    """Give each box its rule, the strictest where several columns speak, and turn those that lie across the grain."""
    header = table.header
    permutations = [column for column in header.ignored if column.role == "permutation"]
    for column in header.ignored:
        if column.role in (None, *ROLES) and is_about_turning(column) and any(table.texts(column)):
            option = header.option_for(column)
            advice = (
                f"if yes lets a box turn, say --columns rotate={option}; or give one rule for all, as in --rotate none"
            )
            raise table.sheet.error(f"the column {column.label} may be about turning; {advice}")
    if permutations:
        return _apply_permutations(table, permutations, boxes)
    rules = [_rules(table, role, column) for role, column in header.others.items() if role in ROLES]
    for box, cells in zip(boxes, zip(*rules, strict=True), strict=False):
        box["rotate"] = min(cells, key=lambda cell: _RULES.index(cell.value) if cell.value in _RULES else -1)
    return _lay_along_the_grain(table, boxes) if "grain" in header.others else []


def _rules(table: Table, role: str, column: Column) -> list[Cell]:
    found = []
    for cell, text in zip(table.cells(column), table.texts(column), strict=True):
        words = (text, fold(text), *reversed(text.split())) if role == "grain" else (text, fold(text) or text)
        rule = next((_MEANINGS[role][word] for word in words if word in _MEANINGS[role]), None)
        if rule is None and role != "rotate":
            advice = "write yes or no, or give one rule for all boxes, as in --rotate none"
            raise table.sheet.error(
                f"{quoted(cell.value)} under {column.label} is not understood; {advice}", cell.place
            )
        found.append(cell._replace(value=rule or cell.value))
    return found


def _lay_along_the_grain(table: Table, boxes: list[dict[str, Any]]) -> list[Caveat]:
    """The sheet's grain is taken to run the way of the parts' length, so a part with its grain across is turned."""
    column, texts = table.header.others["grain"], table.texts(table.header.others["grain"])
    across = [
        box for box, text in zip(boxes, texts, strict=True) if known.ACROSS_GRAIN & {fold(text), *text.split()[-1:]}
    ]
    if across and len(boxes[0]["size"]) > 1:
        for box in across:
            box["size"][:2] = box["size"][1::-1]
        return [Caveat(f"parts whose {column.label} runs across are turned, so that it follows the others' grain")]
    if {"horizontal", "vertical"} <= set(texts) or {"h", "v"} <= set(texts):
        return [
            Caveat(f"{column.label} is horizontal for some parts and vertical for others; all lie as their sizes stand")
        ]
    return []


def _apply_permutations(table: Table, columns: list[Column], boxes: list[dict[str, Any]]) -> list[Caveat]:
    """ROTATION_YXZ allows the sizes in the order y, x, z. With no column set, a box stays as it is."""
    if len(table.header.axes) != 3:
        raise table.sheet.error(f"{columns[0].label} is for boxes with three sizes")
    orders = [PERMUTATION.sub(r"\1", fold(column.title)) for column in columns]
    widened = []
    for box, flags in zip(boxes, zip(*(_rules(table, "upright", each) for each in columns), strict=True), strict=True):
        allowed = [order for order, flag in zip(orders, flags, strict=True) if flag.value == "upright"] or ["xyz"]
        sides = dict(zip("xyz", box["size"], strict=True))
        if len(allowed) == 1:
            box["size"] = [sides[axis] for axis in allowed[0]]
            continue
        vertical = [any(order[-1] == axis for order in allowed) for axis in "xyz"]
        box["rotate"] = vertical
        widened += [flags[0].line] if len(allowed) < 2 * sum(vertical) else []
    if not widened:
        return []
    freedom = "a box that turns at all may turn about the vertical axis, which the packing may use"
    return [Caveat(f"the ROTATION columns on line {widened[0]} are not obeyed in full: {freedom}")]
