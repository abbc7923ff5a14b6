"""The relaxations: the paper's closed forms, the knapsack LP, and the PuLP models."""
