"""The OKP relaxation: a multi-dimensional knapsack.

x[b] is the number of copies of box b. For every conservative scale s, with vol_s the volume under it:

    maximise    Σ_b value[b] · x[b]
    subject to  Σ_b vol_s(b) · x[b] ≤ vol_s(container)     for each scale s
                min_copies[b] ≤ x[b] ≤ copies[b], whole

Run it:      python models/okp_knapsack.py data/front_page.json
Compare it:  relax compare okp data/front_page.json --model models/okp_knapsack.py
"""

import sys

import relax

PROBLEM = "okp"


def model(instance: relax.Instance) -> object:
    return relax.okp_model(instance, scales="dff")


if __name__ == "__main__":
    for each in relax.read(sys.argv[1]):
        print(relax.solve_model(model(each), each))
