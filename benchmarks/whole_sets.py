"""The default method on whole sets, at a fixed limit on work. Each certificate is checked.

    python benchmarks/whole_sets.py FOLDER okp2 obpp2 obpp2-rotated+guillotine --work 5 --jobs 2 --journal sets.jsonl

A set is NAME.jsonl with NAME.csv, as for against_peers.py. `+guillotine` adds that rule, and `:N` takes every Nth
instance. Without any, all sets of the folder run. The journal keeps each run, so the command can be resumed.
"""

import argparse
import json
import time
from pathlib import Path
from statistics import fmean
from typing import cast

from journal import Journal, Key, Run, problem_of, references
from tabulate import tabulate

import relax
from relax.problems import PROBLEMS

_CHECKING_SECONDS = 1000
_HEADERS = {
    "gaps": ["Bound", "Loss", "Gap", "Optimal", "Seconds", "Seconds to check"],
    "sums": ["Bounds", "Packings", "Best known", "Optimal", "Seconds", "Seconds to check"],
    "answers": ["Decided", "Of those, refuted", "Seconds", "Seconds to check"],
}

#: A problem, an instance, the limit on work, the seed, and the reference's value or answer.
Task = tuple[str, relax.Instance, float, int, str]


def solve(task: Task) -> relax.Result:
    problem, instance, work, seed, _ = task
    return relax.bound(instance, problem, work_limit=work, seed=seed)


def run(task: Task) -> Run:
    return checked(task, solve(task))


def checked(task: Task, result: relax.Result) -> Run:
    _, instance, _, _, known = task
    if known and _contradicts(result, known):
        raise RuntimeError(f"the result for {instance.name} contradicts the reference")
    started = time.perf_counter()
    if result.answer != "unknown":
        relax.verify(json.loads(json.dumps(result.certificate())), instance, time_limit=_CHECKING_SECONDS)
    return {
        "known": known,
        "bound": result.bound and int(result.bound),
        "packed": result.packing_value and int(result.packing_value),
        "answer": result.answer,
        "seconds": result.seconds,
        "checking": time.perf_counter() - started,
    }


def _contradicts(result: relax.Result, known: str) -> bool:
    if result.definition.decides:
        return result.answer not in (known, "unknown")
    return result.bound is None or result.definition.stronger(result.bound, int(known))


def line(kind: str, problem: str, runs: list[Run]) -> list[object]:
    def mean_gap(key: str, reference: str) -> float:
        return fmean(cast(float, PROBLEMS[problem].gap(each[key], int(each[reference]))) for each in runs)

    def total(key: str) -> int | str:
        return round(sum(float(each[key]) for each in runs)) if all(each[key] for each in runs) else ""

    times = [total("seconds"), total("checking") or "under 1"]
    if kind == "answers":
        answers = [each["answer"] for each in runs]
        return [len(runs) - answers.count("unknown"), answers.count("no"), *times]
    optimal = sum(each["bound"] == each["packed"] for each in runs)
    if kind == "sums":
        return [total("bound"), total("packed"), total("known"), optimal, *times]
    percents = mean_gap("bound", "known"), -mean_gap("packed", "known"), mean_gap("bound", "packed")
    return [*(f"{percent:z.2f}%".replace("-", "−") for percent in percents), optimal, *times]


def tasks_of(folder: Path, entry: str, work: float, seed: int) -> dict[Key, Task]:
    title, _, step = entry.partition(":")
    name, _, rule = title.partition("+")
    path = folder / f"{name}.jsonl"
    known = {key: row.get("best_packing") or row.get("fits", "") for key, row in references(path).items()}
    instances = relax.read(path, guillotine=rule == "guillotine")[:: int(step or 1)]
    return {
        (title, each.name, work, seed): (problem_of(name), each, work, seed, "" if rule else known[each.name])
        for each in instances
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--work", type=float, default=5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--journal", type=Path, required=True)
    given = parser.parse_args()
    entries = given.sets or sorted(path.stem for path in given.folder.glob("*.jsonl"))
    tasks = {entry: tasks_of(given.folder, entry, given.work, given.seed) for entry in entries}
    journal = Journal(given.journal, given.jobs)
    journal.complete(run, {key: task for each in tasks.values() for key, task in each.items()})
    lines: dict[str, list[list[object]]] = {kind: [] for kind in _HEADERS}
    for entry, own in tasks.items():
        problem, instance, *_ = next(iter(own.values()))
        counts_containers = problem == "obpp" and not instance.containers
        kind = "answers" if problem == "opp" else "sums" if counts_containers else "gaps"
        name = "`" + entry.replace("+", "` with `--") + "`"
        lines[kind].append([name, len(own), *line(kind, problem, [journal.runs[key] for key in own])])
    for kind in filter(lines.get, lines):
        print(tabulate(lines[kind], ["Set", "Instances", *_HEADERS[kind]], "github", disable_numparse=True), end="\n\n")


if __name__ == "__main__":
    main()
