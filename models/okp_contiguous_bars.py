"""A rival: the contiguous bar relaxation.

After S. Martello, M. Monaci and D. Vigo, An exact approach to the strip-packing problem, INFORMS Journal on Computing
15 (2003), here on every axis of a knapsack.

Each box is sliced across an axis into bars of one step, which must lie at neighbouring positions, but need not line
up. n[s] counts the boxes of shape s, and x[s, k, p] those that start at p on axis k:

    maximise    Σ value · n
    subject to  Σ_p x[s, k, p] = n[s]                                              for each shape and axis
                Σ {cross_section[s, k] · x[s, k, p] : s at p covers q} ≤ the container's    for each axis and position q

Even the MILP is only a relaxation, since positions on different axes need not agree.

Run it:      python models/okp_contiguous_bars.py data/six_boxes.json
Compare it:  relax compare okp data/six_boxes.json --model models/okp_contiguous_bars.py
"""

import math
import sys
from functools import partial

import pulp

import relax
from relax.modelling import Geometry, knapsack

PROBLEM = "okp"


def model(instance: relax.Instance, *, integer: bool = True) -> object:
    geometry, problem = Geometry(instance), pulp.LpProblem("contiguous_bars")
    add, whole = problem.add_variable, "Integer" if integer else "Continuous"
    taken = {shape: add(f"n_{s}", 0, None, whole) for s, shape in enumerate(geometry.shapes)}
    knapsack(instance, taken, problem)
    for axis, side in enumerate(geometry.sides):
        bars = []
        for s, (shape, count) in enumerate(taken.items()):
            length = shape.size[axis]
            starts = {at: add(f"x_{s}_{axis}_{at}", 0, None, whole) for at in geometry.positions(axis, length)}
            problem += pulp.lpSum(starts.values()) == count
            bars += [(at, at + length, math.prod(shape.size) // length * x) for at, x in starts.items()]
        for point in geometry.positions(axis):
            if loads := [load for start, end, load in bars if start <= point < end]:
                problem += pulp.lpSum(loads) <= math.prod(geometry.sides) // side
    return problem


#: A comparison gets a row for each.
MODELS = {"lp": partial(model, integer=False), "milp": model}

if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each, integer=False), each))
