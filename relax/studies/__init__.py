"""Studies: instances × methods × scales, saved as they run."""

from relax.studies.run import study
from relax.studies.summary import Study

__all__ = ["Study", "study"]
