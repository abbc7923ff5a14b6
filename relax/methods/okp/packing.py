"""Looking for valuable packings."""

from itertools import count

from relax.methods.run import Run
from relax.packing.packer import Packer
from relax.plumbing.arrays import Array, exact_dot
from relax.proofs.progress import Progress


def pack_value(progress: Progress, packer: Packer, favoured: Array, tries: int) -> None:
    if not progress.settled:
        for layout in packer.most_valuable(favoured, progress.bound, tries, progress.deadline):
            if (
                progress.incumbent is None
                or exact_dot(progress.grid.values, packer.counts(layout)) > progress.incumbent
            ):
                progress.offer([(layout, 1)])
            if progress.settled:
                return


def moderately(run: Run) -> None:
    pack_value(run.progress, Packer(run.grid), run.grid.min_copies, 5000)


def by_annealing(run: Run) -> None:
    packer = Packer(run.grid)
    for attempt in count(1):
        survivor = run.findings.survivor
        pack_value(run.progress, packer, run.grid.min_copies if survivor is None else survivor, 2000 * attempt)
        run.deadline.check(1e-4)
