"""OBPP by the cheapest means that closes the gap."""

from relax.fitting.tester import FitTester
from relax.methods.obpp.covering import start_covering
from relax.methods.obpp.groups import by_groups
from relax.methods.packing import pack_containers, recombine
from relax.proofs.progress import Progress
from relax.relaxations.closed_form import containers_by_functions, containers_by_lp
from relax.scales.source import Source


def auto(progress: Progress, source: Source) -> None:
    deadline = progress.deadline
    tester = FitTester(source, subsets=source.recipe.alternate)
    attempts = tester.packer.containers(30, deadline)
    with deadline.share(0.6):
        containers_by_functions(progress, source)
    layouts = pack_containers(progress, attempts, 2)
    generated = []
    if not progress.settled:
        with deadline.share(0.5):
            generated = containers_by_lp(progress, source)
    with deadline.share(0.2):
        layouts += pack_containers(progress, attempts, 40)
    covering = None if progress.settled else start_covering(progress, tester, layouts, generated)
    for level in tester.levels[:3]:
        if covering is None or not covering.run(level):
            break
    with deadline.share(0.5):
        recombine(progress, tester.packer, layouts + (covering.master.layouts if covering else []))
    if tester.subsets and not progress.settled:
        with deadline.share(0.5):
            by_groups(progress, source)
    with deadline.share(0.3):
        pack_containers(progress, tester.packer.containers(400, deadline), 20)
