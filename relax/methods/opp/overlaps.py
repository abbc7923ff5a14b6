"""OPP under fixed overlaps, decided by the separation search."""

from relax.fitting.geometry import Geometry
from relax.proofs.progress import Progress
from relax.proofs.steps import Refutation


def decide_with_overlaps(progress: Progress, budget: int) -> None:
    grid, shared = progress.grid.refined_for(progress.overlaps)
    if Geometry.applies_to(grid):
        geometry = Geometry(grid, progress.deadline, shrink=False, overlaps=shared)
        verdict = geometry.by_separation(grid.copies, budget)
        if isinstance(verdict, Refutation):
            progress.prove(2, verdict)
        elif verdict is not None:
            progress.offer([(verdict, 1)], grid)
