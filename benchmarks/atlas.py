"""The atlas: each cell and each published bound on the standard sets, at a fixed limit on work.

    python benchmarks/atlas.py --journal atlas.jsonl --jobs 2

It writes docs/atlas.csv, and from that the figures and the tables of docs/atlas.md. The journal keeps each run, so the
same command resumes. `--whole` takes every instance in place of the samples, and needs hours.
"""

import argparse
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from atlas_page import DOCS, write_page
from journal import Journal, Key, Run

import relax
from relax.comparing.cells import Cell
from relax.comparing.comparison import frame_of, scored
from relax.solve.literature import LITERATURE, names_for
from relax.solve.options import Options

_SOURCES = ("volume", "paper", "dff", "bar", "generated")
_METHODS = {
    "okp": ("closed-form", "knapsack", "lp", "milp"),
    "obpp": ("closed-form", "lp", "milp"),
    "spp": ("closed-form", "auto"),
}
#: This cell gives the fraction only a small share of its work.
_MORE_WORK = {("obpp", "lp", "generated"): 8}
#: The last instance of each part of Beasley's file. The 16th is cgcut3 again.
_PARTS_OF_NGCUT = {12: "ngcut", 14: "hadchr", 15: "wang20", 16: "", 21: "okp"}


class Entry(NamedTuple):
    problem: str
    set: str
    group: str
    #: The number of boxes, if the set was made in several sizes; else 0.
    size: int
    instance: relax.Instance


def _number(instance: relax.Instance) -> int:
    return int(re.findall(r"\d+", instance.name)[-1])


def _classic(**options: Any) -> Iterator[tuple[str, relax.Instance]]:
    for each in relax.datasets.load("ngcut", **options):
        if part := next(part for last, part in _PARTS_OF_NGCUT.items() if _number(each) <= last):
            yield part, each
    for name in ("cgcut", "gcut"):
        yield from ((name, each) for each in relax.datasets.load(name, **options))


def entries(*, whole: bool) -> Iterator[Entry]:
    """A sample has the first few of each class and size, or every third of Egeblad and Pisinger's."""
    yield from (Entry("okp", "classic", group, 0, each) for group, each in _classic())
    for name in ("ep2", "ep3"):
        for each in relax.datasets.load(name)[:: 1 if whole else 3]:
            yield Entry("okp", name, each.name.split("-")[2], each.box_count, each)
    for (problem, first), each in product((("obpp", 3), ("spp", 1)), relax.datasets.load("classes")):
        if whole or (_number(each) - 1) % 10 < first:
            yield Entry(problem, "classes", str(int(each.name.split("_")[1])), each.box_count, each)
    for group, each in _classic(open_axis=0):
        if group.endswith("cut"):
            yield Entry("spp", "classic", group, 0, each)
    yield from (Entry("spp", "classic", "Hopper", 0, each) for each in relax.datasets.load("hopper-turton"))


def cells(entry: Entry) -> list[tuple[str, str]]:
    names = [] if entry.problem == "okp" else names_for([entry.instance], entry.problem)
    published = [(name, LITERATURE) for name in names]
    return list(dict.fromkeys([*published, *product(_METHODS[entry.problem], _SOURCES), ("auto", "generated")]))


def run(task: tuple[Entry, str, str, float]) -> Run:
    entry, method, scales, work = task
    row = Cell(Options(entry.problem, work_limit=work), method, scales).row(entry.instance)
    if row["status"] == "error":
        raise RuntimeError(f"{entry.instance.name}, {method} on {scales}: {row['message']}")
    return {key: value for key, value in row.items() if key != "steps"}


def measured(listed: list[Entry], work: float, journal: Journal) -> pd.DataFrame:
    """A row for each instance and cell. It is held against the best packing on record, or that any cell has found."""
    tasks: dict[Key, tuple[Entry, str, str, float]] = {}
    numbers = []
    for number, entry in enumerate(listed):
        for cell in cells(entry):
            limit = work * _MORE_WORK.get((entry.problem, *cell), 1)
            tasks[entry.problem, entry.instance.name, *cell, limit] = entry, *cell, limit
            numbers.append(number)
    runs = journal.complete(run, tasks)
    rows = [row | {"instance": number, "name": str(number)} for number, row in zip(numbers, runs, strict=True)]
    known = [relax.datasets.best_known(entry.instance, entry.problem) for entry in listed]
    frame = frame_of(scored(rows, {str(number): best.value for number, best in enumerate(known) if best}))
    if wrong := frame.loc[frame["contradicts"], "instance"].tolist():
        raise RuntimeError(f"a bound cuts off a packing of {listed[wrong[0]].instance.name}")
    about = pd.DataFrame([listed[number][1:4] for number in numbers], columns=["set", "class", "boxes"])
    return pd.concat([frame, about], axis=1)


def by_class(frame: pd.DataFrame) -> pd.DataFrame:
    """Distances in percent and seconds are means. A cell in whole numbers counts with its bound before rounding too."""
    frame = frame.assign(before=frame["unrounded_gap"].fillna(frame["gap"]))
    return frame.groupby(["problem", "set", "class", "boxes", "method", "scales"], sort=False, as_index=False).agg(
        instances=("gap", "size"),
        before_rounding=("before", "mean"),
        after_rounding=("gap", "mean"),
        solved=("solved", "sum"),
        certified=("certified", "sum"),
        optimal=("closed", "sum"),
        seconds=("seconds", "mean"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--journal", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--work", type=float, default=3)
    parser.add_argument("--whole", action="store_true")
    parser.add_argument("--out", type=Path, default=DOCS, help="the folder for the table, the figures and the page")
    given = parser.parse_args()
    table = by_class(measured(list(entries(whole=given.whole)), given.work, Journal(given.journal, given.jobs)))
    given.out.mkdir(parents=True, exist_ok=True)
    table.to_csv(given.out / "atlas.csv", index=False, float_format="%.5f")
    write_page(given.out)


if __name__ == "__main__":
    main()
