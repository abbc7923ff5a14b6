"""Run relax, PackingSolver and CP-SAT on the same sets with the same time limits, one after another.

A set is NAME.jsonl with NAME.csv, where NAME starts with the problem, and the CSV has `name` and
`best_packing` (for opp, `fits`). Instances must have whole sizes, in 2D or 3D. Bounds are best raced against
`packingsolver`, and packings against `packingsolver-default`.
"""

import argparse
import csv
import json
import os
import re
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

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


def race(problem: str, ours: list[Trace], theirs: list[Trace]) -> list[object]:
    """The peer's time to its final bound, ours to the same, and how often we never got there.

    Where we never did, our whole run counts.
    """
    peer = sum(time_to(trace, trace[-1][1], problem) or 0 for trace in theirs)
    times = [time_to(mine, trace[-1][1], problem) for mine, trace in zip(ours, theirs, strict=True)]
    total = sum(mine[-1][0] if at is None else at for at, mine in zip(times, ours, strict=True))
    return [None, None, times.count(None)] if problem == "opp" else [f"{peer:.2f}", f"{total:.2f}", times.count(None)]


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


def race_packings(problem: str, ours: list[Run], theirs: list[Run]) -> list[object]:
    """`race`, for the peer's final packing. Negated values improve in the same direction as bounds."""

    def negated(run: Run) -> Trace:
        trace = [(at, -value) for at, value in run.packings] or [(0, 2**62 if problem == "okp" else -(2**62))]
        return [*trace, (run.bounds[-1][0], trace[-1][1])]

    pairs = [(negated(mine), negated(other)) for mine, other in zip(ours, theirs, strict=True) if other.packings]
    return race(problem, [mine for mine, _ in pairs], [other for _, other in pairs]) if pairs else []


def measure(path: Path, every: int, limit: float, solvers: list[str], cache: Path | None) -> list[list[object]]:
    problem = re.sub(r"[^a-z].*", "", path.stem)
    instances = relax.read(path)[::every]
    with path.with_suffix(".csv").open() as table:
        by_name = {row["name"]: row for row in csv.DictReader(table)}
    runs, rows = {}, []
    for solver in dict.fromkeys(["relax", *solvers]):
        saved = cache / f"{path.stem}-{every}-{limit:g}-{solver}.json" if cache else None
        if saved and saved.exists():
            runs[solver] = [Run(*each) for each in json.loads(saved.read_text())]
        else:
            SOLVERS[solver](instances[0], problem, limit)  # loads the solver
            runs[solver] = [SOLVERS[solver](each, problem, limit) for each in tqdm(instances, f"{path.stem} {solver}")]
            if saved:
                saved.write_text(json.dumps(runs[solver]))
        known, (ours, theirs) = [by_name[each.name] for each in instances], (runs[key] for key in ("relax", solver))
        bounds = [run.bounds for run in theirs]
        row = [path.stem, len(instances), f"{limit:g}", solver, *strength(problem, bounds, known)]
        row += [loss(problem, theirs, known), f"{sum(trace[-1][0] for trace in bounds):.1f}"]
        if solver != "relax":
            row += [*race(problem, [run.bounds for run in ours], bounds), *race_packings(problem, ours, theirs)]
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
    arguments = parser.parse_args()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    rows = []
    for entry in arguments.sets or sorted(path.stem for path in arguments.folder.glob("*.jsonl")):
        name, limit, every = [*entry.split(":"), "", ""][:3]
        path = arguments.folder / f"{name}.jsonl"
        rows += measure(path, int(every or 1), float(limit or 3), arguments.peers.split(","), arguments.keep)
    headers = ["set", "instances", "limit", "solver", "mean gap", "closed", "sum", "wrong", "packings lose", "seconds"]
    races = ["peer to its bound", "relax to it", "missed", "peer to its packing", "relax to it", "missed"]
    print(tabulate(rows, [*headers, *races], "github", disable_numparse=True))


if __name__ == "__main__":
    main()
