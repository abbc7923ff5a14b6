"""The knapsack of okp_knapsack.py, with one row from a function of your own.

With f applied to every axis, and W the container:

    Σ_b Π_axis f(size[b, axis] / W[axis]) · x[b] ≤ 1

f is tested exactly on the instance's boxes first. If it is not conservative there, the error names boxes that show it.

Run it:      python models/okp_own_function.py data/front_page.json
Compare it:  relax compare okp data/front_page.json --model models/okp_own_function.py
"""

import sys
from fractions import Fraction

import relax

PROBLEM = "okp"


def thirds(x: Fraction) -> Fraction:
    """At most two boxes longer than a third lie in a line, and one longer than two thirds has none beside it."""
    return Fraction((x > Fraction(1, 3)) + (x >= Fraction(2, 3)), 2)


#: With this, the function also joins the scales of every built-in method in a comparison.
FUNCTIONS = [thirds]


def model(instance: relax.Instance) -> object:
    knapsack = relax.okp_model(instance, scales="volume")
    knapsack.add_functions(*[thirds] * instance.dimensions)
    return knapsack


if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each), each))
