"""Draws the README's picture. Run it from the project's root."""

import matplotlib.pyplot as plt

import relax

(page,) = relax.read("data/front_page.json")
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), width_ratios=(2, 3), layout="constrained")
relax.plots.plot_packing(relax.bound(page, "okp").packing, left)
relax.plots.plot_gaps(relax.compare(page, "okp", methods=["closed-form", "knapsack", "lp", "milp", "auto"]), right)
figure.savefig("docs/front_page.png", dpi=100)
