"""Numbers as people type them: decimal commas, grouped thousands, units and currency signs."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from relax.errors import InputError
from relax.readers.building import Cell
from relax.text import notify, quoted

_SPELLINGS = {
    "mm": "millimetre millimeter millimetres millimeters",
    "cm": "centimetre centimeter centimetres centimeters",
    "dm": "",
    "m": "metre meter metres meters",
    "in": 'inch inches "',
    "ft": "foot feet",
    "kg": "kgs",
    "g": "",
    "lb": "lbs",
    "€": "eur",
    "$": "usd",
    "£": "gbp",
    "¥": "jpy",
    "pcs": "pc",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
LENGTH_UNITS = {"mm", "cm", "dm", "m", "in", "ft"}

_DECORATED = re.compile(r"([€$£¥]?) ?([-+]?[\d.,][\d.,' /]*?) ?([A-Za-z]+|[€$£¥\"])?")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+"
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
MARKS = {"point": ".", "comma": ","}


def unit_named(text: str) -> str:
    text = text.strip().rstrip(".").casefold()
    return UNITS.get(text, text)


def without_unit(cell: Cell) -> tuple[Cell, str | None]:
    if not isinstance(cell.value, str) or (cell.value.isascii() and cell.value.isdigit()):
        return cell, None
    text = cell.value[:200].replace("\u2212", "-").replace("\u2019", "'")
    # Only spaces and full-width forms are normalised: "2²" must not become 22.
    text = "".join(unicodedata.normalize("NFKC", c) if c.isspace() or "\uff01" <= c <= "\uff5e" else c for c in text)
    text = text.strip().removeprefix("'")
    found = _DECORATED.fullmatch(text)
    unit = unit_named(found[1] or found[3] or "") if found else ""
    if found and unit in UNITS and not (found[1] and found[3]):
        return cell._replace(value=found[2].strip()), unit
    return cell._replace(value=text), None


def decimal_mark(cells: Iterable[Cell], chosen: str | None, point_is_safe: bool, where: Callable[[str], str]) -> str:
    """The file's decimal mark, from the numbers that show it."""
    if chosen:
        return MARKS[chosen]
    shown: dict[str, Cell] = {}
    unclear = None
    for cell in cells:
        marks = re.findall("[.,]", cell.value) if isinstance(cell.value, str) else []
        if not marks or not re.fullmatch(r"[-+]?[\d.,' ]+([eE][-+]?\d+)?", cell.value):
            continue
        if not _AMBIGUOUS.fullmatch(cell.value):
            repeated = len(marks) > 1 and len(set(marks)) == 1
            shown.setdefault(".,".replace(marks[0], "") if repeated else marks[-1], cell)
        elif marks == [","] or not point_is_safe:
            unclear = unclear or cell
    advice = "say which with --decimal point or --decimal comma"
    if len(shown) == 2:
        first, second = sorted(shown.values(), key=lambda cell: cell[1:])
        other = f"{quoted(first.value)} on line {first.line}"
        raise InputError(f"{where(second.place)}: {quoted(second.value)} and {other} use different decimal marks")
    if unclear and not shown:
        readings = f"{unclear.value.replace(',', '.').rstrip('0').rstrip('.')} or {re.sub('[.,]', '', unclear.value)}"
        raise InputError(f"{where(unclear.place)}: {quoted(unclear.value)} could be {readings}; {advice}")
    mark = next(iter(shown), ".")
    if unclear:
        reading = f"{quoted(unclear.value)} is read with '{mark}' as the decimal mark, like {quoted(shown[mark].value)}"
        notify(f"{where(unclear.place)}: {reading}")
    return mark


def plain_number(cell: Cell, mark: str, where: Callable[[str], str]) -> Cell:
    """The cell as the instance reads numbers. What is not a number is left for the instance to refuse."""
    text = cell.value
    if not isinstance(text, str) or text.isdigit():
        return cell
    if mixed := re.fullmatch(r"(\d{1,40}) (\d{1,40})/(\d{1,40})", text):
        units, numerator, denominator = map(int, mixed.groups())
        return cell._replace(value=f"{units * denominator + numerator}/{denominator}")
    before, point, after = text.partition(mark)
    grouping = "' " + ".,".replace(mark, "")
    if re.fullmatch(_GROUPED.format(grouping), before):
        before = re.sub(f"[{grouping}]", "", before)
    if mark == "," and "." in before and any(char.isdigit() for char in before):
        raise InputError(f"{where(cell.place)}: {quoted(text)} is not a number with a decimal comma")
    return cell._replace(value=before + "." * len(point) + after)
