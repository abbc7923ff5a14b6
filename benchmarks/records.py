"""Long runs on the knapsacks that their references leave open, at a fixed limit on work. Each certificate is checked.

    python benchmarks/records.py FOLDER --work 80 --jobs 2 --journal long_runs.jsonl

A packing that beats both its reference and the one in records.jsonl replaces the latter. The tables list each instance
on which the bound or the kept packing beats the reference. The journal keeps each run, so the command can be resumed.
"""

import argparse
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from journal import Journal, Run, references
from tabulate import tabulate
from whole_sets import Task, checked, solve, tasks_of

import relax

_SETS = ("okp2-guillotine-open", "okp2-open")
_KEPT = Path(__file__).with_name("records.jsonl")
_HEADERS = ["Instance", "Their packing", "Our packing", "Our bound", "Their bound", "Optimal"]


def run(task: Task) -> Run:
    result = solve(task)
    assert result.packing
    return checked(task, result) | {"boxes": placements(result.packing)}


def placements(packing: relax.Packing) -> list[list[int]]:
    """[box, x, y] of each copy. A block may name any of several equal boxes, so those are handed out again."""
    likeness = [(box.size, box.value) for box in packing.instance.boxes]
    equals: dict[object, list[int]] = defaultdict(list)
    for box, count in enumerate(packing.counts):
        equals[likeness[box]] += [box] * count
    placed = (each for load in packing.loads for block in load.blocks for each in block.boxes(0))
    return sorted([equals[likeness[box]].pop(), *map(int, position)] for box, position, _ in placed)


def table(runs: dict[str, Run], theirs: dict[str, dict[str, str]], kept: dict[str, dict[str, Any]]) -> str:
    rows, lower, better, optimal = [], 0, 0, 0
    for name, each in runs.items():
        bound, packed = each["bound"], kept[name]["value"] if name in kept else each["packed"]
        their_bound, their_packing = (int(theirs[name][key]) for key in ("best_bound", "best_packing"))
        if bound < packed:
            raise RuntimeError(f"the bound for {name} cuts off a kept packing")
        is_lower, is_better = bound < their_bound, packed > their_packing
        is_optimal = bound == max(packed, their_packing)
        lower, better, optimal = lower + is_lower, better + is_better, optimal + is_optimal
        if is_lower or is_better:
            ours = _bold(packed, is_better), _bold(bound, is_lower)
            rows.append([f"`{name}`", their_packing, *ours, their_bound, "yes" * is_optimal])
    summary = (
        f"Of {len(runs)}, the bound is lower on {lower}, the packing better on {better}, and {optimal} are closed."
    )
    return f"{summary}\n\n{tabulate(rows, _HEADERS, 'github', disable_numparse=True)}"


def _bold(value: int, is_record: bool) -> str:
    return f"**{value}**" if is_record else str(value)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=float, default=80)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--journal", type=Path, required=True)
    given = parser.parse_args()
    journal = Journal(given.journal, given.jobs)
    kept = {each["name"]: each for each in map(json.loads, _KEPT.read_text().splitlines())}
    for title in _SETS:
        tasks = tasks_of(given.folder, title, given.work, 0)
        runs = dict(zip((task[1].name for task in tasks.values()), journal.complete(run, tasks), strict=True))
        for name, each in runs.items():
            if each["packed"] > (kept[name]["value"] if name in kept else int(each["known"])):
                kept[name] = {"set": title, "name": name, "value": each["packed"], "boxes": each["boxes"]}
        in_order = sorted(kept.values(), key=lambda each: _SETS.index(each["set"]))
        _KEPT.write_text("".join(json.dumps(each, separators=(",", ":")) + "\n" for each in in_order))
        print(table(runs, references(given.folder / f"{title}.jsonl"), kept), end="\n\n")


if __name__ == "__main__":
    main()
