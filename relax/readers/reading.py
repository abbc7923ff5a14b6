"""One way in for every file."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from relax.errors import InputError
from relax.instance import Instance
from relax.readers.building import Located
from relax.readers.file import File, Hints, column_choices, container_sides
from relax.readers.formats import FORMATS, detect
from relax.readers.sheets.numerals import MARKS
from relax.text import counted, quoted


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    select: str | None = None,
    container: str | Sequence[Any] | None = None,
    rotate: str | None = None,
    kerf: Any = None,
    max_weight: Any = None,
    open_axis: int | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Instance]:
    """The instances in a file, whose format is recognised by its content.

    `select` picks some, as in "1-3,7" or "okp*". `container`, `rotate`, `kerf` and `max_weight` replace what
    the file says. `open_axis` (from 0) is moved to the end, where a strip is open. `columns`, `decimal` and
    `encoding` settle what a spreadsheet leaves unclear. How a file was understood is logged to "relax".
    """
    changes = {"container": container, "rotate": rotate, "kerf": kerf, "max_weight": max_weight, "open_axis": open_axis}
    hints = {"format": format, "select": select, "columns": columns, "decimal": decimal, "encoding": encoding}
    return [located.instance for located in read_located(path, **changes, **hints)]


def read_located(path: str | os.PathLike[str], **options: Any) -> list[Located]:
    """`read`, with the means to report later faults at their lines."""
    option = options.get
    for what, allowed in (("format", FORMATS), ("decimal", MARKS)):
        if option(what) not in (None, *allowed):
            raise InputError(f"{what} must be one of {', '.join(allowed)}, not {quoted(option(what))}")
    if option("container") is not None:
        options["container"] = container_sides(options["container"])
    columns, turning = column_choices(option("columns")), option("rotate") is not None
    hints = Hints(option("container"), columns, option("decimal"), option("encoding"), turning)
    file = File(Path(path), hints)
    found = FORMATS[option("format") or detect(file)].parse(file)
    if not found:
        raise file.error("holds no instance")
    changed = []
    for instance, locate in found if option("select") is None else _selected(file, found, options["select"]):
        try:
            changed.append(Located(_changed(instance, options), locate))
        except InputError as error:
            raise file.error(str(error)) from None
    return changed


def _changed(instance: Instance, options: dict[str, Any]) -> Instance:
    given = {key: options[key] for key in ("container", "kerf", "max_weight") if options.get(key) is not None}
    if "max_weight" in given and not any(box.weight for box in instance.boxes):
        raise InputError("a weight limit was given, but no box has a weight")
    instance = replace(instance, **given) if given else instance
    if options.get("rotate") is not None:
        instance = instance.with_rotation(options["rotate"])
    return instance if options.get("open_axis") is None else instance.with_open_axis(options["open_axis"])


def _selected(file: File, found: list[Located], select: str) -> list[Located]:
    names = [located.instance.name for located in found]
    chosen: set[int] = set()
    for part in [select] if select in names else map(str.strip, str(select).split(",")):
        matching = [index for index, name in enumerate(names) if name == part]
        span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        if not matching and span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= len(names):
            matching = list(range(int(span[1]) - 1, int(span[2] or span[1])))
        matching = matching or [index for index, name in enumerate(names) if fnmatchcase(name, part)]
        if not matching:
            have = f"{counted(len(names), 'instance')}, the first called {quoted(names[0])}"
            raise file.error(f"{quoted(part)} selects nothing; there {'is' if len(names) == 1 else 'are'} {have}")
        chosen.update(matching)
    return [found[index] for index in sorted(chosen)]
