"""SPP by trial heights: if the boxes are refuted at one height, the strip must be higher."""

from dataclasses import replace

import numpy as np

from relax.fitting.tester import EFFORTS, FitTester
from relax.methods.opp.auto import as_proof
from relax.methods.packing import pack_strip
from relax.packing.packer import Packer
from relax.proofs.progress import Progress
from relax.relaxations import strip
from relax.scales.source import Source


def auto(progress: Progress, source: Source) -> None:
    packer = Packer(source.grid)
    with progress.deadline.share(0.7):
        strip.height(progress, source)
    testers: dict[int, FitTester] = {}
    for level in range(len(EFFORTS) if source.recipe.alternate else 2):
        with progress.deadline.share(0.2):
            pack_strip(progress, packer, EFFORTS[level].packing_tries // 2)
        # Stride upwards while heights are refuted, then bisect below the first that is not.
        stride, undecided = 1, progress.reached or source.grid.container[-1]
        while progress.bound < undecided:
            height = min(progress.bound + stride - 1, (progress.bound + undecided - 1) // 2)
            if height not in testers:
                trial = replace(source, grid=strip.trial_grid(progress, height), own_rows=())
                testers = {key: tester for key, tester in testers.items() if key == progress.bound}
                testers[height] = FitTester(trial, subsets=source.recipe.alternate, shrink=False)
            grid = testers[height].source.grid
            verdict = testers[height].examine(grid.copies, level)
            if proof := as_proof(verdict):
                progress.prove(height + 1, proof, grid)
                stride *= 2 if level < 3 else 1
                continue
            if isinstance(verdict, np.ndarray):
                progress.offer([(verdict, 1)], grid)
            undecided = min(height, progress.reached or height)
        if progress.settled:
            return
