"""The OBPP relaxation: vector packing.

y[k] says whether container k is used, and x[b, k] is the number of copies of box b in it:

    minimise    Σ_k y[k]
    subject to  Σ_k x[b, k] = copies[b]                                for each box b
                Σ_b vol_s(b) · x[b, k] ≤ vol_s(container) · y[k]       for each scale s and container k
                y[k] ≥ y[k + 1], and y[k] = 1 for the first L_OBPP containers
                x whole, y binary

Run it:      python models/obpp_vector_packing.py data/three_rectangles.json
Compare it:  relax compare obpp data/glass_order.json --model models/obpp_vector_packing.py
"""

import sys

import relax

PROBLEM = "obpp"


def model(instance: relax.Instance) -> object:
    return relax.obpp_model(instance, scales="paper")


if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each), each))
