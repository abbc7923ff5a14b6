"""Solving a PuLP problem so that its answer can be used as a bound. Only this module knows PuLP's versions.

PuLP's own `solve` will not do: it waits for CBC without a timeout, fails in a folder with a space in
its name, and has no dependable dual bound. So PuLP writes the model, always as a minimisation, and
the solver is run here.
"""

import contextlib
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pulp

from relax.clock import Deadline
from relax.errors import InputError, SolverError

#: A solver that has not stopped this long after the time limit is killed.
_GRACE_SECONDS = 0.3
_NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Solution:
    #: "optimal", "time_limit" or "infeasible". None of them is a proof.
    status: str
    #: The dual bound, rounded outward; never the incumbent's value at a time limit.
    bound: float | None = None
    #: The incumbent, by variable name, if there is one.
    values: dict[str, float] = field(default_factory=dict)
    #: The size of each constraint's dual price, by name.
    prices: dict[str, float] = field(default_factory=dict)


def solve(problem: Any, solver: str, deadline: Deadline) -> Solution:
    """`solver` is "cbc" or "highs"."""
    deadline.check()
    factor = _objective_factor(problem)
    try:
        with tempfile.TemporaryDirectory(prefix="relax-") as name:
            folder = Path(name)
            variables, constraints = _write_minimising(problem, factor, folder / "model.mps")
            deadline.check()
            raw = _run_highs(folder, deadline) if solver == "highs" else _run_cbc(folder, deadline)
    except OSError as error:
        raise SolverError(f"{solver} could not be run ({error.strerror or error})") from None
    values = {name: raw.values.get(alias, 0.0) for alias, name in variables.items()} if raw.values else {}
    prices = {name: abs(raw.prices.get(alias, 0.0) / factor) for alias, name in constraints.items()}
    bound = None if raw.bound is None else raw.bound / factor + problem.objective.constant
    if not all(map(math.isfinite, [bound or 0, *values.values(), *prices.values()])):
        raise SolverError(f"{solver} gave numbers that are not finite")
    if raw.status == "optimal" and bound is not None:
        terms = [weight * values.get(variable.name, 0) for variable, weight in problem.objective.items()]
        if abs(sum(terms) + problem.objective.constant - bound) > 1e-5 * (1 + sum(map(abs, terms))):
            raise SolverError(f"{solver}'s solution does not have the value that it reports")
    return Solution(raw.status, bound, values, prices)


def write(problem: Any, path: Path) -> None:
    """Write LP or MPS, by the file's ending."""
    if path.suffix.lower() == ".lp":
        problem.writeLP(str(path))
    elif path.suffix.lower() == ".mps":
        problem.writeMPS(str(path), with_objsense=True)
    else:
        raise InputError(f"a model's file name must end in .lp or .mps, not '{path.suffix}'")


def _objective_factor(problem: Any) -> float:
    """Negative when maximising. Solvers' tolerances are absolute, so tiny or huge costs are brought to about 10^6."""
    costs = [abs(weight) for _, weight in problem.objective.items() if weight]
    whole = all(cost == int(cost) and cost < 1e9 for cost in costs)
    size = 1.0 if whole else 2.0 ** (20 - math.frexp(max(costs))[1])
    return -size if problem.sense == pulp.LpMaximize else size


def _write_minimising(problem: Any, factor: float, path: Path) -> tuple[dict[str, str], dict[str, str]]:
    """Return the names of the variables and of the constraints, by their aliases in the file."""
    objective, sense = problem.objective, problem.sense
    try:
        problem.sense = pulp.LpMinimize
        problem.setObjective((objective - objective.constant) * factor)
        written = problem.writeMPS(str(path), rename=True)
    finally:
        problem.sense = sense
        problem.setObjective(objective)
    if isinstance(written[1], dict):  # PuLP 3
        return {alias: name for name, alias in written[1].items()}, {alias: name for name, alias in written[2].items()}
    names = [constraint.name for constraint in problem.constraints()]
    return dict(zip(written[0], written[3], strict=True)), dict(zip(written[1], names, strict=True))


