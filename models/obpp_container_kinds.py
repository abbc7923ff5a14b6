"""Vector packing with several kinds of container.

y[c, k] says whether the k-th container of kind c is used, and x[b, c, k] is the number of copies of box b in it. Each
kind has conservative scales of its own:

    minimise    Σ cost[c] · y[c, k]
    subject to  Σ_c Σ_k x[b, c, k] = copies[b]                          for each box b
                Σ_b vol_s(b) · x[b, c, k] ≤ vol_s(c) · y[c, k]          for each scale s of kind c, and each k
                y[c, k] ≥ y[c, k + 1], and k within the stock

Run it:      python models/obpp_container_kinds.py data/cartons.json
Compare it:  relax compare obpp data/cartons.json --model models/obpp_container_kinds.py
"""

import sys

import relax

PROBLEM = "obpp"


def model(instance: relax.Instance) -> object:
    return relax.obpp_model(instance, scales="dff")


if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each), each))
