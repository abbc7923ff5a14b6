"""CSV and TSV, including PackingSolver's pair of files."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from relax.errors import InputError
from relax.instance.numbers import exact
from relax.readers.building import Located
from relax.readers.file import File, Hints
from relax.readers.sheets.table import HEADER_WITHIN, Record, Sheet, best_header, instance_of, is_empty, read_boxes

DELIMITERS = ",;\t|"


def recognises(file: File) -> bool:
    return file.path.suffix.lower() not in (".json", ".jsonl") and _delimiter(file)[0] > 0


def parse(file: File) -> list[Located]:
    """PackingSolver keeps the container of NAME_items.csv in NAME_bins.csv. Either may be given."""
    pair = re.fullmatch(r"(|.*_)(items|bins)(\.csv)", file.path.name)
    items, bins = (file.path.with_name(f"{pair[1]}{kind}.csv") if pair else file.path for kind in ("items", "bins"))
    if not pair or file.hints.container or not (items.exists() and bins.exists()):
        return [instance_of(_sheet(file), file.hints)]
    bins_file = File(bins, Hints(rotation_given=True))
    _, rows = read_boxes(_sheet(bins_file), bins_file.hints)
    if len(rows) > 1:
        raise bins_file.error("there are several containers, and only one kind is supported", rows[1]["size"][0].place)
    numbers = []
    for cell in [*rows[0]["size"], *([rows[0]["max_weight"]] if "max_weight" in rows[0] else [])]:
        try:
            numbers.append(exact(cell.value, "a number of the container"))
        except InputError as error:
            raise bins_file.error(str(error), cell.place) from None
    extras = {"max_weight": numbers.pop()} if "max_weight" in rows[0] else {}
    sheet = replace(_sheet(File(items, file.hints)), name=pair[1].rstrip("_") or items.stem)
    return [instance_of(sheet, replace(file.hints, container=numbers), **extras)]


def _sheet(file: File) -> Sheet:
    _, delimiter = _delimiter(file)
    return Sheet(file.path.stem, records_under(file, delimiter), file.where, point_is_safe=delimiter == ",")


def _delimiter(file: File) -> tuple[int, str]:
    """The delimiter under which the best header appears, and that header's score."""
    scores = []
    for delimiter in DELIMITERS:
        top: list[Record] = []
        records = records_under(file, delimiter, strict=False, length=200_000)
        with contextlib.suppress(InputError):
            top += islice((record for record in records if not all(map(is_empty, record[1]))), HEADER_WITHIN)
        scores.append((best_header(top, file.hints)[0], delimiter))
    return max(scores, key=lambda entry: entry[0])


def records_under(
    file: File, delimiter: str, *, strict: bool = True, length: int | None = None
) -> Iterator[tuple[int, list[str]]]:
    # An unclosed quote would swallow the rest of the file, so that is an error; a space after a quote is not.
    tidy = re.sub(rf'" ++(?=[{re.escape(delimiter)}\n]|\Z)', '"', file.text[:length])
    reader = csv.reader(io.StringIO(tidy), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            if cells and not (cells[0].startswith("# ") and not any(cells[1:])):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise file.error(f"this is not valid CSV ({error})", f"line {line}") from None
