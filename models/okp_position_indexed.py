"""A rival: a variable for each position.

After J. E. Beasley, An exact two-dimensional non-guillotine cutting tree search procedure, Operations Research 33
(1985).

x[s, p] says whether a box of shape s has its corner at p. Positions are sums of the boxes' sizes on each axis.

    maximise    Σ value · x
    subject to  Σ {x[s, p] : s at p covers q} ≤ 1      for each position q
                min_copies ≤ Σ_s Σ_p x[s, p] ≤ copies  for each box

The MILP is exact, and its LP is strong. But the model grows with the container's volume, in steps.

Run it:      python models/okp_position_indexed.py data/six_boxes.json
Compare it:  relax compare okp data/six_boxes.json --model models/okp_position_indexed.py
"""

import sys
from bisect import bisect_left
from collections import defaultdict
from functools import partial
from itertools import product

import pulp

import relax
from relax.modelling import Geometry, knapsack

PROBLEM = "okp"


def model(instance: relax.Instance, *, integer: bool = True) -> object:
    geometry, problem = Geometry(instance), pulp.LpProblem("position_indexed")
    points = [geometry.positions(axis) for axis in range(instance.dimensions)]
    covering, taken = defaultdict(list), {}
    for s, shape in enumerate(geometry.shapes):
        placed = list[object]()
        for corner in product(*(geometry.positions(axis, size) for axis, size in enumerate(shape.size))):
            placed.append(problem.add_variable(f"x_{s}_{len(placed)}", 0, 1, "Integer" if integer else "Continuous"))
            spans = zip(points, corner, shape.size, strict=True)
            for point in product(*(on[bisect_left(on, at) : bisect_left(on, at + size)] for on, at, size in spans)):
                covering[point].append(placed[-1])
        taken[shape] = pulp.lpSum(placed)
    knapsack(instance, taken, problem)
    for terms in covering.values():
        problem += pulp.lpSum(terms) <= 1
    return problem


#: A comparison gets a row for each.
MODELS = {"lp": partial(model, integer=False), "milp": model}

if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each, integer=False), each))
