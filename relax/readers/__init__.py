"""Reading instances from files and DataFrames."""

from relax.readers.frames import from_frame
from relax.readers.reading import read, read_located

__all__ = ["from_frame", "read", "read_located"]
