"""A file with kinds of container, and joining them to an instance from another file."""

from dataclasses import replace
from pathlib import Path

from relax.instance import Caveat, Container, Instance
from relax.instance.container import read_containers
from relax.plumbing.errors import InputError
from relax.plumbing.text import listing, printable
from relax.readers import json_values, packingsolver
from relax.readers.file import File
from relax.readers.hints import Hints
from relax.readers.sheets import delimited, workbook
from relax.readers.sheets.containers import ContainerTable, containers_of
from relax.readers.sheets.table import without_spelling
from relax.readers.units import converted


def read_container_file(path: Path, decimal: str | None, encoding: str | None) -> ContainerTable:
    """JSON, a table, or PackingSolver's bins."""
    file = File(path, Hints(decimal=decimal, encoding=encoding))
    if workbook.recognises(file):
        sheets = workbook.filled_sheets(file)
        if len(sheets) != 1:
            raise file.error("a workbook of containers must have one sheet that is not empty")
        return containers_of(sheets[0], file.hints)
    if json_values.looks_like_json(file):
        return _from_json(file)
    if packingsolver.sibling(path, "bins") == path:
        return packingsolver.bins_of(file)
    return containers_of(delimited.sheet_of(file), file.hints)


def _from_json(file: File) -> ContainerTable:
    """A list of containers, or an object with one under `containers`."""
    found = list(json_values.values(file))
    value, locate = found[0] if found else (None, lambda field: file.where())
    is_wrapped = len(found) == 1 and isinstance(value, dict) and "containers" in value
    entries = value["containers"] if is_wrapped and isinstance(value, dict) else [each for each, _ in found]
    defaults = value if is_wrapped and isinstance(value, dict) else {}
    try:
        return ContainerTable(
            read_containers(entries, defaults.get("trim", 0), defaults.get("max_weight")), None, [], []
        )
    except InputError as error:
        raise InputError(f"{locate(error.field) if is_wrapped else file.where()}: {error}") from None


def joined(instance: Instance, table: ContainerTable, unit: str | None, axes: tuple[str | None, ...]) -> Instance:
    """The instance with these containers, in its unit, its order of the axes, and its spelling of the materials."""
    is_reordered = len(set(axes)) == len(axes) == instance.dimensions and set(axes) == set(table.axes)
    order = [table.axes.index(role) for role in axes] if is_reordered else list(range(len(table.kinds[0].size)))
    spellings = {without_spelling(name): name for name in instance.materials if name}
    kinds, caveats = [], list(table.caveats)
    for kind, thickness in zip(table.kinds, table.thicknesses or [""] * len(table.kinds), strict=True):
        names = [
            " ".join(filter(None, parts)) for parts in ((kind.material, thickness), (kind.material,), (thickness,))
        ]
        known = next((spellings[key] for key in map(without_spelling, names) if key in spellings), None)
        kinds.append(replace(_converted(kind, table.unit, unit, order), material=known or (kind.material and names[0])))
    if len(set(table.thicknesses)) > 1 and not all(kind.material in spellings.values() for kind in kinds):
        advice = "give both files a Material that includes it"
        caveats.append(Caveat(f"the containers differ in thickness, but not all match one of the parts; {advice}"))
    offered = {kind.material for kind in kinds}
    if None in instance.materials and len(offered - {None}) > 1:
        names = sorted(map(printable, offered - {None}))
        caveats.append(Caveat(f"boxes without a material may go in containers of any ({listing(names)})"))
    return replace(instance.with_containers(kinds), caveats=(*instance.caveats, *caveats))


def _converted(kind: Container, unit: str | None, target: str | None, order: list[int]) -> Container:
    size = tuple(converted(kind.size[axis], unit, target) for axis in order)
    trim = tuple(
        (converted(start, unit, target), converted(end, unit, target))
        for start, end in (kind.trim[axis] for axis in order if kind.trim)
    )
    return replace(kind, size=size, trim=trim)
