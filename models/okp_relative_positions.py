"""A rival: relative positions with big M.

After C. S. Chen, S. M. Lee and Q. S. Shen, An analytical model for the container loading problem, European Journal of
Operational Research 80 (1995), with one container and OKP's objective.

For each copy i, t[i, s] says whether it is taken in shape s, and p[i, k] is its position on axis k. Its length there
is l[i, k] = Σ_s size[s, k] · t[i, s]. before[i, j, k] says that i ends before j starts. With W the container:

    maximise    Σ value · t
    subject to  Σ_s t[i, s] ≤ 1,  p[i, k] + l[i, k] ≤ W[k]
                p[i, k] + l[i, k] ≤ p[j, k] + W[k] · (1 − before[i, j, k])
                Σ_k (before[i, j, k] + before[j, i, k]) ≥ Σ_s t[i, s] + Σ_s t[j, s] − 1

The MILP is exact. Its LP sees hardly any geometry, since half of "before" on each side parts most pairs.

Run it:      python models/okp_relative_positions.py data/six_boxes.json
Compare it:  relax compare okp data/six_boxes.json --model models/okp_relative_positions.py
"""

import sys
from functools import partial
from itertools import combinations, pairwise

import pulp

import relax
from relax.modelling import Geometry, knapsack

PROBLEM = "okp"


def model(instance: relax.Instance, *, integer: bool = True) -> object:
    geometry, problem = Geometry(instance), pulp.LpProblem("relative_positions")
    add, binary, axes = problem.add_variable, "Integer" if integer else "Continuous", range(instance.dimensions)
    copies = [
        box for box in sorted({shape.box for shape in geometry.shapes}) for _ in range(instance.boxes[box].copies)
    ]
    turns = [
        {shape: add(f"t_{i}_{s}", 0, 1, binary) for s, shape in enumerate(geometry.shapes) if shape.box == box}
        for i, box in enumerate(copies)
    ]
    taken = [pulp.lpSum(each.values()) for each in turns]
    starts = [[add(f"p_{i}_{k}", 0) for k in axes] for i in range(len(copies))]
    ends = [
        [starts[i][k] + pulp.lpSum(shape.size[k] * t for shape, t in each.items()) for k in axes]
        for i, each in enumerate(turns)
    ]
    knapsack(instance, {shape: pulp.lpSum(each.get(shape, 0) for each in turns) for shape in geometry.shapes}, problem)
    for i in range(len(copies)):
        problem += taken[i] <= 1
        for k in axes:
            problem += ends[i][k] <= geometry.sides[k]
    for i, j in pairwise(range(len(copies))):
        if copies[i] == copies[j]:  # equal copies are taken in their order
            problem += taken[i] >= taken[j]
    for i, j in combinations(range(len(copies)), 2):
        ways = {(a, b, k): add(f"before_{a}_{b}_{k}", 0, 1, binary) for a, b in ((i, j), (j, i)) for k in axes}
        for (a, b, k), before in ways.items():
            problem += ends[a][k] <= starts[b][k] + geometry.sides[k] * (1 - before)
        problem += pulp.lpSum(ways.values()) >= taken[i] + taken[j] - 1
    return problem


#: A comparison gets a row for each.
MODELS = {"lp": partial(model, integer=False), "milp": model}

if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each, integer=False), each))
