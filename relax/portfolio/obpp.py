"""The methods for OBPP, and their steps."""

from relax.algorithms import catalogue as named
from relax.algorithms.bin_packing import (
    breakout,
    closed_form,
    from_strips,
    guillotine,
    ruin_and_recreate,
    value_correction,
)
from relax.algorithms.bin_packing.value_correction import with_repeats
from relax.algorithms.branch_and_price import components, search, vector_diving
from relax.algorithms.feasibility.tester import PARTS_OF_TESTS
from relax.algorithms.fitting import exact
from relax.algorithms.guillotine import strip_counts
from relax.algorithms.heuristics.registry import BLOCK_PACKER, FIVE_BLOCK_PACKER
from relax.cells import obpp
from relax.portfolio.steps import LATER, Method, Methods, Step, cuts_method, packing_step, soon

_AUTO = (
    Step(named.CLOSED_FORM, closed_form.quick_closed_form, share=4),
    Step(
        named.VALUE_CORRECTION, value_correction.first_packing, share=8, factor=value_correction.worth_of_first_packing
    ),
    Step(named.COLUMN_GENERATION, search.covering_lp, share=5, after=0.05, factor=search.worth_of_covering),
    Step(named.GUILLOTINE_DP, guillotine.by_patterns, share=25, after=0.15),
    Step(named.STRIP_COUNTS, strip_counts.containers, share=2, after=0.05),
    Step(named.ORIENTATION_ROWS, closed_form.turning_rows, after=0.05),
    Step(named.COMPONENTS, components.by_groups, share=0.5, after=0.3),
    packing_step(named.VALUE_CORRECTION, value_correction.by_value_correction, after=0.02),
    packing_step(named.FIVE_BLOCK, lambda run: with_repeats(run, FIVE_BLOCK_PACKER)),
    packing_step(named.RESIDUAL_ROUNDING, lambda run: with_repeats(run, BLOCK_PACKER), after=2 * LATER),
    packing_step(named.STRIP_DIVING, from_strips.by_strips, share=3, after=soon(2 * LATER)),
    packing_step(named.RUIN_AND_RECREATE, ruin_and_recreate.from_best, share=1.5, after=soon()),
    packing_step(
        named.DIVING, ruin_and_recreate.from_dives, share=1.5, after=2 * LATER, factor=ruin_and_recreate.worth_of_dives
    ),
    packing_step(named.BREAKOUT, breakout.from_best, share=8, after=0.05),
    packing_step(named.VECTOR_DIVING, vector_diving.by_diving, share=35, after=0.04),
)

OBPP_METHODS = Methods(
    start=closed_form.start,
    pack=lambda run: named.VALUE_CORRECTION.run(value_correction.pack, run, 10),
    exact=exact.fewest_containers,
    by_name={
        "closed-form": Method.of(closed_form.closed_form, "fraction"),
        # It starts with all of the closed form, so it need not contain that cell.
        "lp": Method.of(obpp.lp, "fraction", local_search=obpp.rounded_lp),
        "milp": Method.of(obpp.milp, "whole", packs=True, contains=("lp",)),
        "cuts": cuts_method(guillotine.cuts),
        "auto": Method(_AUTO, packs=True, contains=("lp",)),
    },
    parts=(
        *PARTS_OF_TESTS,
        named.CLIQUE_COVER,
        named.SUBSET_ROW_CUTS,
        named.RYAN_FOSTER,
        named.RYAN_FOSTER_DIVE,
        named.LAGRANGIAN,
        named.BLOCK_BEAM,
    ),
)
