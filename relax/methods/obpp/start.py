"""The bounds that need no solver and no search."""

from relax.methods.run import Run
from relax.proofs.steps import Inequality
from relax.relaxations.closed_form import containers_by_functions, containers_by_lp


def start(run: Run) -> None:
    for row in run.source.fixed:
        run.progress.prove_containers(Inequality.of_row(row))


def closed_form(run: Run) -> None:
    containers_by_functions(run.progress, run.source)
    containers_by_lp(run.progress, run.source)
