"""OPP by scales, stretching, the packer and the geometric tests."""

import numpy as np

from relax.fitting.tester import EFFORTS, FitTester, Verdict
from relax.methods.opp.overlaps import decide_with_overlaps
from relax.methods.packing import pack_one
from relax.proofs.progress import Progress
from relax.proofs.steps import Inequality, Refutation
from relax.relaxations.stretching import fits
from relax.scales.row import Row
from relax.scales.source import Source


def as_proof(verdict: Verdict) -> Inequality | Refutation | None:
    return (
        Inequality.of_row(verdict) if isinstance(verdict, Row) else verdict if isinstance(verdict, Refutation) else None
    )


def auto(progress: Progress, source: Source) -> None:
    tester = FitTester(source, subsets=source.recipe.alternate, shrink=False)
    with progress.deadline.share(0.1):
        pack_one(progress, tester.packer, 20)
    if not progress.settled:
        fits(progress, source)
    for level in tester.levels:
        if progress.settled:
            return
        if progress.overlaps:
            decide_with_overlaps(progress, EFFORTS[level].separation_nodes)
        verdict = None if progress.settled else tester.examine(source.grid.copies, level)
        if proof := as_proof(verdict):
            progress.prove(2, proof)
        elif isinstance(verdict, np.ndarray):
            progress.offer([(verdict, 1)])
    pack_one(progress, tester.packer, 20_000)
