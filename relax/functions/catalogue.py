"""The families behind `--scales dff`."""

from relax.functions.counting import COUNTING
from relax.functions.identity import IDENTITY
from relax.functions.plateau import PLATEAU
from relax.functions.ramp import RAMP
from relax.functions.rounding import ROUNDING
from relax.functions.staircase import STAIRCASE
from relax.functions.threshold import THRESHOLD, staircase_after_threshold

#: Where two functions agree on an instance, the earlier one gives the name.
FAMILIES = (
    IDENTITY,
    STAIRCASE,
    THRESHOLD,
    PLATEAU,
    ROUNDING,
    COUNTING,
    RAMP,
    staircase_after_threshold(2),
    staircase_after_threshold(3),
    staircase_after_threshold(4),
)
