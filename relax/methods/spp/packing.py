"""Looking for low packings."""

from itertools import count

from relax.methods.run import Run
from relax.packing.packer import Packer
from relax.proofs.progress import Progress


def pack_strip(progress: Progress, packer: Packer, tries: int) -> None:
    """Lower the height by bisection, as long as the boxes can be made to fit."""
    grid, failed = progress.grid, progress.bound - 1
    while progress.incumbent is None or progress.incumbent - failed > 1 + progress.incumbent // 2000:
        height = grid.container[-1] if progress.incumbent is None else (failed + 2 * progress.incumbent) // 3
        height = max(height, failed + 1)
        layout = packer.fit(grid.copies, 1 if progress.incumbent is None else tries, progress.deadline, height)
        if layout is not None:
            progress.offer([(layout, 1)])
        elif progress.incumbent is None:
            return
        else:
            failed = height


def moderately(run: Run) -> None:
    pack_strip(run.progress, Packer(run.grid), 1000)


def by_annealing(run: Run) -> None:
    packer = Packer(run.grid)
    for attempt in count():
        pack_strip(run.progress, packer, 50 * 4 ** min(attempt, 5))
        run.deadline.check(1e-4)
