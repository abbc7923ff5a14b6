"""Units, and lengths as people type them: 23-1/2", 23½, 2' 6", 1.2 m."""

import re
import unicodedata
from fractions import Fraction
from typing import Any, NamedTuple

from relax.instance.numbers import Number, exact, plain
from relax.plumbing.errors import InputError
from relax.plumbing.text import quoted

_SPELLINGS = {
    "mm": "millimetre millimeter millimetres millimeters мм",
    "cm": "centimetre centimeter centimetres centimeters cms см",
    "dm": "",
    "m": "metre meter metres meters м",
    "in": "inch inches \" '' zoll",
    "ft": "foot feet '",
    "kg": "kgs кг",
    "g": "",
    "lb": "lbs",
    "€": "eur",
    "$": "usd",
    "£": "gbp",
    "¥": "jpy",
    "pcs": "pc stk шт",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
MILLIMETRES: dict[str, Number] = {
    "mm": 1,
    "cm": 10,
    "dm": 100,
    "m": 1000,
    "in": Fraction(254, 10),
    "ft": Fraction(3048, 10),
}
#: What stands between the sides in 1200 x 600.
TIMES = re.compile(r"[xX×*✕х]")

_LOOKALIKES = str.maketrans("\u2212\u2019\u2018\u2032\u201d\u201c\u2033\u2044", "-'''\"\"\"/")
_DECORATED = re.compile(r"([€$£¥]?) ?([-+]?[\d.,](?:[\d.,' /-]*[\d.,])?) ?([^\W\d]+\.?|[€$£¥\"]|''?)?")
_FEET_AND_INCHES = re.compile(
    r"(\d{1,20}) ?(?:'|ft\.?|feet|foot)[ -]*(\d{1,2}(?:\.\d+)?(?:[ -]\d+/\d+)?|\d+/\d+) ?(?:\"|''|in\.?|inch|inches)?",
    re.IGNORECASE,
)
_MIXED = re.compile(r"(\d{1,40})(?: |-| - )(\d{1,40})/(\d{1,40})")


class Length(NamedTuple):
    """A length that the user gave with an option."""

    number: Number
    unit: str | None

    def in_unit(self, unit: str | None) -> Number:
        return converted(self.number, self.unit, unit)


def unit_named(text: str) -> str:
    text = text.strip().rstrip(".").casefold().translate(_LOOKALIKES)
    return UNITS.get(text, text)


def converted(number: Number, unit: str | None, target: str | None) -> Number:
    """Unchanged unless both units are known."""
    if unit in MILLIMETRES and target in MILLIMETRES:
        return plain(Fraction(number) * MILLIMETRES[unit] / MILLIMETRES[target])
    return number


def split_unit(text: str) -> tuple[str, str | None]:
    """The number's text and its unit. Mixed fractions become plain ones, and feet with inches become inches."""
    text = _normalised(text)
    if both := _FEET_AND_INCHES.fullmatch(text):
        inches = exact(_without_mixed_fraction(both[2]), "a number of inches", zero=True)
        return str(12 * int(both[1]) + inches), "in"
    found = _DECORATED.fullmatch(text)
    unit = unit_named(found[1] or found[3] or "") if found else ""
    if found and unit in UNITS and not (found[1] and found[3]):
        return _without_mixed_fraction(found[2]), unit
    return _without_mixed_fraction(text), None


def length_option(value: Any, what: str, *, zero: bool = False) -> Length:
    number, unit = split_unit(value) if isinstance(value, str) else (value, None)
    if unit and unit not in MILLIMETRES:
        raise InputError(f"{what} must be a length, not {quoted(value)}")
    return Length(exact(number, what, zero=zero), unit)


def sharing_last_unit(lengths: list[Length]) -> list[Length]:
    """In 1200x800mm, the unit is that of all sides."""
    last = next((length.unit for length in reversed(lengths) if length.unit), None)
    return [length._replace(unit=length.unit or last) for length in lengths]


def _normalised(text: str) -> str:
    """Only spaces, full-width forms and fraction signs are normalised: "2²" must not become 22."""

    def plainly(char: str) -> str:
        if unicodedata.decomposition(char).startswith("<fraction>"):
            return " " + unicodedata.normalize("NFKC", char)
        return unicodedata.normalize("NFKC", char) if char.isspace() or "\uff01" <= char <= "\uff5e" else char

    return " ".join("".join(map(plainly, text[:200])).translate(_LOOKALIKES).split()).removeprefix("'")


def _without_mixed_fraction(text: str) -> str:
    if mixed := _MIXED.fullmatch(text):
        units, numerator, denominator = map(int, mixed.groups())
        return f"{units * denominator + numerator}/{denominator}"
    return text
