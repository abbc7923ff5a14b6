"""The figures and the tables of docs/atlas.md, from atlas.csv. Run alone, it draws them again."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from tabulate import tabulate

from relax.solve.literature import LITERATURE

DOCS = Path(__file__).resolve().parents[1] / "docs"

_MEANS, _COUNTS = ["before_rounding", "after_rounding", "seconds"], ["instances", "solved", "optimal"]
_TITLES = {"okp": "Knapsack", "obpp": "Bin packing", "spp": "Strip packing"}
#: A table of the page stands between two such comments, of which the first names it.
_PLACE = re.compile(r"(<!-- (\w+) (\w+) ([\w,]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def read_table(folder: Path) -> pd.DataFrame:
    table = pd.read_csv(folder / "atlas.csv", dtype={"class": str})
    cells = table["method"].where(table["scales"] == LITERATURE, table["method"] + ", " + table["scales"])
    return table.assign(cell=cells)


def pooled(part: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Means over the instances."""
    weighted = part.assign(**{key: part[key] * part["instances"] for key in _MEANS})
    sums = weighted.groupby(keys, sort=False)[_MEANS + _COUNTS].sum()
    return sums.assign(**{key: sums[key] / sums["instances"] for key in _MEANS})


def _is_estimate(row: "pd.Series[float]") -> bool:
    return bool(row["solved"] < row["instances"])


def _distance(row: "pd.Series[float]", column: str, digits: int) -> str:
    return f"{'~' * _is_estimate(row)}{row[column]:.{digits}f}"


def overview(part: pd.DataFrame) -> str:
    rows = [
        [
            f"`{cell}`",
            *(_distance(row, column, 2) for column in _MEANS[:2]),
            *(f"{100 * row[column] / row['instances']:.0f}%" for column in _COUNTS[1:]),
            f"{row['seconds']:.3f}",
        ]
        for cell, row in pooled(part, ["cell"]).iterrows()
    ]
    headers = ["Bound", "Before rounding", "After", "Solved", "Optimal", "Seconds"]
    return _markdown(rows, headers)


def by_class(part: pd.DataFrame, column: str) -> str:
    """A column for each class, and for each size."""
    sized = part[part["boxes"] > 0].sort_values("boxes", kind="stable")
    groups = [(str(name), each) for name, each in part.groupby("class", sort=False)]
    groups += [(f"n = {size}", each) for size, each in sized.groupby("boxes")]
    columns = [pooled(each, ["cell"]) for _, each in groups]
    rows = [
        [f"`{cell}`", *(_distance(each.loc[cell], column, 1) for each in columns)] for cell in part["cell"].unique()
    ]
    return _markdown(rows, ["Bound", *(name for name, _ in groups)])


def _markdown(rows: list[list[str]], headers: list[str]) -> str:
    """Without padding. A bare tilde could strike text through."""
    text = tabulate(rows, headers, "github", disable_numparse=True)
    return re.sub(r"-{4,}", "---", re.sub(" +", " ", text)).replace("~", r"\~")


def filled(page: str, table: pd.DataFrame) -> str:
    def fill(place: re.Match[str]) -> str:
        head, kind, problem, sets, end = place.groups()
        part = table[(table["problem"] == problem) & table["set"].isin(sets.split(","))]
        return f"{head}\n{overview(part) if kind == 'overview' else by_class(part, kind)}\n\n{end}"

    return _PLACE.sub(fill, page)


def _draw_means(axes: Axes, costs: Axes, means: pd.DataFrame) -> None:
    lines = np.arange(len(means))
    axes.hlines(lines, means["after_rounding"], means["before_rounding"], color="0.6", zorder=1)
    axes.scatter(means["before_rounding"], lines, facecolor="white", edgecolor="black", label="before rounding")
    axes.scatter(means["after_rounding"], lines, color="black", s=14, label="after")
    axes.set_yticks(lines, [f"{cell}{' ~' * _is_estimate(row)}" for cell, row in means.iterrows()])
    axes.set(xlabel="mean distance (%)", xlim=(-0.04 * means["before_rounding"].max(), None))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=8, columnspacing=0.5)
    costs.barh(lines, means["seconds"], color="0.6", log=True)
    costs.set(xlabel="mean seconds")
    for each in (axes, costs):
        each.grid(axis="x", color="0.9")
        each.set_axisbelow(True)


def _draw_classes(axes: Axes, part: pd.DataFrame) -> None:
    """Each class's sizes stand side by side, the smallest first."""
    keys = ["set", "class", "boxes"]
    part = part.assign(group=part.groupby(keys[:2], sort=False).ngroup()).sort_values(["group", "boxes"], kind="stable")
    columns = [each.set_index("cell")["after_rounding"] for _, each in part.groupby(keys, sort=False)]
    image = axes.imshow(pd.concat(columns, axis=1), aspect="auto", cmap="magma_r", norm=PowerNorm(0.5, 0))
    widths = part.drop_duplicates(keys).groupby(keys[:2], sort=False).size()
    ends = widths.cumsum().to_numpy() - 0.5
    names = [name if each.startswith("class") else f"{each} {name}" for each, name in widths.index]
    axes.set_xticks(ends - widths.to_numpy() / 2, names, rotation=90 * (max(map(len, names)) > 2))
    axes.vlines(ends[:-1], -0.5, part["cell"].nunique() - 0.5, color="white")
    axes.set(xlabel="class, and within it the number of boxes")
    axes.figure.colorbar(image, ax=axes, label="distance after rounding (%)", pad=0.01)


def draw(part: pd.DataFrame, title: str, path: Path) -> None:
    means = pooled(part, ["cell"])
    figure = Figure(figsize=(12, 1.8 + 0.2 * len(means)), layout="constrained")
    distances, costs, classes = figure.subplots(1, 3, sharey=True, width_ratios=(2, 1.2, 5))
    _draw_means(distances, costs, means)
    _draw_classes(classes, part)
    classes.set_title(f"{title}, {means['instances'].max():.0f} instances")
    figure.savefig(path, dpi=90)


def write_page(folder: Path) -> None:
    table = read_table(folder)
    for problem, title in _TITLES.items():
        draw(table[table["problem"] == problem], title, folder / f"atlas-{problem}.png")
    page = (DOCS / "atlas.md").read_text(encoding="utf-8")
    (folder / "atlas.md").write_text(filled(page, table), encoding="utf-8")


if __name__ == "__main__":
    write_page(DOCS)
