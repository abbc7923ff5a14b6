"""Egeblad and Pisinger's knapsack files (.2kp, .3kp)."""

import re

from relax.readers.building import Located, build
from relax.readers.file import File
from relax.readers.lines import Lines

# An empty field is a word too, so that it is reported and nothing shifts into its place.
_FIELD = re.compile(r"[^\s,]+|(?<=,)(?=[ \t]*,)")


def recognises(file: File) -> bool:
    return re.match(r"\s*dim[ \t]*,[ \t]*[-+\d]", file.text, re.IGNORECASE) is not None


def parse(file: File) -> list[Located]:
    lines = Lines(file, _FIELD)
    container, boxes = lines.take("'dim' and the container", 3, 4)[1:], []
    while lines:
        keyword, _, *size, value, copies = lines.take("a box", len(container) + 4)
        if keyword.value.lower() not in ("rect", "box"):
            raise file.error("a box's line must start with 'rect' or 'box'", keyword.place)
        boxes.append({"size": size, "value": value, "copies": copies})
    return [build({"name": file.path.stem, "container": container, "boxes": boxes}, file.where)]
