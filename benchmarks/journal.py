"""Runs on several cores, each kept in a file as it ends, so that a long command can be resumed."""

import csv
import json
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any, TypeVar

from tqdm import tqdm

Task = TypeVar("Task")
Run = dict[str, Any]
#: All that a run depends on.
Key = tuple[str | float, ...]


def problem_of(set_name: str) -> str:
    return set_name.partition("-")[0].rstrip("123")


def references(set_path: Path) -> dict[str, dict[str, str]]:
    """The rows of the CSV beside a set, by instance."""
    with set_path.with_suffix(".csv").open() as table:
        return {row["name"]: row for row in csv.DictReader(table)}


class Journal:
    def __init__(self, path: Path, jobs: int) -> None:
        """A line that a kill has cut off is dropped."""
        self._path, self._jobs = path, jobs
        *lines, cut_off = (path.read_bytes() if path.exists() else b"").split(b"\n")
        if cut_off:
            path.write_bytes(b"".join(line + b"\n" for line in lines))
        self.runs: dict[Key, Run] = {tuple(key): run for key, run in map(json.loads, lines)}

    def complete(self, function: Callable[[Task], Run], tasks: Mapping[Key, Task]) -> list[Run]:
        """The run of each task. Only those that the journal lacks are made."""
        pool = ProcessPoolExecutor(self._jobs)
        try:
            missing = {pool.submit(function, task): key for key, task in tasks.items() if key not in self.runs}
            with self._path.open("a") as journal:
                for done in tqdm(as_completed(missing), total=len(missing), unit="run", mininterval=5):
                    self.runs[missing[done]] = done.result()
                    print(json.dumps([missing[done], done.result()]), file=journal, flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
        return [self.runs[key] for key in tasks]
