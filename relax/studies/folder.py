"""A study's folder: its plan, and a journal with one line for each finished row."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from relax.bounding.cells import Cell
from relax.bounding.comparison import Known
from relax.instance import Instance
from relax.instance.document import to_document
from relax.plumbing.errors import InputError
from relax.plumbing.files import write_whole
from relax.plumbing.text import printable
from relax.studies.versions import versions

#: (instance's number, method, scales)
Key = tuple[int, str, str]
Row = dict[str, Any]

_ROW_KEYS = {"instance", "name", "problem", "method", "scales", "status"}


def key_of(row: Row) -> Key:
    return row["instance"], row["method"], row["scales"]


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._plan, self._journal = self.path / "study.json", self.path / "rows.jsonl"

    @contextmanager
    def claimed(self, instances: Sequence[Instance], cells: Sequence[Cell]) -> Iterator[None]:
        """Start this study here, or resume it; in either case with no other run in the folder."""
        if self.path.exists() and not self._plan.exists():
            foreign = not self.path.is_dir() or any(not entry.name.startswith(".") for entry in self.path.iterdir())
            if foreign:
                raise self._error("already holds something that is not a study; choose another folder")
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path / ".lock").acquire(timeout=0)
        except Timeout:
            raise self._error("another run of this study is under way") from None
        except OSError as error:
            raise self._error(f"cannot be written ({error.strerror})") from None
        with lock:
            self._start(instances, cells)
            yield

    def plan(self) -> dict[str, Any]:
        try:
            plan = json.loads(self._plan.read_text(encoding="utf-8"))
            known = (
                (plan["format"], plan["version"]) == ("relax-study", 1)
                and plan["options"]["cells"]
                and plan["versions"]
            )
        except (OSError, ValueError, KeyError, TypeError):
            raise self._error("has no readable study.json") from None
        if not known:
            raise self._error("holds a study in a format that this release does not know")
        return dict(plan)

    def rows(self) -> list[Row]:
        """In the plan's order. A row that was run again replaces its failure, and a line cut off by a kill is void."""
        rows = {}
        *lines, _ = (self._journal.read_bytes() if self._journal.exists() else b"").split(b"\n")
        position = {tuple(labels): index for index, labels in enumerate(self.plan()["options"]["cells"])}
        for number, line in enumerate(lines, start=1):
            try:
                row = json.loads(line)
                if not row.keys() >= _ROW_KEYS:
                    raise ValueError
                rows[int(row["instance"]), position[row["method"], row["scales"]]] = row
            except (ValueError, KeyError, TypeError, AttributeError):
                raise self._error(f"line {number} of rows.jsonl is damaged; remove it to have it run again") from None
        return [rows[key] for key in sorted(rows)]

    def append(self, row: Row) -> None:
        with self._journal.open("a", encoding="utf-8") as journal:
            journal.write(json.dumps(row) + "\n")
            journal.flush()
            os.fsync(journal.fileno())

    def keep_reference(self, known: Mapping[str, Known]) -> None:
        write_whole(
            self.path / "reference.json", json.dumps({name: str(value) for name, value in known.items()}) + "\n"
        )

    def reference(self) -> dict[str, Known]:
        try:
            stored = json.loads((self.path / "reference.json").read_text(encoding="utf-8"))
            return {name: value if value in ("yes", "no") else Fraction(value) for name, value in stored.items()}
        except FileNotFoundError:
            return {}
        except (ValueError, TypeError, AttributeError):
            raise self._error("reference.json is damaged; give the reference again") from None

    def _start(self, instances: Sequence[Instance], cells: Sequence[Cell]) -> None:
        documents = "".join(json.dumps(to_document(instance)) + "\n" for instance in instances)
        options = {
            "problem": cells[0].problem,
            "cells": [list(cell.labels) for cell in cells],
            "time_limit": float(cells[0].time_limit),
            "solver": cells[0].solver,
            "models": {cell.plugin.name: cell.plugin.source for cell in cells if cell.plugin},
            "instances": {"count": len(instances), "sha256": hashlib.sha256(documents.encode()).hexdigest()},
        }
        if not self._plan.exists():
            new = {"format": "relax-study", "version": 1, "options": options, "versions": versions()}
            write_whole(self._plan, json.dumps(new, indent=1) + "\n")
        plan = self.plan()
        differing = [
            key.replace("cells", "methods or scales") for key in options if options[key] != plan["options"].get(key)
        ]
        if differing:
            raise self._error(f"holds a study that differs in its {', '.join(differing)}; choose another folder")
        write_whole(self.path / "instances.jsonl", documents)
        if self._journal.exists():
            os.truncate(self._journal, self._journal.read_bytes().rfind(b"\n") + 1)

    def _error(self, message: str) -> InputError:
        return InputError(f"{printable(self.path)}: {message}")
