"""What is to be packed, in exact numbers."""

from relax.instance.model import PROBLEMS, Box, Instance, Overlap
from relax.instance.numbers import Number

__all__ = ["PROBLEMS", "Box", "Instance", "Number", "Overlap"]
