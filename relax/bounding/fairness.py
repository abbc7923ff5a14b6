"""Comparing cells on the same instances, so that failing on the hard ones is no advantage."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def comparable(table: "pd.DataFrame") -> "pd.DataFrame":
    """The rows of the instances that every cell has run, and on which some cell gave a result.

    The column `failed` marks the rows without a result, by an error or at the time limit.
    """
    marked = table.assign(failed=table["bound"].isna() & table["answer"].isna())
    by_instance = marked.groupby("instance")["failed"]
    cells = len(marked[["method", "scales"]].drop_duplicates())
    return marked[(by_instance.transform("size") == cells) & ~by_instance.transform("all").astype(bool)]


def measures(table: "pd.DataFrame", by: list[str]) -> "pd.DataFrame":
    """The mean gap, share closed and mean time on the comparable instances, and all failures and time-outs.

    A cell that failed on one of those instances has no mean gap or time, since they would be over other instances.
    """
    fair = comparable(table).groupby(by, sort=False)
    means = fair.agg(
        instances=("instance", "size"),
        mean_gap=("gap", "mean"),
        closed=("closed", "mean"),
        mean_seconds=("seconds", "mean"),
    )
    means.loc[fair["failed"].any(), ["mean_gap", "mean_seconds"]] = float("nan")
    flags = table.assign(
        failed=table["bound"].isna() & table["answer"].isna(), out_of_time=table["status"] == "time_limit"
    )
    counts = flags.groupby(by, sort=False)[["failed", "out_of_time"]].sum()
    joined: pd.DataFrame = means.reindex(counts.index).fillna({"instances": 0}).astype({"instances": int}).join(counts)
    return joined.reset_index()
