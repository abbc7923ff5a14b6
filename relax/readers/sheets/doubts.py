"""What in a table could change the answer, and has not been understood or is not obeyed."""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from relax.instance import Caveat, Instance
from relax.instance.numbers import show
from relax.readers.sheets import vocabulary as known
from relax.readers.sheets.layout import Table, is_numeric
from relax.readers.sheets.titles import Column, Match, fold, words_of
from relax.readers.sheets.turning import is_about_turning

#: Boxes this much smaller than the container on every axis, which all together fill as little, suggest two units.
_TINY = Fraction(1, 10)
#: Longer cells are remarks, and no names of materials.
_LONGEST_MATERIAL = 30


def column_doubts(table: Table, instance: Instance) -> Iterator[Caveat]:
    header = table.header
    for column in (*header.axes, *header.others.values()):
        if column.match == Match.AMONG_UNKNOWN_WORDS and column.role in ("copies", "min_copies", "thickness"):
            confirm = f"--columns {column.role}={header.option_for(column)}"
            yield Caveat(f"{column.label} is taken as the {column.role}; confirm that with {confirm}")
    for column in header.ignored:
        texts = [text for text in table.texts(column) if text not in ("", "-")]
        if texts and column.role not in ("ignore", "harmless", "name", "id") and not is_about_turning(column):
            yield from _doubts_about(table, column, texts, instance)


def _doubts_about(table: Table, column: Column, texts: list[str], instance: Instance) -> Iterator[Caveat]:
    header, option = table.header, table.header.option_for(column)
    twin = header.others.get(str(column.role))
    varies = len(set(table.texts(column))) > 1
    silence = f"--columns ignore={option} confirms that"
    if column.role == "rule":
        lenient = known.YES if known.RULES[True] & set(words_of(column.title)) else known.NO
        if not set(texts) <= lenient:
            yield Caveat(f"the packing does not obey {column.label}, so more room may be needed; {silence}")
    elif twin and (column.role == "material" or twin.match == Match.CHOSEN):
        return
    elif twin:
        if table.texts(twin) != table.texts(column) and column.role not in ("weight", "unit"):
            swap = f"to swap them, give --columns {column.role}={option}"
            problems = ("okp",) if column.role in ("value", "min_copies") else ()
            yield Caveat(f"{twin.label} is taken as the {column.role}, and {column.label} is ignored; {swap}", problems)
    elif any(axis.role == column.role and axis.match == Match.RAW_SIZE for axis in header.axes):
        return
    elif column.role in known.SIZES and (column.match > Match.AMONG_UNKNOWN_WORDS or "copies" in header.others):
        if varies and not (column.role == "size" and len(header.axes) > 1):
            yield Caveat(f"the size in {column.label} is ignored, although it differs between boxes; {silence}")
    elif all(is_numeric(text) or text.startswith("=") for text in texts):
        yield from _doubts_about_numbers(table, column, texts, instance)
    elif set(texts) <= known.YES | known.NO:
        if varies:
            advice = f"if it switches rows on and off, give --columns enabled={option}; otherwise {silence}"
            yield Caveat(f"the yes and no in {column.label} are ignored; {advice}")
    elif varies and _could_be_material(table, column, instance):
        advice = f"if it is the material, give --columns material={option}; otherwise {silence}"
        yield Caveat(f"{column.label} is not understood, and all parts may share a sheet; {advice}")


def _doubts_about_numbers(table: Table, column: Column, texts: list[str], instance: Instance) -> Iterator[Caveat]:
    option = table.header.option_for(column)
    silence = f"otherwise --columns ignore={option} confirms that"
    has_copies = "copies" in table.header.others
    steps = {int(b) - int(a) for a, b in pairwise(texts)} if all(map(_is_whole, texts)) else {0}
    counts_rows = steps == {1} and texts[0] in ("0", "1") and (has_copies or (column.index == 0 and len(texts) > 2))
    if counts_rows or set(texts) == {"1"} or (has_copies and (column.role == "number" or set(texts) == {"0"})):
        return
    if not has_copies and all(_is_whole(text) or text.startswith("=") for text in texts):
        advice = f"if it counts them, give --columns copies={option}; {silence}"
        yield Caveat(f"one copy of each box is assumed, and the whole numbers in {column.label} are ignored; {advice}")
    elif not _is_a_total(table, column, instance):
        advice = f"if they are copies or a thickness, say so, as in --columns thickness={option}; {silence}"
        yield Caveat(f"the numbers in {column.label} are not understood, and are ignored; {advice}")


