"""Instances from DataFrames, whose columns are read like a spreadsheet's."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from relax.errors import InputError
from relax.instance import Instance
from relax.readers.file import Hints, column_choices, container_sides
from relax.readers.sheets.table import Sheet, instance_of

if TYPE_CHECKING:
    import pandas as pd


def from_frame(
    frame: "pd.DataFrame",
    container: Sequence[Any],
    *,
    name: str = "instance",
    columns: Sequence[str] = (),
    kerf: Any = 0,
    max_weight: Any = None,
) -> Instance:
    """One box type for each row. `columns` names the size columns in the container's order, if their titles do not."""
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        raise InputError(f"from_frame takes a DataFrame first, not {type(frame).__name__}")
    # Column by column, so that a float32 keeps its own shortest decimal and integers stay integers.
    series = [frame.iloc[:, index] for index in range(frame.shape[1])]
    cells = [[None if gap else value for value, gap in zip(each.array, each.isna(), strict=True)] for each in series]
    records = enumerate([list(frame.columns), *zip(*cells, strict=True)])

    def where(place: str) -> str:
        return "the DataFrame" + (f", {place.replace('line 0', 'its header').replace('line', 'row')}" if place else "")

    hints = Hints(container_sides(container), column_choices(columns))
    return instance_of(
        Sheet(name, records, where, point_is_safe=True), hints, kerf=kerf, max_weight=max_weight
    ).instance
