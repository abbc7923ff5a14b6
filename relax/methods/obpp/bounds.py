"""The steps of `auto` that raise the bound."""

from relax.fitting.tester import FitTester
from relax.methods.obpp.covering import start_covering
from relax.methods.obpp.packing import pack_containers
from relax.methods.run import Run
from relax.packing.packer import Packer
from relax.relaxations.closed_form import containers_by_functions, containers_by_lp


def closed_form_and_packing(run: Run) -> None:
    """These settle most instances."""
    containers_by_functions(run.progress, run.source)
    run.keep_layouts(pack_containers(run.progress, Packer(run.grid).containers(30, run.deadline), 2))
    if not run.progress.settled:
        run.findings.cuts += containers_by_lp(run.progress, run.source)


def covering_lp(run: Run) -> None:
    tester = FitTester(run.source, subsets=run.source.recipe.refutes)
    covering = start_covering(run.progress, tester, list(run.findings.layouts.values()), run.findings.rows)
    if covering is None:
        return
    run.findings.prices = covering.prices
    for level in tester.levels:
        can_go_on = covering.run(level)
        run.keep_layouts(covering.master.layouts)
        if not can_go_on:
            return