def _is_whole(text: str) -> bool:
    return re.fullmatch(r"[0-9]{1,40}", text) is not None


def _is_a_total(table: Table, column: Column, instance: Instance) -> bool:
    """Whether the column is titled so, or only repeats the boxes' volumes, values or weights, in whatever unit."""
    if known.TOTALS & set(words_of(column.title)):
        return True
    try:
        numbers = [float(text.replace(",", ".")) for text in table.texts(column)]
    except ValueError:
        return False
    for measure in ("volume", "value", "weight"):
        each = [float(min(getattr(box, measure), 10**300)) for box in instance.boxes]
        for amounts in (each, [amount * box.copies for amount, box in zip(each, instance.boxes, strict=True)]):
            ratios = [number / amount if amount else math.nan for number, amount in zip(numbers, amounts, strict=True)]
            if len(set(amounts)) > 2 and all(math.isclose(ratio, ratios[0], rel_tol=0.02) for ratio in ratios):
                return True
    return False


def _could_be_material(table: Table, column: Column, instance: Instance) -> bool:
    """The first column of text is taken for the parts' names, unless another one is."""
    header = table.header
    if "material" in header.others or not are_flat(table, instance.dimensions):
        return False
    texts = table.texts(column)
    names = "name" not in header.others and column.index == 0 and len(set(texts)) == len(texts)
    return not names and max(len(fold(text)) for text in texts) <= _LONGEST_MATERIAL


def are_flat(table: Table, dimensions: int) -> bool:
    """Whether the boxes are cut from sheets or bars, and are no cargo."""
    return dimensions < 3 or any(column.role == "thickness" for column in table.header.axes)


def axis_doubts(table: Table, instance: Instance) -> Iterator[Caveat]:
    """Fixed parts whose length lies along the container's shorter side."""
    axes, sides = table.header.axes, instance.container
    roles = [column.role for column in axes]
    fixed = any(box.rotate == "none" and box.size[0] != box.size[1] for box in instance.boxes if len(box.size) > 1)
    if set(roles[:2]) == {"length", "width"} and axes[0].match != Match.CHOSEN and fixed and None not in sides[:2]:
        along, across = (sides[roles.index(role)] or 0 for role in ("length", "width"))
        if along < across:
            swapped = ",".join(table.header.option_for(column) for column in (axes[1], axes[0], *axes[2:]))
            lies = f"{axes[roles.index('length')].label} lies along the container's short side ({show(along)})"
            yield Caveat(f"{lies}, and boxes may not turn; for the long side, give --columns {swapped}")


def unit_doubts(instance: Instance, *, may_be_tiny: bool = False) -> Iterator[Caveat]:
    """Boxes and a container whose sizes are so far apart that their units probably differ."""
    sides = [side for side in instance.container if side is not None]
    shares = [[Fraction(size) / side for size, side in zip(box.size, sides, strict=False)] for box in instance.boxes]
    filled = sum(math.prod(share) * box.copies for share, box in zip(shares, instance.boxes, strict=True))
    if (
        sides
        and not may_be_tiny
        and max(map(max, shares)) <= _TINY
        and filled < _TINY
        and len(sides) == instance.dimensions
    ):
        yield _unit_caveat("smaller")
    elif sides and all(_too_long(box.size, sides) for box in instance.boxes):
        yield _unit_caveat("larger")


def _too_long(size: Sequence[Fraction | int], sides: Sequence[Fraction | int]) -> bool:
    return max(size) > 2 * max(sides) and min(size) > min(sides)


def _unit_caveat(how: str) -> Caveat:
    advice = "name both, in the header as in Length (m) and in --container as in 1200x800mm"
    return Caveat(f"all boxes are far {how} than the container; if their units differ, {advice}")
