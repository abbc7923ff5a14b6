"""The methods for OKP, and their steps."""

from relax.algorithms import catalogue as named
from relax.algorithms.feasibility.tester import PARTS_OF_TESTS
from relax.algorithms.knapsack import closed_form, exact, guillotine, packing, search, select_then_pack, surrogate_dual
from relax.algorithms.run import Run
from relax.cells import okp_lp, okp_milp
from relax.portfolio import packers
from relax.portfolio.steps import LATER, Method, Methods, Step, Wait, cuts_method, packing_step, soon, work_before

#: The work that comes before the steps on scales: of the recursion in stages, and of the packers on a mixed cargo.
_FIRST_IN_STAGES, _FIRST_ON_CARGO = 0.04, 1.5
_SHAPES_OF_A_CARGO = 100


def _on_scales(usual: Wait) -> Wait:
    """With very many mixed boxes in a container, scales are slow to tabulate and seldom beat the volume."""

    def wait(run: Run) -> float:
        if run.is_crowded and run.grid.shapes >= _SHAPES_OF_A_CARGO:
            return _FIRST_ON_CARGO
        return max(work_before(usual, run), _FIRST_IN_STAGES * run.is_knapsack_in_stages)

    return wait


_LP = (
    Step(named.KNAPSACK_LP, search.tighten_lp, share=3, after=_on_scales(soon())),
    Step(named.CLOSED_FORM, closed_form.quick_closed_form, after=_on_scales(LATER)),
)
_AUTO = (
    Step(named.ENUMERATION, search.search, share=1.25, after=_on_scales(0), few_boxes_factor=8),
    Step(named.GUILLOTINE_DP, guillotine.by_patterns, share=20, after=0.003, factor=guillotine.worth_of_patterns),
    *_LP,
    packers.annealing(packing.pack_undecided),
    *packers.registered(packing.by_packer),
    packing_step(
        named.SELECT_THEN_PACK,
        select_then_pack.select_then_pack,
        share=2.5,
        after=soon(2 * LATER),
        few_boxes_factor=0.4,
    ),
)

OKP_METHODS = Methods(
    start=closed_form.start,
    pack=packers.moderately(packing.pack_undecided, tries=5000),
    exact=exact.close_gap,
    by_name={
        "closed-form": Method.of(closed_form.closed_form, "fraction"),
        "knapsack": Method.of(surrogate_dual.knapsack, "whole", local_search=surrogate_dual.by_local_search),
        # Inside `milp` it runs without the closed form, which is a part of `knapsack`.
        "lp": Method.of(okp_lp.lp, "fraction", contains=("closed-form",), local_search=okp_lp.lp),
        "milp": Method.of(okp_milp.milp, "whole", packs=True, contains=("lp", "knapsack")),
        "search": Method(
            (Step(named.ENUMERATION, search.search_by_levels, share=2), *_LP), packs=True, contains=("milp",)
        ),
        "cuts": cuts_method(guillotine.cuts, contains="lp"),
        "auto": Method(_AUTO, packs=True, contains=("search",), opening=search.knapsack_by_volume),
    },
    parts=(
        *PARTS_OF_TESTS,
        named.CARDINALITY_ROW,
        named.ORIENTATION_ROWS,
        named.DOMINANCE,
        named.CLIQUE_COVER,
        named.CORE,
        named.SKYLINE_BEAM,
    ),
)
