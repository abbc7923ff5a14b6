"""What `--scales` may say: names of sources and of families, added and subtracted from left to right."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from relax.functions import DualFeasibleFunction
from relax.functions.catalogue import FAMILIES, PAPER_FAMILIES
from relax.functions.combine import name_of
from relax.functions.family import Family
from relax.functions.fekete_schepers import IDENTITY
from relax.plumbing.errors import InputError
from relax.plumbing.text import printable, quoted

_PAPER = {"theorems", "stretching"}
_DFF = {*_PAPER, *FAMILIES}
_GENERATED = {*_DFF, "bar", "alternate", "geometry"}
#: The sources that a comparison runs unless it is told otherwise.
_USUAL = {"volume": set[str](), "paper": _PAPER, "dff": _DFF, "bar": {"bar"}, "generated": _GENERATED}
_NAMED = _USUAL | {"best": {*_GENERATED, "global"}} | {name: {name} for name in (*FAMILIES, "stretching")}


@dataclass(frozen=True)
class Recipe:
    ingredients: frozenset[str]
    #: Families and functions of the user's that were subtracted. "own" stands for all of the latter.
    left_out: frozenset[str] = frozenset()

    @classmethod
    def of(cls, text: object, functions: Sequence[DualFeasibleFunction] = ()) -> "Recipe":
        """The user's `functions` join every source, unless they are subtracted, or some of them are added by name."""
        own = list(map(name_of, functions))
        named = {name: {name} for name in own} | ({"own": {"own", *own}} if own else {}) | _NAMED
        ingredients, left_out = set[str](), set[str]()
        for sign, name in terms(text, list(named)):
            touched = named[name] | set(PAPER_FAMILIES if name == "paper" else ())
            if sign == "+":
                ingredients, left_out = ingredients | named[name], left_out - touched
            else:
                ingredients, left_out = ingredients - touched, left_out | touched
        if not ingredients.isdisjoint(set(own) - set(_NAMED)):
            left_out |= set(own) - ingredients - set(_NAMED)
        return cls(frozenset(ingredients), frozenset(left_out))

    @property
    def families(self) -> list[Family]:
        """Every product of these is a row. The first is the identity."""
        return [IDENTITY, *(each for name in FAMILIES if name in self.ingredients for each in FAMILIES[name])]

    @property
    def includes_paper(self) -> bool:
        """Whether it has the products of Theorems 14 and 15, as far as their families are not left out."""
        return "theorems" in self.ingredients

    @property
    def stretches(self) -> bool:
        return "stretching" in self.ingredients

    @property
    def lp(self) -> bool:
        """Whether an LP finds scales."""
        return not self.ingredients.isdisjoint(("bar", "alternate"))

    @property
    def alternate(self) -> bool:
        """Whether it does so on all axes together, and not on one at a time."""
        return "alternate" in self.ingredients

    @property
    def has_bars(self) -> bool:
        return self.lp or self.seeks_best

    @property
    def has_all_scales(self) -> bool:
        """Whether its rows are all products of conservative scales, however they are sought."""
        return self.alternate or self.seeks_best

    @property
    def refutes(self) -> bool:
        """Whether selections may also be refuted by their geometry, and `auto` goes on until its gap is closed."""
        return "geometry" in self.ingredients

    @property
    def seeks_best(self) -> bool:
        return "global" in self.ingredients

    @property
    def covers_paper(self) -> bool:
        """Whether the paper's products are among those of its families."""
        return self.ingredients >= set(PAPER_FAMILIES) - self.left_out and len(self.families) > 1

    @property
    def largest_within(self) -> list["Recipe"]:
        """The named sources that it includes, but for those that another of them includes."""
        within = [each for each in (LISTED, *SOURCES.values()) if self.includes(each) and not each.includes(self)]
        return [each for each in within if not any(other.includes(each) for other in within if other != each)]

    def includes(self, named: "Recipe") -> bool:
        lacks_some = named.includes_paper and not self.left_out.isdisjoint(PAPER_FAMILIES)
        return self.ingredients >= named.ingredients and not lacks_some

    def keeps(self, functions: Sequence[DualFeasibleFunction]) -> list[DualFeasibleFunction]:
        return [each for each in functions if name_of(each) not in self.left_out]


def terms(text: object, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each name in the text, with its sign. A user's own name may itself have a sign in it."""
    if isinstance(text, str) and text in names:  # the pattern takes a tenth of the time to a first bound
        return iter([("+", text)])
    term = f"([+-])({'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(?=[+-]|$)"
    if not isinstance(text, str) or not re.fullmatch(f"(?:{term})+", f"+{text}"):
        known = printable(", ".join(dict.fromkeys([*_NAMED, *names])))
        raise InputError(f"scales must be one of {known}, or several joined by + and -, not {quoted(text)}")
    return iter(re.findall(term, f"+{text}"))


def is_built_in(text: object, own: Sequence[str] = ()) -> bool:
    """Whether it is a source that names nothing of the user's, but for the names in `own`."""
    with suppress(InputError):
        return bool(list(terms(text, [*NAMES, *own])))
    return False


NAMES = list(_NAMED)
SOURCES = {name: Recipe.of(name) for name in _USUAL}
BEST = Recipe.of("best")
#: The rows of `generated` that can be gone through to the last.
LISTED = Recipe.of("dff+bar")
