"""Running CBC on a model file, in a process that can be killed."""

import contextlib
import math
import os
import re
import shutil
import signal
import struct
import subprocess
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from relax.plumbing.clock import Deadline, in_background
from relax.plumbing.errors import SolverError
from relax.plumbing.lazy import pulp
from relax.plumbing.text import install_hint
from relax.relaxations.models.solution import Solution

#: A solver that has not stopped this long after the time limit is killed.
_GRACE_SECONDS = 0.3
_PLAIN = "-cuts off -heuristics off -preprocess off"
#: Only for the build in PuLP 3. That of PuLP 4 has no `costStrategy`, and can crash with `trust` at 0.
_DEAREST_FIRST = "-strong 0 -trust 0 -costStrategy priorities"
_NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"


def _bundled_path() -> str | None:
    """PuLP 3 bundles CBC, and its class knows the file's ending on each system."""
    return getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)


def cbc_path() -> str:
    if chosen := os.environ.get("RELAX_CBC"):
        return str(Path(shutil.which(chosen) or chosen).absolute())
    if found := pulp.COIN_CMD(path=_bundled_path()).available() or pulp.COIN_CMD().available():
        return str(Path(found).absolute())
    raise SolverError(f"cbc was not found; set RELAX_CBC to its path, or {install_hint('pulp[cbc]')}")


def run_cbc(folder: Path, deadline: Deadline, most_nodes: int | None = None, *, plain: bool = False) -> Solution:
    """A `plain` run is branch and bound alone; with PuLP 3's CBC, on the dearest variable first."""
    program, bundled = cbc_path(), _bundled_path()
    # Probing makes CBC 2.10.3 call wrong values optimal. Names are relative, so that spaces do no harm.
    options = ["-timeMode", "elapsed", "-ratioGap", "0", "-allowableGap", "0", "-probing", "off"]
    options += _PLAIN.split() if plain else []
    if plain and bundled and Path(program) == Path(bundled).absolute():
        options += _DEAREST_FIRST.split()
    seconds, started = min(1e9, max(0.05, 0.9 * deadline.remaining)), deadline.elapsed
    limit = ["-seconds", f"{seconds:.3f}", *(() if most_nodes is None else ("-maxNodes", str(most_nodes)))]
    command = [program, "model.mps", *options, *limit, "-solve", "-printingOptions", "all", "-solution", "out.txt"]
    command += ["-saveSolution", "out.bin"]
    with (folder / "log.txt").open("w+b") as log:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
        )
        try:
            in_background(lambda: process.wait(min(1e9, deadline.remaining) + _GRACE_SECONDS), lambda: _kill(process))
        except subprocess.TimeoutExpired:
            raise SolverError("cbc did not stop at the time limit, and was killed") from None
        finally:
            _kill(process)
        log.seek(max(0, log.seek(0, os.SEEK_END) - 20_000))
        ending = log.read().decode(errors="replace")
    if process.returncode:
        raise SolverError(f"cbc crashed with status {process.returncode}")
    try:
        binary = folder / "out.bin"
        solution = _parse_cbc((folder / "out.txt").read_text(), binary.read_bytes() if binary.exists() else b"", ending)
    except (OSError, ValueError, IndexError):
        raise SolverError("cbc's answer could not be read") from None
    # CBC can take an LP that its clock cut off for an infeasible one, so a verdict past the limit counts for nothing.
    late = solution.status != "time_limit" and deadline.elapsed - started >= seconds
    nodes = re.search(r"^Enumerated nodes:\s+(\d+)", ending, re.MULTILINE)
    return Solution("time_limit") if late else replace(solution, nodes=int(nodes[1]) if nodes else 0)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()
    process.wait()


def _parse_cbc(answer: str, binary: bytes, log: str) -> Solution:
    headline, *lines = answer.splitlines()
    if re.match("Infeasible|Integer infeasible", headline):
        return Solution("infeasible")
    if headline.startswith("Unbounded"):
        return Solution("unbounded")
    entries = [line.removeprefix("**").split() for line in lines if line.strip()]
    values = {entry[1]: float(entry[2]) for entry in entries if entry[1].startswith("X")}
    prices = {entry[1]: float(entry[3]) for entry in entries if entry[1].startswith("C")}
    if unrounded := _unrounded(binary, len(prices), len(values)):
        prices, values = dict(zip(prices, unrounded[0], strict=True)), dict(zip(values, unrounded[1], strict=True))
    if optimal := re.fullmatch(rf"Optimal[^-]*- objective value ({_NUMBER})\s*", headline):
        return Solution("optimal", float(optimal[1]), values, prices)
    if not headline.startswith("Stopped"):
        raise ValueError(headline)
    if "no integer solution" in headline:
        return Solution("time_limit", _stopped_bound(log, math.inf))
    return Solution("time_limit", _stopped_bound(log, float(headline.split()[-1])), values)


def _unrounded(binary: bytes, rows: int, columns: int) -> tuple[Sequence[float], Sequence[float]] | None:
    """The text has only 8 digits. The binary file has the two counts, the objective, and then four lists: the rows'
    activities and dual prices, and the columns' values and reduced costs.
    """
    layout = f"=2i{1 + 2 * rows + 2 * columns}d"
    if len(binary) != struct.calcsize(layout):
        return None
    numbers = struct.unpack(layout, binary)[3 + rows :]
    return numbers[:rows], numbers[rows : rows + columns]


def _stopped_bound(log: str, incumbent: float) -> float | None:
    """The dual bound of a stopped run, if it can be believed.

    Stopped at the root, CBC can print the value of an unfinished LP, or the incumbent's if that is lower.
    """
    printed = re.findall(rf"^Lower bound:\s+({_NUMBER})\s*$", log, re.MULTILINE)
    if not printed or re.search(r"^Enumerated nodes:\s+0\s*$", log, re.MULTILINE):
        return None
    bound = float(printed[-1])
    # That line has three decimals or six significant digits, depending on the build.
    rounding = max(1e-3, 1e-5 * abs(bound))
    return bound - rounding if bound + rounding < incumbent else None
