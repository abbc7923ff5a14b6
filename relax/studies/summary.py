"""A study's rows, and what they add up to."""

import os
import re
from functools import cached_property
from typing import TYPE_CHECKING, Any

from relax.bounding.comparison import frame_of, scored
from relax.studies.folder import Folder
from relax.tables import text_table

if TYPE_CHECKING:
    import pandas as pd


def group_of(name: str) -> str:
    """A name without its final number: cl_01_020_07 is in the group cl_01_020, and gcut13 in gcut."""
    return re.sub(r"[-_ .]*\d{1,20}$", "", name) or name


class Study:
    """The study in `folder`, finished or not."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        stored = Folder(folder)
        plan = stored.plan()
        self.folder = stored.path
        self.options: dict[str, Any] = plan["options"]
        self.versions: dict[str, str] = plan["versions"]
        self._rows = scored(stored.rows(), stored.reference())

    @cached_property
    def table(self) -> "pd.DataFrame":
        """One row for each instance, method and source of scales, as from `compare`, with the instance's group."""
        frame = frame_of(self._rows)
        frame.insert(2, "group", [group_of(row["name"]) for row in self._rows])
        return frame

    def summary(self) -> "pd.DataFrame":
        """For each group and cell: the mean gap, the share closed and the mean time. The group "all" comes last."""
        import pandas as pd

        table = self.table.assign(failed=self.table["status"] == "error")
        parts = [table, table.assign(group="all")] if table["group"].nunique() > 1 else [table]
        measures = {
            "instances": ("instance", "size"),
            "mean_gap": ("gap", "mean"),
            "closed": ("closed", "mean"),
            "mean_seconds": ("seconds", "mean"),
            "failed": ("failed", "sum"),
        }
        return pd.concat(
            part.groupby(["group", "method", "scales"], sort=False).agg(**measures) for part in parts
        ).reset_index()

    def dominance(self) -> "pd.DataFrame":
        """For each group and pair of cells: on how many instances the first is stronger, and weaker.

        It `dominates` if it is sometimes stronger and never weaker.
        """
        import pandas as pd

        strengths: dict[str, dict[str, dict[int, Any]]] = {}
        several = self.table["group"].nunique() > 1
        for row in self._rows:
            if row["status"] != "error":
                refuted = float("inf") if row["answer"] == "no" else 0
                strength = refuted if row["bound"] is None else row["bound"] * (-1 if row["problem"] == "okp" else 1)
                for group in [group_of(row["name"]), *["all"] * several]:
                    cell = f"{row['method']}, {row['scales']}"
                    strengths.setdefault(group, {}).setdefault(cell, {})[row["instance"]] = strength
        pairs = []
        for group in sorted(strengths, key=lambda group: group == "all"):
            for cell, ours in strengths[group].items():
                for other, theirs in strengths[group].items():
                    both = ours.keys() & theirs.keys()
                    stronger, weaker = sum(ours[k] > theirs[k] for k in both), sum(ours[k] < theirs[k] for k in both)
                    if other != cell:
                        pairs.append((group, cell, other, stronger, weaker, stronger > 0 == weaker))
        return pd.DataFrame(pairs, columns=["group", "cell", "other", "stronger", "weaker", "dominates"])

    def summary_text(self, style: str = "github") -> str:
        """The summary as Markdown ("github"), "latex_booktabs", "html" or plain text ("simple")."""
        rows = [
            (group, method, scales, count, _figure(gap, 2), _figure(100 * closed, 0), _figure(seconds, 3), failed)
            for group, method, scales, count, gap, closed, seconds, failed in self.summary().itertuples(index=False)
        ]
        headers = ("group", "method", "scales", "instances", "mean gap %", "closed %", "mean seconds", "failed")
        return text_table(rows, headers, style)

    def dominance_text(self, style: str = "github") -> str:
        """Which cell dominates which, in the styles of `summary_text`."""
        pairs = self.dominance()
        found = pairs[pairs["dominates"].astype(bool)].groupby(["group", "cell"], sort=False)["other"].agg("; ".join)
        return text_table(found.reset_index().to_numpy().tolist(), ("group", "cell", "dominates"), style)

    def _repr_html_(self) -> str:
        return self.summary_text("html")


def _figure(value: float, places: int) -> str:
    return "" if value != value else f"{value:.{places}f}"
