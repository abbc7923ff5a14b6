"""The `--method` choices, each a list of steps. To add a packer or a test to `auto`, write a step and list it here."""

from relax.methods.steps import Method, Methods, Step


def _only(path: str, **options: bool) -> Method:
    return Method((Step(path),), **options)


_OKP_SEARCH = Step("okp.search:search", share=2)
_OKP_LP = Step("okp.search:tighten_lp", share=2, after=0.15)
_OKP_CLOSED_FORM = Step("okp.start:closed_form", after=0.15)

METHODS = {
    "okp": Methods(
        start=Step("okp.start:start"),
        pack=Step("okp.packing:moderately"),
        exact=Step("okp.exact:close_gap"),
        by_name={
            "closed-form": _only("okp.start:closed_form"),
            "knapsack": _only("okp.search:knapsack"),
            "lp": _only("okp.lp:lp"),
            "milp": _only("okp.milp:milp", packs=True, trusts_solver=True),
            "search": Method((Step("okp.search:search_with_limited_effort"), _OKP_LP, _OKP_CLOSED_FORM), packs=True),
            "auto": Method(
                (
                    _OKP_SEARCH,
                    _OKP_LP,
                    _OKP_CLOSED_FORM,
                    Step("okp.packing:by_annealing", after=0.05, only_packs=True),
                ),
                packs=True,
            ),
        },
    ),
    "obpp": Methods(
        start=Step("obpp.start:start"),
        pack=Step("obpp.packing:moderately"),
        exact=Step("obpp.exact:close_gap"),
        by_name={
            "closed-form": _only("obpp.start:closed_form"),
            "lp": _only("obpp.models:lp"),
            "milp": _only("obpp.models:milp", packs=True, trusts_solver=True),
            "auto": Method(
                (
                    Step("obpp.bounds:closed_form_and_packing", share=4),
                    Step("obpp.packing:by_value_correction", after=0.02, only_packs=True),
                    Step("obpp.bounds:covering_lp", share=2, after=0.1),
                    Step("obpp.groups:by_groups", share=0.5, after=0.3),
                ),
                packs=True,
            ),
        },
    ),
    "spp": Methods(
        start=Step("spp.start:start"),
        pack=Step("spp.packing:moderately"),
        exact=Step("spp.exact:close_gap"),
        by_name={
            "closed-form": _only("spp.start:closed_form"),
            "auto": Method(
                (
                    Step("spp.bounds:trial_heights"),
                    Step("spp.packing:by_annealing", after=0.02, only_packs=True),
                ),
                packs=True,
            ),
        },
    ),
    "opp": Methods(
        start=Step("opp.start:start"),
        pack=Step("opp.packing:moderately"),
        exact=Step("opp.exact:close_gap"),
        by_name={
            "closed-form": _only("opp.start:closed_form"),
            "auto": Method(
                (
                    Step("opp.bounds:tests", share=2),
                    Step("opp.overlaps:by_separation"),
                    Step("opp.packing:by_annealing", after=0.05, only_packs=True),
                ),
                packs=True,
            ),
        },
    ),
}
