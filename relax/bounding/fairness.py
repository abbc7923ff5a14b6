"""Comparing cells on the same instances, so that failing on the hard ones is no advantage."""

import math
from itertools import permutations
from typing import TYPE_CHECKING, Any

from relax.problems import PROBLEMS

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


def standings(table: "pd.DataFrame") -> "pd.DataFrame":
    """`measures` for each cell, the strongest first, and the quicker among equals.

    `weakness` is the mean gap, or for OPP the percentage left open. A cell is on the `frontier` if every quicker one
    is weaker.
    """
    cells = measures(table, ["method", "scales"])
    left_open = (100 * (1 - cells["closed"])).where(cells["mean_seconds"].notna())
    cells["weakness"] = left_open if PROBLEMS[table["problem"].iloc[0]].decides else cells["mean_gap"]
    cells["cell"] = cells["method"] + ", " + cells["scales"]
    cells = cells.sort_values(["weakness", "mean_seconds"], kind="stable", ignore_index=True)
    quickest_stronger = cells["mean_seconds"].cummin().shift(fill_value=math.inf)
    return cells.assign(frontier=cells["weakness"].notna() & (cells["mean_seconds"] < quickest_stronger))


def dominance_pairs(table: "pd.DataFrame") -> list[tuple[str, str, int, int, bool]]:
    """For each two cells: on how many instances the first is stronger and weaker, and whether it dominates.

    It does if it is sometimes stronger and never weaker. A failure is weaker than any bound.
    """
    strengths: dict[str, dict[int, Any]] = {}
    for row in comparable(table).to_dict("records"):
        if row["failed"] or isinstance(row["answer"], str):
            strength = -math.inf if row["failed"] else math.inf if row["answer"] == "no" else 0
        else:
            strength = -row["bound"] if PROBLEMS[row["problem"]].maximises else row["bound"]
        strengths.setdefault(f"{row['method']}, {row['scales']}", {})[row["instance"]] = strength
    pairs = []
    for (cell, ours), (other, theirs) in permutations(strengths.items(), 2):
        stronger, weaker = sum(ours[k] > theirs[k] for k in ours), sum(ours[k] < theirs[k] for k in ours)
        pairs.append((cell, other, stronger, weaker, stronger > 0 == weaker))
    return pairs


def dominance_order(table: "pd.DataFrame") -> dict[tuple[str, ...], list[tuple[str, ...]]]:
    """Cells with equal bounds throughout form a class. For each class, those that it dominates with none between."""
    pairs, cells = dominance_pairs(table), standings(table)["cell"].tolist()
    equal = {(cell, other) for cell, other, stronger, weaker, _ in pairs if not stronger + weaker}
    above = {(cell, other) for cell, other, _, _, dominates in pairs if dominates}
    classes = list(dict.fromkeys(tuple(o for o in cells if o == cell or (cell, o) in equal) for cell in cells))
    below = {each: [other for other in classes if (each[0], other[0]) in above] for each in classes}
    return {
        each: [low for low in lower if not any(low in below[mid] for mid in lower)] for each, lower in below.items()
    }
