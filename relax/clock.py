"""Time limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


class OutOfTime(Exception):
    """Unwinds a computation whose results so far have been recorded."""


class Deadline:
    def __init__(self, seconds: float = float("inf")) -> None:
        self._start = perf_counter()
        self._end = self._start + seconds
        #: Whether any block has run out of its share.
        self.cut_short = False

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - perf_counter())

    def check(self) -> None:
        if perf_counter() >= self._end:
            raise OutOfTime

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Give a block part of the remaining time. When that runs out, the block is left quietly."""
        end = self._end
        self._end = min(end, perf_counter() + fraction * self.remaining)
        try:
            yield
        except OutOfTime:
            self.cut_short = True
        finally:
            self._end = end
