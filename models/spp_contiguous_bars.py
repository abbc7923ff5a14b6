"""The contiguous bar relaxation of strip packing, across the strip's width.

After S. Martello, M. Monaci and D. Vigo, An exact approach to the strip-packing problem, INFORMS Journal on Computing
15 (2003), with the bars along the strip. x[s, p] counts the boxes of shape s that start at p on the first axis:

    minimise    h
    subject to  Σ_s Σ_p x[s, p] = copies                               for each box
                Σ {height[s] · x[s, p] : s at p covers q} ≤ h          for each position q

In more than two dimensions, a box's height is weighted by its share of the other closed sides.

Run it:      python models/spp_contiguous_bars.py data/six_boxes.json
Compare it:  relax compare spp data/six_boxes.json --model models/spp_contiguous_bars.py
"""

import math
import sys
from functools import partial

import pulp

import relax
from relax.modelling import Geometry

PROBLEM = "spp"


def model(instance: relax.Instance, *, integer: bool = True) -> object:
    geometry, problem = Geometry(instance, strip=True), pulp.LpProblem("strip_bars", pulp.LpMinimize)
    add, whole = problem.add_variable, "Integer" if integer else "Continuous"
    height = add("h", 0, None, whole)
    # In the instance's unit. The top box needs no kerf above it.
    problem += geometry.steps[-1] * height - float(instance.kerf)
    starts = {
        (shape, at): add(f"x_{s}_{at}", 0, None, whole)
        for s, shape in enumerate(geometry.shapes)
        for at in geometry.positions(0, shape.size[0])
    }
    for index, box in enumerate(instance.boxes):
        problem += pulp.lpSum(x for (shape, _), x in starts.items() if shape.box == index) == box.copies
    for point in geometry.positions(0):
        above = (math.prod(shape.size[1:]) * x for (shape, at), x in starts.items() if at <= point < at + shape.size[0])
        problem += pulp.lpSum(above) <= math.prod(geometry.sides[1:-1]) * height
    return problem


#: A comparison gets a row for each.
MODELS = {"lp": partial(model, integer=False), "milp": model}

if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each, integer=False), each, problem="spp"))
