"""The figures behind `--plot` and the study report."""

from collections.abc import Sequence
from textwrap import wrap
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from relax.bounding.result import Result
from relax.plots.boxes import plot_packing, plot_scale
from relax.plots.canvas import literal
from relax.plots.strength import plot_gaps, plot_history, plot_profiles

if TYPE_CHECKING:
    import pandas as pd


def results_figure(results: Sequence[Result]) -> Figure:
    """A row for each result: its packing, the scale behind its bound, and the bound against time."""
    figure = Figure(figsize=(13, 4.4 * len(results)), layout="constrained")
    for result, row in zip(results, figure.subfigures(len(results), squeeze=False)[:, 0], strict=True):
        packing, scale = result.packing if result.instance.dimensions <= 3 else None, result.scaled_boxes()
        scale = scale if scale and scale.sizes != tuple(box.size for box in result.instance.boxes) else None
        slots = iter(row.add_gridspec(1, max(1, sum(map(bool, (packing, scale, result.history))))))
        row.suptitle("\n".join([literal(result.name), *wrap(result.claim, 130)]))
        if packing:
            plot_packing(
                packing, row.add_subplot(next(slots), projection="3d" if result.instance.dimensions == 3 else None)
            )
        if scale:
            plot_scale(scale, row.add_subplot(next(slots)))
        if result.history:
            plot_history(result, row.add_subplot(next(slots)))
    return figure


def comparison_figure(frame: "pd.DataFrame") -> Figure:
    """The grid of gaps above the performance profiles, which need several instances."""
    measures = ["bound", "seconds"] if frame["bound"].notna().any() else ["seconds"]
    measures = measures if frame["instance"].nunique() > 1 else []
    figure = Figure(figsize=(9, 4 + 3.6 * len(measures)), layout="constrained")
    top, *rest = figure.subfigures(1 + len(measures), squeeze=False)[:, 0]
    plot_gaps(frame, top.add_subplot())
    for measure, part in zip(measures, rest, strict=True):
        plot_profiles(frame, part.add_subplot(), of=measure)
    return figure
