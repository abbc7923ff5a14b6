"""Run relax, PackingSolver and CP-SAT on the same sets with the same time limits, one after another.

A set is NAME.jsonl with NAME.csv, where NAME starts with the problem, and the CSV has `name` and
`best_packing` (for opp, `fits`). Instances must have whole sizes, in 2D or 3D. Bounds are best raced against
`packingsolver`, and packings against `packingsolver-default`.
"""

import argparse
import json
import os
import re
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from journal import references
from peers import SOLVERS, Run, Trace
from tabulate import tabulate
from tqdm import tqdm

import relax


def time_to(trace: Trace, bound: int, problem: str) -> float | None:
    return next((at for at, value in trace if (value <= bound if problem == "okp" else value >= bound)), None)


def strength(problem: str, traces: list[Trace], known: list[dict[str, str]]) -> list[object]:
    """Mean gap, instances closed, sum of bounds, and bounds that cut off a known packing."""
    bounds = [trace[-1][1] for trace in traces]
    if problem == "opp":
        wrong = sum(bound > 1 and row["fits"] == "yes" for bound, row in zip(bounds, known, strict=True))
        return [None, bounds.count(2), None, wrong]
    sign = 1 if problem == "okp" else -1
    gaps = [100 * sign * (bound / int(row["best_packing"]) - 1) for bound, row in zip(bounds, known, strict=True)]
    return [
        f"{sum(gaps) / len(gaps):.2f}%",
        gaps.count(0),
        sum(bounds) if problem == "obpp" else None,
        sum(gap < 0 for gap in gaps),
    ]


class Race(NamedTuple):
    """Seconds, summed over a set. Where relax never reached the peer's result, its whole run counts."""

    peer: float
    ours: float
    missed: int


def race(problem: str, ours: list[Trace], theirs: list[Trace]) -> Race:
    """The peer's time to its final bound, and ours to the same."""
    peer = sum(time_to(trace, trace[-1][1], problem) or 0 for trace in theirs)
    times = [time_to(mine, trace[-1][1], problem) for mine, trace in zip(ours, theirs, strict=True)]
    total = sum(mine[-1][0] if at is None else at for at, mine in zip(times, ours, strict=True))
    return Race(peer, total, times.count(None))


def summary(problem: str, races: list[Race]) -> list[object]:
    """Of several runs: the median seconds, how many times sooner relax was, and the most that it missed."""
    missed = max(each.missed for each in races)
    if problem == "opp" or not all(each.ours for each in races):
        return [None, None, missed]
    ratios = [each.peer / each.ours for each in races]
    seconds = f"{median(each.peer for each in races):.2f} / {median(each.ours for each in races):.2f}"
    return [seconds, f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})", missed]


def loss(problem: str, runs: list[Run], known: list[dict[str, str]]) -> str | None:
    """The mean distance of the packings from the best known, over the instances that have one."""
    sign = -1 if problem == "okp" else 1
    pairs = [
        (run.packings[-1][1], int(row["best_packing"])) for run, row in zip(runs, known, strict=True) if run.packings
    ]
    if not pairs:
        return None
    mean = sum(100 * sign * (value / best - 1) for value, best in pairs) / len(pairs)
    return f"{mean:.2f}%" + f", none on {len(runs) - len(pairs)}" * (len(pairs) < len(runs))


def race_bounds(problem: str, ours: list[Run], theirs: list[Run]) -> Race:
    return race(problem, [run.bounds for run in ours], [run.bounds for run in theirs])


def race_packings(problem: str, ours: list[Run], theirs: list[Run]) -> Race:
    """`race`, for the peer's final packing. Negated values improve in the same direction as bounds."""

    def negated(run: Run) -> Trace:
        trace = [(at, -value) for at, value in run.packings] or [(0, 2**62 if problem == "okp" else -(2**62))]
        return [*trace, (run.bounds[-1][0], trace[-1][1])]

    pairs = [(negated(mine), negated(other)) for mine, other in zip(ours, theirs, strict=True) if other.packings]
    return race(problem, [mine for mine, _ in pairs], [other for _, other in pairs])


def solve_all(
    solver: str, instances: list[relax.Instance], problem: str, limit: float, saved: Path | None
) -> list[Run]:
    if saved and saved.exists():
        return [Run(*each) for each in json.loads(saved.read_text())]
    SOLVERS[solver](instances[0], problem, limit)  # loads the solver
    runs = [SOLVERS[solver](each, problem, limit) for each in tqdm(instances, f"{problem} {solver}")]
    if saved:
        saved.write_text(json.dumps(runs))
    return runs


def measure(
    path: Path, every: int, limit: float, solvers: list[str], cache: Path | None, repeats: int = 1
) -> list[list[object]]:
    """The solvers alternate. The races are over all repeats, and the other columns are of the first."""
    problem = re.sub(r"[^a-z].*", "", path.stem)
    instances = relax.read(path)[::every]
    by_name = references(path)
    runs: dict[str, list[list[Run]]] = {solver: [] for solver in ["relax", *solvers]}
    for repeat, solver in product(range(repeats), runs):
        name = f"{path.stem}-{every}-{limit:g}-{solver}{f'-{repeat + 1}' if repeat else ''}.json"
        runs[solver].append(solve_all(solver, instances, problem, limit, cache and cache / name))
    known, rows = [by_name[each.name] for each in instances], []
    for solver, (first, *_) in runs.items():
        bounds = [run.bounds for run in first]
        row = [path.stem, len(instances), f"{limit:g}", solver, *strength(problem, bounds, known)]
        row += [loss(problem, first, known), f"{sum(trace[-1][0] for trace in bounds):.1f}"]
        if solver != "relax":
            pairs = list(zip(runs["relax"], runs[solver], strict=True))
            row += summary(problem, [race_bounds(problem, *pair) for pair in pairs])
            row += summary(problem, [race_packings(problem, *pair) for pair in pairs])
        rows.append(row)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="*", metavar="SET[:SECONDS[:EVERY]]", help="default: all, at 3 s, every instance")
    parser.add_argument("--peers", default="packingsolver,cp-sat", help=f"some of {', '.join(list(SOLVERS)[1:])}")
    parser.add_argument(
        "--keep", type=Path, help="a folder in which finished runs are kept, and from which they are reused"
    )
    parser.add_argument("--runs", type=int, default=1, help="for the median and range of each race")
    arguments = parser.parse_args()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    rows = []
    for entry in arguments.sets or sorted(path.stem for path in arguments.folder.glob("*.jsonl")):
        name, limit, every = [*entry.split(":"), "", ""][:3]
        path = arguments.folder / f"{name}.jsonl"
        rows += measure(
            path, int(every or 1), float(limit or 3), arguments.peers.split(","), arguments.keep, arguments.runs
        )
    headers = ["set", "instances", "limit", "solver", "mean gap", "closed", "sum", "wrong", "packings lose", "seconds"]
    races = ["to its bound: peer / relax", "ratio", "missed", "to its packing: peer / relax", "ratio", "missed"]
    print(tabulate(rows, [*headers, *races], "github", disable_numparse=True))


if __name__ == "__main__":
    main()
