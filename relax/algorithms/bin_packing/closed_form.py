"""The bounds that need no solver and no search.

With one container they are L_OBPP. With a list, one kind's scaled volumes serve as prices for all kinds.
"""

from collections.abc import Iterator

import numpy as np

from relax.algorithms.bin_packing.stock import Stock
from relax.algorithms.run import Run
from relax.plumbing.arrays import Array
from relax.plumbing.params import Count, Params
from relax.problems.least_cost import cost_by_volume
from relax.proofs.steps import ByVolume, Inequality
from relax.relaxations.closed_form import containers_by_functions, containers_by_lp, greatest_volume
from relax.relaxations.turning import TurningRows
from relax.scales.row import Row
from relax.scales.separation import Separator

#: Of tabulating the functions.
_WORK_OF_TABLES = 2e-3


class ClosedFormParams(Params):
    #: Of each kind's products of functions, so many become prices.
    products: Count = 3
    #: Of looking for a row that lowers a kind's limit.
    rounds: Count = 3


PARAMS = ClosedFormParams()


def start(run: Run) -> None:
    """A list can be long, so its kinds are not prepared here."""
    progress, instance = run.progress, run.grid.instance
    if instance.containers:
        progress.prove(int(progress.to_steps(cost_by_volume(instance)[0])), ByVolume())
    for row in () if instance.containers else run.source.fixed:
        progress.prove_containers(Inequality.of_row(row))


def closed_form(run: Run) -> None:
    if run.grid.instance.containers:
        quick_closed_form(run)
    else:
        separator = Separator(run.source)
        run.progress.attain(greatest_volume(run.progress, separator), separator.coverage)


def quick_closed_form(run: Run) -> None:
    if not run.grid.instance.containers:
        containers_by_functions(run.progress, run.source)
        if not run.progress.settled:
            # This ends the first turn. So the first packing, which often settles the run, does not wait for the LPs.
            run.deadline.check(_WORK_OF_TABLES)
            run.findings.rows += containers_by_lp(run.progress, run.source)
        return
    for row in run.source.fixed:
        require_prices(run, row.coefficients, {}, rounds=0)
    for prices, own in _prices(run, Stock.of(run)):
        if run.progress.settled:
            return
        require_prices(run, prices, own, PARAMS.rounds)


def turning_rows(run: Run) -> None:
    """The closed form, with rows that see that boxes cannot all lie their best way. It takes one kind of container."""
    stock = Stock.of(run)
    if len(stock.usable) == 1 and run.source.recipe.refutes and TurningRows.suits(stock.kinds[stock.usable[0]].grid):
        number = stock.usable[0]
        kind = stock.kinds[number]
        turning = TurningRows(kind.source.fork())
        while not run.progress.settled and stock.cheapest:
            if not (row := turning.exceeding(kind.grid.copies, stock.cheapest[number])):
                return
            run.findings.rows += [row] * (not stock.is_list)
            if not stock.require(stock.inequality(kind.spread(row.coefficients), {number: Inequality.of_row(row)})):
                return


def require_prices(run: Run, prices: Array, own: dict[int, Row], rounds: int) -> None:
    """`own` has a row for the kind that the prices come from."""
    stock = Stock.of(run)
    limits = {k: stock.kinds[k].closed_limit(prices, [own[k]] if k in own else [], rounds) for k in stock.usable}
    stock.require(stock.inequality(prices, limits, 2e-5 * len(prices) * len(limits)))


def _prices(run: Run, stock: Stock) -> Iterator[tuple[Array, dict[int, Row]]]:
    volumes = run.source.fixed[0].coefficients
    yield volumes, {}
    for number in stock.usable:
        kind, source = stock.kinds[number], stock.kinds[number].source.fork()
        if not kind.takes.all():  # the boxes that must go elsewhere
            yield np.where(kind.takes, 0, volumes), {}
        copies = kind.grid.copies
        generated = sorted(source.generate(copies), key=lambda row: row.load(copies))
        for row in [*source.largest(copies, PARAMS.products), *generated[-1:]]:
            # A box that does not fit this kind counts as filling it.
            yield kind.spread(row.coefficients.astype(object) - row.capacity) + row.capacity, {number: row}
