"""The methods for the knapsack problem."""
