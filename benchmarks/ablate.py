"""What each algorithm of `auto` is worth: the sets are run at a fixed limit on work, with each left out in turn.

    python benchmarks/ablate.py FOLDER okp2:6 obpp2:40 --work 1 --jobs 2 --journal ablation.jsonl

A number after a set says that every so many instances are taken. Only instances that take some work with all algorithms
count. An algorithm that did not run on an instance is not left out there, since that would change nothing. The journal
keeps each run, so the command can be resumed or given further sets.
"""

import argparse
from collections import defaultdict
from pathlib import Path

from journal import Journal, Key, Run, problem_of
from tabulate import tabulate

import relax

#: These have no work of their own to show that they ran, but do so within another algorithm.
_WITHIN = {
    "dominance": "enumeration",
    "core": "ruin-and-recreate",
    "skyline-beam-search": "select-then-pack",
    "block-beam-search": "residual-rounding",
}
#: An instance that is settled within this share of the limit says little.
_TRIVIAL = 0.02

Task = tuple[str, relax.Instance, str, float]


def run(task: Task) -> Run:
    name, instance, without, work = task
    result = relax.bound(instance, problem_of(name), work_limit=work, without=[without] if without else [])
    is_closed = result.optimal or result.answer in ("yes", "no")
    return {
        "set": name,
        "name": instance.name,
        "without": without,
        "closed": is_closed,
        "gap": 0 if is_closed else result.gap,
        "work": sum(each.work for each in result.steps),
        "ran": [each.name for each in result.steps],
    }


def table(runs: list[Run]) -> str:
    """Against the run with all algorithms. A run is worse if its gap is wider, or its closing took twice the work."""
    whole = {(each["set"], each["name"]): each for each in runs if not each["without"]}
    changes = defaultdict(list)
    for each in (each for each in runs if each["without"]):
        base = whole[each["set"], each["name"]]
        changes[each["without"]].append((each["set"], _verdict(each, base), each["closed"] - base["closed"]))
    rows = []
    for name, outcomes in sorted(changes.items()):
        worse, better = (sum(verdict == sign for _, verdict, _ in outcomes) for sign in (-1, 1))
        balance = {key: sum(verdict for each, verdict, _ in outcomes if each == key) for key, _, _ in outcomes}
        needs = [f"`{key}`" for key in sorted(balance, key=balance.__getitem__)[:2] if balance[key] < 0]
        rows.append(
            [f"`{name}`", len(outcomes), worse, better, sum(closed for *_, closed in outcomes), ", ".join(needs)]
        )
    return tabulate(rows, ["Without", "Runs", "Worse", "Better", "Change in optima", "Missed most on"], "github")


def _verdict(run: Run, base: Run) -> int:
    if run["closed"] and base["closed"]:
        return int(base["work"] > 2 * run["work"]) - int(run["work"] > 2 * base["work"])
    gap, before = (float("inf") if each["gap"] is None else each["gap"] for each in (run, base))
    return int(gap < before) - int(gap > before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--only", type=lambda names: names.split(","), help="leave out only these")
    parser.add_argument("--work", type=float, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--journal", type=Path, required=True)
    given = parser.parse_intermixed_args()
    instances: dict[tuple[str, str], relax.Instance] = {}
    for name, _, step in (each.partition(":") for each in given.sets):
        instances |= {(name, each.name): each for each in relax.read(given.folder / f"{name}.jsonl")[:: int(step or 1)]}
    journal = Journal(given.journal, given.jobs)

    def run_missing(keys: list[tuple[str, str, str]]) -> list[Run]:
        tasks: dict[Key, Task] = {(*key, given.work): (key[0], instances[key[:2]], key[2], given.work) for key in keys}
        return journal.complete(run, tasks)

    whole = run_missing([(name, instance, "") for name, instance in instances])
    telling = [each for each in whole if each["work"] > _TRIVIAL * given.work]
    run_missing(
        [
            (base["set"], base["name"], step.name)
            for base in telling
            for step in relax.steps(problem_of(base["set"]))
            if step.name in (given.only or [step.name])
            if {step.name, _WITHIN.get(step.name)} & set(base["ran"])
        ]
    )
    print(table([each for key, each in journal.runs.items() if key[-1] == given.work]))


if __name__ == "__main__":
    main()
