"""What is to be packed, in exact numbers."""

from relax.instance.box import Box
from relax.instance.instance import PROBLEMS, Caveat, Instance, Overlap
from relax.instance.numbers import Number

__all__ = ["PROBLEMS", "Box", "Caveat", "Instance", "Number", "Overlap"]
