"""Checks that a set of boxes does not fit in one container."""

from typing import Any

from relax.checker.boxes import Boxes
from relax.checker.projection import search_projection
from relax.checker.reading import field, require
from relax.checker.scales import read_row
from relax.checker.separation import replay_separation

# With these limits, no sum or product in a geometric step can leave 64 bits.
_LONGEST, _MOST_BOXES = 2**40, 64
#: Boxes times their orientations.
_MOST_SLOTS = 2000


def check_refutation(boxes: Boxes, document: Any) -> dict[int, int]:
    """Return the copies of each type that have been shown not to fit together."""
    subset, counts = boxes.subset(field(document, "boxes"))
    if "row" in document:
        row = read_row(subset, document["row"])
        total = sum(size * count for size, count in zip(row.coefficients, counts.values(), strict=True))
        require(total > row.capacity, "the boxes do not break their row")
        return counts
    require(max(boxes.container) <= _LONGEST and sum(counts.values()) <= _MOST_BOXES, "too large for a geometric step")
    slots = sum(kind.copies * len(kind.shapes) for kind in subset.types)
    require(slots <= _MOST_SLOTS, "too many orientations for a geometric step")
    if "separation" in document:
        replay_separation(subset, document["separation"])
    else:
        search_projection(subset, field(document, "projection"))
    return counts
