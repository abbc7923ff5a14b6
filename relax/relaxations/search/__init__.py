"""The exact search. Importing any module here imports Numba."""
