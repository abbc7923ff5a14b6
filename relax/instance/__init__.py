"""What is to be packed, in exact numbers."""

from relax.instance.box import Box
from relax.instance.container import Container
from relax.instance.instance import Caveat, Instance, Overlap
from relax.instance.numbers import Number

__all__ = ["Box", "Caveat", "Container", "Instance", "Number", "Overlap"]
