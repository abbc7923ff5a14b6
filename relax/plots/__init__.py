"""Pictures. Each function draws on `ax`, or on new axes, returns them, and never calls `show()`."""

from relax.plots.boxes import plot_packing, plot_scale
from relax.plots.functions import plot_function
from relax.plots.strength import plot_gaps, plot_history, plot_profiles

__all__ = ["plot_function", "plot_gaps", "plot_history", "plot_packing", "plot_profiles", "plot_scale"]
