"""Dual feasible functions. Any callable from `Fraction` to `Fraction` can serve as one."""

from relax.functions.combine import Composition, ConvexCombination
from relax.functions.family import DualFeasibleFunction
from relax.functions.identity import Identity
from relax.functions.plateau import Plateau
from relax.functions.ramp import Ramp
from relax.functions.rounding import Rounding
from relax.functions.staircase import Staircase
from relax.functions.threshold import Threshold

__all__ = [
    "Composition",
    "ConvexCombination",
    "DualFeasibleFunction",
    "Identity",
    "Plateau",
    "Ramp",
    "Rounding",
    "Staircase",
    "Threshold",
]
