"""What one column's title says, judged by its words."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from relax.plumbing.text import quoted
from relax.readers.sheets import vocabulary as known
from relax.readers.units import UNITS, unit_named


class Match(IntEnum):
    """How well a title fits its role. Of several titles for one role, the best is used."""

    AMONG_UNKNOWN_WORDS = 1
    #: A finished size, or a count of cartons.
    SECOND_CHOICE = 2
    AMONG_FILLERS = 3
    WHOLE = 4
    RAW_SIZE = 5
    CHOSEN = 6


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    #: A key of the vocabulary's sizes or others; "number", "rule" or "harmless"; or None if the title is unknown.
    role: str | None = None
    match: Match = Match.WHOLE
    #: What the title's bracket or last word holds.
    unit: str | None = None

    @property
    def label(self) -> str:
        """How messages refer to it."""
        return quoted(self.title) if self.title else f"column {self.index + 1}"


def fold(text: str) -> str:
    """Without accents, letter case and punctuation."""
    return "".join(char for char in unicodedata.normalize("NFKD", text).casefold() if char.isalnum())


_ROLES = {fold(word): role for role, words in (known.SIZES | known.OTHERS).items() for word in words}
_HARMLESS = frozenset(map(fold, known.HARMLESS))
_QUALIFIERS = known.RAW | known.FINISHED | known.TOTALS | known.FILLERS
#: Words that may end a compound, as in Gesamtmenge or 合計数量; the longest first.
_ENDINGS = sorted((word for word in (*_ROLES, *_HARMLESS) if len(word) > (4 if word.isascii() else 1)), key=len)[::-1]
_SIDES = re.compile(r"(?:[lwhbdt]x?){2,3}|lengthxwidth(?:xheight)?|widthx(?:height|length)")
#: PackingSolver's columns, such as ROTATION_YXZ.
PERMUTATION = re.compile(r"rotation(xyz|yxz|zyx|yzx|xzy|zxy)")


def column_of(index: int, cell: object) -> Column:
    title = "" if cell is None else " ".join(unicodedata.normalize("NFKC", str(cell)[:200]).split())
    return Column(index, title, *_meaning(title))


def name_and_unit(title: str) -> tuple[str, str | None]:
    if bracketed := re.fullmatch(r"([^(\[]+)[(\[](?:in )?([^)\]]*)[)\]]\W*", title):
        return bracketed[1], unit_named(bracketed[2]) or None
    suffixed = re.fullmatch(r"(.+?)(?:[ _,/-]++in)?(?:[ _,/-]++|(?=[\"']$|[MmCc]m$))([^ _,/-]+)", title)
    if suffixed and unit_named(suffixed[2]) in UNITS.values() and unit_named(suffixed[2]) != "pcs":
        return suffixed[1], unit_named(suffixed[2])
    return title, None


def words_of(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title.replace("#", " no ").replace("°", "o "))
    return [part for word in re.split(r"[\W_]+", spaced) if fold(word) for part in _parts(fold(word))]


def _parts(word: str) -> list[str]:
    if word in _ROLES or word in _HARMLESS or word in _QUALIFIERS:
        return [word]
    ending = next((ending for ending in _ENDINGS if word.endswith(ending)), "")
    start = word.removesuffix(ending)
    # "Discount" is no kind of count, but "Rohlänge" is a kind of length.
    is_compound = ending and (start in _QUALIFIERS or start in _ROLES or start in _HARMLESS or len(start) > 3)
    return [start, ending] if is_compound else [word]


@lru_cache(maxsize=4096)
def _meaning(title: str) -> tuple[str | None, Match, str | None]:
    name, unit = name_and_unit(title)
    if unit and (fold(unit) in known.RAW | known.FINISHED or _SIDES.fullmatch(fold(unit))):
        name, unit = f"{name} {fold(unit)}", None
    if PERMUTATION.fullmatch(fold(name)):
        return "permutation", Match.WHOLE, None
    if fold(name) in _ROLES:
        return _ROLES[fold(name)], Match.WHOLE, unit
    if _SIDES.fullmatch(fold(name)) and "x" in fold(name):
        return "size", Match.WHOLE, unit
    words = words_of(name)
    if any(unit_named(word) in UNITS and len(word) > 1 and word not in _ROLES and word != "in" for word in words[1:]):
        unit = unit or next(unit_named(word) for word in reversed(words) if unit_named(word) in UNITS)
    return *_role_of([word for word in words if unit_named(word) != unit or word in _ROLES]), unit


def _role_of(words: list[str]) -> tuple[str | None, Match]:
    """The role that the most telling word gives, if the other words leave it that."""
    present = set(words)
    if present & (known.RULES[True] | known.RULES[False]):
        return "rule", Match.WHOLE
    telling = [word for word in words if _ROLES.get(word) not in (None, "name", "id", "unit")]
    # A single letter is a size only beside words that say nothing else: "Panel W", but not "Batch B".
    telling = [word for word in telling if len(word) > 1 or not word.isascii() or present - _QUALIFIERS == {word}]
    for role in (
        "grain",
        "upright",
        "rotate",
        *known.SIZES,
        "value",
        "weight",
        "copies",
        "material",
        "enabled",
        "disabled",
    ):
        if found := {word for word in telling if _ROLES[word] == role}:
            return _qualified(role, present - found)
    if present & known.PACKAGES and not present - known.PACKAGES - known.FILLERS - known.TOTALS:
        return "copies", Match.SECOND_CHOICE
    if present & known.WANTED and present <= known.WANTED | known.NUMBERS | known.TOTALS | {"of"}:
        return "copies", Match.SECOND_CHOICE
    # "No. of doors" may count, and "Door no." does not.
    if words and (words[0] in known.NUMBERS or present <= known.MAY_COUNT):
        return "number", Match.WHOLE
    if present & (known.PER | known.PACKAGES) or present <= known.TOTALS | (
        known.FILLERS if present & known.TOTALS else set()
    ):
        return None, Match.WHOLE
    if present & (_HARMLESS | known.TOTALS | known.NUMBERS | known.OTHERS["id"]):
        return "harmless", Match.WHOLE
    if any(_ROLES.get(word) == "name" for word in words) and all(
        word in _ROLES or word in _QUALIFIERS for word in words
    ):
        return "name", Match.AMONG_FILLERS
    return None, Match.WHOLE


def _qualified(role: str, others: set[str]) -> tuple[str | None, Match]:
    """What is left of a role beside a title's other words."""
    unknown = {word for word in others - _QUALIFIERS if _ROLES.get(word) != role and not _SIDES.fullmatch(word)}
    match = Match.AMONG_UNKNOWN_WORDS if unknown else Match.AMONG_FILLERS
    if role == "copies":
        if others & {"min", "minimum"}:
            return "min_copies", match
        counts_else = others & (known.PER | known.ELSEWHERE) or unknown & _HARMLESS
        return (None if counts_else else role), match
    if unknown & _HARMLESS or others & known.TOTALS:
        return "harmless", match
    if role in known.SIZES:
        if others & (known.ELSEWHERE | known.PER):
            return None, match
        return role, Match.RAW_SIZE if others & known.RAW else Match.SECOND_CHOICE if others & known.FINISHED else match
    if role == "weight" and others & {"max", "maximum", "limit"}:
        return "rule", match
    if role in ("value", "weight"):
        return ("harmless" if unknown - known.PER else role), Match.AMONG_FILLERS
    # A further word may turn a yes into a no, as in "Rotation locked".
    return (None if unknown and role != "material" else role), match
