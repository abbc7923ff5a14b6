"""A certificate is untrusted input: every field is read through these."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from numpy.typing import NDArray

from relax.plumbing.errors import CertificateError

Array = NDArray[Any]

_LARGEST = 2**8000


def require(condition: object, failure: str) -> None:
    if not condition:
        raise CertificateError(failure)


@contextmanager
def step(name: str) -> Iterator[None]:
    try:
        yield
    except CertificateError as error:
        raise CertificateError(f"{name}: {error}") from None


def field(document: object, key: str) -> Any:
    if not isinstance(document, dict) or key not in document:
        raise CertificateError(f"the field '{key}' is missing")
    return document[key]


def whole(value: Any, what: str, least: int = 0, most: int = _LARGEST) -> int:
    require(type(value) is int and least <= value <= most, f"{what} is not a whole number in the allowed range")
    return int(value)


def listed(value: Any, what: str, length: int | None = None) -> list[Any]:
    require(isinstance(value, list) and length in (None, len(value)), f"{what} is not a list of the right length")
    return list(value)


def wholes(value: object, what: str, length: int | None = None, most: int = _LARGEST) -> list[int]:
    numbers = listed(value, what, length)
    require(all(type(n) is int and 0 <= n <= most for n in numbers), f"{what} must hold whole numbers in range")
    return numbers


def permutation(value: object, length: int) -> list[int]:
    order = wholes(value, "the order", length)
    require(sorted(order) == list(range(length)), "the order does not name each box type once")
    return order


class Clock:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, monotonic() + seconds

    def tick(self) -> None:
        require(monotonic() < self._end, f"checking was given up after {self._seconds:g} seconds")