def _cbc_path() -> str:
    if chosen := os.environ.get("RELAX_CBC"):
        return str(Path(shutil.which(chosen) or chosen).absolute())
    bundled = getattr(getattr(pulp.apis, "coin_api", None), "pulp_cbc_path", None)
    if bundled and Path(bundled).is_file():
        return str(bundled)
    if found := shutil.which(pulp.COIN_CMD().path):
        return str(Path(found).absolute())
    raise SolverError("cbc was not found: install 'pulp[cbc]', or set RELAX_CBC to its path")


def _run_cbc(folder: Path, deadline: Deadline) -> Solution:
    # Probing makes CBC 2.10.3 call wrong values optimal. Names are relative, so that spaces do no harm.
    options = ["-timeMode", "elapsed", "-ratioGap", "0", "-allowableGap", "0", "-probing", "off"]
    seconds, started = min(1e9, max(0.05, 0.9 * deadline.remaining)), deadline.elapsed
    limit = ["-seconds", f"{seconds:.3f}"]
    command = [_cbc_path(), "model.mps", *options, *limit, "-solve", "-printingOptions", "all", "-solution", "out.txt"]
    with (folder / "log.txt").open("w+b") as log:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
        )
        try:
            process.wait(min(1e6, deadline.remaining + _GRACE_SECONDS))
        except subprocess.TimeoutExpired:
            raise SolverError("cbc did not stop at the time limit, and was killed") from None
        finally:
            _kill(process)
        log.seek(max(0, log.seek(0, os.SEEK_END) - 20_000))
        ending = log.read().decode(errors="replace")
    if process.returncode:
        raise SolverError(f"cbc crashed with status {process.returncode}")
    try:
        solution = _parse_cbc((folder / "out.txt").read_text(), ending)
    except (OSError, ValueError, IndexError):
        raise SolverError("cbc's answer could not be read") from None
    # CBC can take an LP that its clock cut off for an infeasible one, so a verdict past the limit counts for nothing.
    late = solution.status != "time_limit" and deadline.elapsed - started >= seconds
    return Solution("time_limit") if late else solution


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()
    process.wait()


def _parse_cbc(answer: str, log: str) -> Solution:
    headline, *lines = answer.splitlines()
    if re.match("Infeasible|Integer infeasible", headline):
        return Solution("infeasible")
    entries = [line.removeprefix("**").split() for line in lines if line.strip()]
    values = {entry[1]: float(entry[2]) for entry in entries if entry[1].startswith("X")}
    prices = {entry[1]: float(entry[3]) for entry in entries if entry[1].startswith("C")}
    if optimal := re.fullmatch(rf"Optimal[^-]*- objective value ({_NUMBER})\s*", headline):
        return Solution("optimal", float(optimal[1]), values, prices)
    if not headline.startswith("Stopped"):
        raise ValueError(headline)
    if "no integer solution" in headline:
        return Solution("time_limit", _stopped_bound(log, math.inf))
    return Solution("time_limit", _stopped_bound(log, float(headline.split()[-1])), values)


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


def _run_highs(folder: Path, deadline: Deadline) -> Solution:
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "time_limit": 0.95 * deadline.remaining}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.readModel(str(folder / "model.mps"))
    highs.HandleUserInterrupt = True
    thread = highs.startSolve()
    try:
        while not highs.wait(0.05)[0]:
            pass
    finally:
        highs.cancelSolve()
        thread.join()
    status, model, found = highs.getModelStatus(), highs.getLp(), highs.getSolution()
    values = dict(zip(model.col_names_, found.col_value, strict=True)) if found.value_valid else {}
    if status == highspy.HighsModelStatus.kOptimal:
        prices = dict(zip(model.row_names_, found.row_dual, strict=True)) if found.dual_valid else {}
        return Solution("optimal", highs.getObjectiveValue(), values, prices)
    if status == highspy.HighsModelStatus.kInfeasible:
        return Solution("infeasible")
    if status != highspy.HighsModelStatus.kTimeLimit:
        raise SolverError(f"highs stopped with the status '{highs.modelStatusToString(status)}'")
    bound = highs.getInfo().mip_dual_bound if model.integrality_ else math.inf
    return Solution("time_limit", bound - 1e-6 * (1 + abs(bound)) if math.isfinite(bound) else None, values)
