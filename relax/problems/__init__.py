"""What each problem is: its direction, unit, objective and sentence.

The rest of the package asks, and does not know.
"""

from relax.problems.bin_packing import BinPacking
from relax.problems.feasibility import Feasibility
from relax.problems.knapsack import Knapsack
from relax.problems.problem import Problem
from relax.problems.strip_packing import StripPacking

OKP, OBPP, SPP, OPP = Knapsack(), BinPacking(), StripPacking(), Feasibility()
PROBLEMS: dict[str, Problem] = {problem.name: problem for problem in (OKP, OBPP, SPP, OPP)}

__all__ = ["OBPP", "OKP", "OPP", "PROBLEMS", "SPP", "Problem"]
