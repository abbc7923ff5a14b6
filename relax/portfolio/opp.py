"""The methods for OPP, and their steps."""

from dataclasses import replace
from functools import partial

from relax.algorithms import catalogue as named
from relax.algorithms.feasibility.tester import PARTS_OF_TESTS
from relax.algorithms.fitting import closed_form, exact, packing, tests, tight
from relax.algorithms.guillotine import strip_counts
from relax.algorithms.guillotine.strips import STRIP_PACKER
from relax.portfolio import packers
from relax.portfolio.steps import Method, Methods, Step, cuts_method, packing_step

_TESTS = Step(named.FIT_TESTS, tests.tests, share=6, factor=tight.worth_of_tests)
_AUTO = (
    _TESTS,
    Step(named.RELATIVE_POSITIONS, tests.by_relative_positions),
    packers.annealing(packing.pack_all),
    *packers.registered(packing.by_packer),
    packers.step_of(STRIP_PACKER, packing.by_packer, share=2),
    packing_step(named.SKYLINE_BEAM, tight.by_skyline_beam, share=10),
    packing_step(named.RESTARTS, tight.by_restarts, share=16, after=0.3),
)
#: Its proof is no refutation of some of the boxes.
_STRIP_COUNTS = Step(named.STRIP_COUNTS, strip_counts.containers, share=2, after=0.02)
#: For a caller who wants to know which of the boxes are at fault.
WITH_LEAST_REFUTATION = (replace(_TESTS, function=partial(tests.tests, shrink=True)), *_AUTO[1:])

OPP_METHODS = Methods(
    start=closed_form.start,
    pack=packers.moderately(packing.pack_all, tries=5000),
    exact=exact.one_container,
    by_name={
        "closed-form": Method.of(closed_form.closed_form),
        "cuts": cuts_method(tests.cuts),
        "auto": Method((*_AUTO, _STRIP_COUNTS), packs=True),
    },
    parts=(*PARTS_OF_TESTS, named.CLOSED_FORM),
)
