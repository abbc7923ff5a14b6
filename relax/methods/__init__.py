"""The `--method` choices. Each is a function of a run's `Progress` and a `Source` of scales."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple


class Method(NamedTuple):
    #: "module:function" under `relax`, imported only when needed, since Numba and PuLP are slow to load.
    path: str
    #: Whether a packing is looked for unless the caller says otherwise.
    packs: bool = False
    #: Whether the result may rest on a solver's word.
    trusts_solver: bool = False

    def load(self) -> Callable[..., None]:
        module, function = self.path.split(":")
        run: Callable[..., None] = getattr(import_module(f"relax.{module}"), function)
        return run


METHODS = {
    "okp": {
        "closed-form": Method("relaxations.closed_form:value"),
        "knapsack": Method("methods.okp.search:knapsack"),
        "lp": Method("methods.okp.lp:lp"),
        "milp": Method("methods.okp.milp:milp", packs=True, trusts_solver=True),
        "search": Method("methods.okp.search:search", packs=True),
        "auto": Method("methods.okp.search:auto", packs=True),
    },
    "obpp": {
        "closed-form": Method("relaxations.closed_form:containers"),
        "lp": Method("methods.obpp.models:lp"),
        "milp": Method("methods.obpp.models:milp", packs=True, trusts_solver=True),
        "auto": Method("methods.obpp.auto:auto", packs=True),
    },
    "spp": {
        "closed-form": Method("relaxations.strip:height"),
        "auto": Method("methods.spp.auto:auto", packs=True),
    },
    "opp": {
        "closed-form": Method("relaxations.stretching:fits"),
        "auto": Method("methods.opp.auto:auto", packs=True),
    },
}
