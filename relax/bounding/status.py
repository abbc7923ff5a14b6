"""How a run stands, for a callback."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from relax.instance import Number
from relax.proofs.progress import Progress


class Status(NamedTuple):
    seconds: float
    #: The certified bound; None for OPP, or if nothing is feasible.
    bound: Number | None
    #: None until there is a packing.
    packing_value: Number | None
    #: Percent between the two.
    gap: float | None


def report_to(callback: Callable[[Status], object], parts: Sequence[Progress]) -> None:
    """Call it now, and after each improvement; one call at a time. The parts are the materials, which add up."""
    problem, lock = parts[0].problem, threading.Lock()

    def report() -> None:
        with lock:
            has_bound = not problem.decides and not any(part.ruled_out for part in parts)
            bound = sum(part.from_steps(part.bound) for part in parts) if has_bound else None
            packings = [part.packing for part in parts if part.packing]
            packed = sum(packing.value for packing in packings) if len(packings) == len(parts) else None
            callback(Status(parts[0].deadline.elapsed, bound, packed, problem.gap(bound, packed)))

    for part in parts:
        part.listeners.append(report)
    report()
