"""Reading and writing numbers without rounding."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import cast

from relax.instance import limits
from relax.plumbing.errors import InputError
from relax.plumbing.text import quoted

Number = int | Fraction

_LITERAL = re.compile(r"[+-]?(?:\d+ ?/ ?\d+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?(?P<exponent>\d+))?)", re.ASCII)
_TOO_LONG = 10**limits.DIGITS
#: Python refuses to print much longer numbers.
_MOST_PLACES = 2000


def plain(number: Number) -> Number:
    return number.numerator if number.denominator == 1 else number


def exact(value: object, what: str, *, zero: bool = False, digits: int = limits.DIGITS) -> Number:
    """A positive number, or zero if allowed. A float counts as the decimal that it prints as."""
    if type(value) is int and 0 < value < _TOO_LONG:
        return value
    number = _parse(value, what, digits)
    if max(abs(number.numerator), number.denominator) >= 10**digits:
        raise InputError(f"{what} has more than {digits} digits")
    if number < 0 or (number == 0 and not zero):
        raise InputError(f"{what} must be {'zero or more' if zero else 'greater than zero'}, not {show(number)}")
    return plain(number)


def _parse(value: object, what: str, digits: int) -> Number:
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{what} is missing")
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) <= digits:
        return int(value)  # the usual case in a file, and several times as quick
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise InputError(f"{what} must be a number, not {quoted(value)}")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational):
        return Fraction(value)
    text = str(value).strip()
    if len(text) > 2 * digits + 10:
        raise InputError(f"{what} has more than {digits} digits")
    literal = _LITERAL.fullmatch(text)
    if not literal:
        raise InputError(f"{what} must be a finite number, not {quoted(text)}")
    if int(literal["exponent"] or 0) > 2 * digits:
        raise InputError(f"{what} has more than {digits} digits")
    try:
        return Fraction(text.replace(" ", ""))
    except ZeroDivisionError:
        raise InputError(f"{what} divides by zero: {quoted(text)}") from None


def whole(value: object, what: str, *, zero: bool = False) -> int:
    """A count of copies."""
    number = exact(value, what, zero=zero)
    if not isinstance(number, int):
        raise InputError(f"{what} must be a whole number, not {show(number)}")
    if number > limits.COPIES:
        raise InputError(f"{what} may be at most {limits.COPIES:,}, not {number}")
    return number


def in_common_unit(numbers: Iterable[Number], what: str) -> tuple[list[int], Number]:
    """The numbers as multiples of the largest unit that divides them all, and that unit."""
    multiples, denominator = _over_common_denominator(list(numbers), what)
    divisor = math.gcd(*multiples) or 1
    unit = divisor if denominator == 1 else plain(Fraction(divisor, denominator))
    return multiples if divisor == 1 else [multiple // divisor for multiple in multiples], unit


def _over_common_denominator(numbers: list[Number], what: str) -> tuple[list[int], int]:
    if set(map(type, numbers)) <= {int}:  # the usual case
        return cast(list[int], numbers), 1
    denominator = 1
    for other in {number.denominator for number in numbers}:
        denominator = math.lcm(denominator, other)
        if denominator >= 10**limits.COMMON_DIGITS:
            raise InputError(f"the common denominator of {what} has more than {limits.COMMON_DIGITS} digits")
    return [number.numerator * (denominator // number.denominator) for number in numbers], denominator


def show(number: Number) -> str:
    """The exact decimal if there is one, and a fraction otherwise."""
    if number.denominator == 1:
        return str(number.numerator)
    places = number.denominator.bit_length()
    shifted, rest = divmod(abs(number.numerator) * 10**places, number.denominator)
    if rest or places > _MOST_PLACES:
        return str(number)
    digits = str(shifted).rjust(places + 1, "0")
    return f"{'-' * (number < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def show_size(size: Iterable[Number | None]) -> str:
    return " x ".join("open" if side is None else show(side) for side in size)


def to_json(number: Number) -> int | float | str:
    """A JSON number if that is exact, and a string otherwise."""
    if number.denominator == 1:
        return number.numerator
    if -(10**15) < number < 10**15 and Fraction(repr(float(number))) == number:
        return float(number)
    return str(number)


def outward(number: Number, *, up: bool) -> int | float:
    """The nearest JSON number on the safe side."""
    if number.denominator == 1 or not -(2**53) < number < 2**53:
        return math.ceil(number) if up else math.floor(number)
    nearest = float(number)
    while (Fraction(repr(nearest)) < number) if up else (Fraction(repr(nearest)) > number):
        nearest = math.nextafter(nearest, math.inf if up else -math.inf)
    return nearest
