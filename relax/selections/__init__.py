"""Searching among selections of boxes for those of high price that no known cut rules out."""
