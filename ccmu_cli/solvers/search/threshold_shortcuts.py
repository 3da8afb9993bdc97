"""Short cuts for a threshold that does not bind, and for one that is the most within reach.

At either end the price of utility is 0 or has no ceiling, and the LP is slow to settle.
But the answer is then the most useful of the cheapest assignments, or the cheapest of the
most useful, and each is two quick problems with no threshold.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.solvers.lp.first_prices import can_be_sampled, is_all_ties, may_be_slack
from ccmu_cli.solvers.lp.price_estimate import Estimate, estimate_prices
from ccmu_cli.solvers.lp.relaxation import WHOLE_EDGES
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, expand
from ccmu_cli.solvers.program.prices import Prices, respond
from ccmu_cli.solvers.search.exact_search import Search
from ccmu_cli.solvers.search.free_utility import add_free_utility, no_regret

_RAISES = 16


def opening_prices(search: Search, most: Search | None = None) -> Estimate | None:
    """A hint for the search, which is also offered the answer where a short cut finds it."""
    program = search.program
    if len(program) <= WHOLE_EDGES or not program.steps.slopes.any():
        return None
    if most is not None and (prices := _at_the_top(search, most)):
        return prices
    if program.is_flow and may_be_slack(program):
        is_met, bottom = _at_the_bottom(search, None)
        return bottom if is_met else estimate_prices(program, bottom.prices if bottom else None)
    estimate = estimate_prices(program)
    is_slack = estimate.prices.utility * program.utility_scale <= 4 * estimate.error
    if is_slack and program.is_flow:
        is_met, bottom = _at_the_bottom(search, estimate)
        return bottom if is_met else estimate
    return estimate


def _at_the_bottom(search: Search, estimate: Estimate | None) -> tuple[bool, Estimate | None]:
    """Whether a cheapest assignment meets the threshold, and the prices of the cheapest."""
    cheapest = Search(replace(search.program, threshold=NO_THRESHOLD), replace(search.goal, gap=0))
    # Ties are quicker to sample from fresh prices than from ones that have paid for utility.
    if estimate is None or (is_all_ties(cheapest.program) and can_be_sampled(cheapest.program)):
        add_free_utility(cheapest.run())
    else:
        add_free_utility(cheapest.run(Estimate(Prices(estimate.prices.counters), estimate.error)))
    if cheapest.root is None:
        return False, None
    if is_met := search.offer(cheapest.best, search.tolerance):
        search.wastes_no_utility = True
    return is_met, cheapest.root.hint_for(search.program)


def _at_the_top(search: Search, most: Search) -> Estimate | None:
    program, spare = search.program, 1e-9 * search.program.utility_scale
    if (
        most.root is None
        or program.weighted is not None
        or most.best is None
        or -most.root.response.bound > program.threshold + spare + most.root.response.noise
    ):
        return None
    selfish = program.with_edge_costs(-program.utility)
    scarcity = np.zeros(len(program.steps))
    scarcity[selfish.binding_counters()] = most.root.prices.counters
    response = respond(selfish, Prices(scarcity))
    free = (response.regret <= spare) | (response.chosen != most.best)
    useful = no_regret(response, free, most.best, spare)
    costed = program.restrict(free, most.best).with_ranges(useful.steps.low, useful.steps.high)
    inner = replace(
        costed, item_low=useful.item_low, item_high=useful.item_high, threshold=NO_THRESHOLD
    )
    cheapest = Search(inner, search.goal).run()
    if cheapest.root is None or cheapest.best is None:
        return None
    search.offer(expand(free, most.best, cheapest.best))

    # Paid enough, utility keeps every item and counter to the choices that lose none.
    own = cheapest.root.prices.counters
    price = max(float(np.abs(own).max(initial=0)), program.step_range[0]) / program.utility_scale
    for _ in range(_RAISES):
        paid = respond(program, Prices(own + price * scarcity, price))
        if paid.bound >= cheapest.root.bound - cheapest.tolerance / 20 - paid.noise:
            return Estimate(paid.prices, cheapest.root.width)
        price *= 4
    return None
