"""The project's own JSON."""

from relax.readers import json_values, or_datasets
from relax.readers.building import Located, checked, numbered_names
from relax.readers.file import File


def recognises(file: File) -> bool:
    return json_values.looks_like_json(file) and not or_datasets.is_layout(file)


def parse(file: File) -> list[Located]:
    found = list(json_values.values(file))
    names = numbered_names(file, len(found))
    return [checked(value, name, locate) for (value, locate), name in zip(found, names, strict=True)]
