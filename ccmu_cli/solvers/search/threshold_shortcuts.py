"""Short cuts for the two ends of the frontier: the least cost, and the most utility.

At either end the price of utility is 0 or unbounded, and the LP converges slowly. But the answer is
then the most useful of the cheapest assignments, or the cheapest of the most useful, and each is
two quick problems with no threshold. Without them, `tight` takes two to four times as long at the
cheap end, and conferences five times as long at `max`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.lp.count_relaxation import is_dense_with_counts
from ccmu_cli.solvers.lp.pricing.first_prices import (
    can_be_sampled,
    is_all_ties,
    may_be_slack,
)
from ccmu_cli.solvers.lp.pricing.price_estimate import Estimate, estimate_prices, rough_estimate
from ccmu_cli.solvers.lp.pricing.shortlist import is_dense
from ccmu_cli.solvers.lp.relaxation import Relaxation
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, IntegerProgram, expand
from ccmu_cli.solvers.program.prices import Prices, optimal_face, respond
from ccmu_cli.solvers.search.exact_search import Search
from ccmu_cli.solvers.search.free_utility import add_free_utility

_RAISES = 16
_NEAR = 0.003
"""At the most utility, keep edges with a reduced cost up to this share of the utility scale."""


def opening_prices(search: Search, most: Search | None = None) -> Estimate | None:
    """Estimates the LP's prices. Where a short cut finds the answer, the search is offered it."""
    program = search.program
    if len(program) <= sizes.WHOLE_LP_EDGES or not program.steps.slopes.any():
        return None
    if is_dense_with_counts(program):
        return None
    has_quick_ends = program.is_flow and program.is_full and is_dense(program)
    if has_quick_ends and most is None and program.has_threshold:
        most = Search(program.for_most_utility(), replace(search.goal, gap=0)).run()
    if most is not None and (prices := _at_the_top(search, most)):
        return prices
    if has_quick_ends and most is not None:
        return _from_both_ends(search, most)
    if program.is_flow and may_be_slack(program):
        is_met, bottom = _at_the_bottom(search, None)
        return bottom if is_met else estimate_prices(program, bottom.prices if bottom else None)
    estimate = estimate_prices(program)
    is_slack = estimate.prices.utility * program.utility_scale <= 4 * estimate.error
    if is_slack and program.is_flow:
        is_met, bottom = _at_the_bottom(search, estimate)
        return bottom if is_met else estimate
    return estimate


def _from_both_ends(search: Search, most: Search) -> Estimate | None:
    """Guesses the prices between the two ends, which saves a fifth on a large conference."""
    program, cheapest = search.program, _cheapest(search, None)
    if cheapest.root is None or cheapest.best is None or most.root is None or most.best is None:
        return None
    if _offer(search, cheapest):
        return Estimate(cheapest.root.prices, cheapest.root.width)
    # The frontier is close to a parabola that is flat at the cheapest end.
    least = program.utility_of(cheapest.best)
    span = max(-most.cost - least, 1e-9 * program.utility_scale)
    rise = max(program.cost_of(most.best) - cheapest.cost, program.step_range[0])
    price = 2 * rise / span * min(max((program.threshold - least) / span, 0.05), 1)
    counters = cheapest.root.prices.counters + price * _scarcity(program, most.root)
    temperature = price * float(program.utility[: sizes.SAMPLED_EDGES].std()) / 4
    return rough_estimate(program, Prices(counters, price), temperature or program.step_range[0])


def _scarcity(program: IntegerProgram, most: Relaxation) -> Floats:
    """What a place at each counter is worth in utility."""
    scarcity = np.zeros(len(program.steps))
    scarcity[program.with_edge_costs(program.cost).binding_counters()] = most.prices.counters
    return scarcity


def _at_the_bottom(search: Search, estimate: Estimate | None) -> tuple[bool, Estimate | None]:
    """Whether a cheapest assignment meets the threshold, and the prices of the cheapest."""
    cheapest = _cheapest(search, estimate)
    if cheapest.root is None:
        return False, None
    return _offer(search, cheapest), cheapest.root.hint_for(search.program)


def _offer(search: Search, cheapest: Search) -> bool:
    if is_met := search.offer(cheapest.best, search.tolerance):
        search.note_no_wasted_utility()
    return is_met


def _cheapest(search: Search, estimate: Estimate | None) -> Search:
    """The most useful of the cheapest assignments, whatever the threshold."""
    cheapest = Search(replace(search.program, threshold=NO_THRESHOLD), replace(search.goal, gap=0))
    # Ties are quicker to sample from fresh prices than from ones that have paid for utility.
    if estimate is None or (is_all_ties(cheapest.program) and can_be_sampled(cheapest.program)):
        add_free_utility(cheapest.run())
    else:
        add_free_utility(cheapest.run(Estimate(Prices(estimate.prices.counters), estimate.error)))
    return cheapest


def _at_the_top(search: Search, for_utility: Search) -> Estimate | None:
    """If the threshold is the most utility, offers the answer and returns prices that prove it."""
    program, most, useful = search.program, for_utility.root, for_utility.best
    if most is None or useful is None or program.weighted is not None:
        return None
    spare = 1e-9 * program.utility_scale
    if -most.response.bound > program.threshold + spare + most.response.noise:
        return None
    # In a large program, only the edges that lose little utility are worth a second look.
    near = most.response.within(_NEAR * program.utility_scale)
    near |= most.response.chosen != useful
    core, best = program.restrict(near, useful), useful[near]
    scarcity = _scarcity(program, most)
    response = respond(core.with_edge_costs(-core.utility), Prices(scarcity))
    free = (response.reduced_cost <= spare) | (response.chosen != best)
    face = optimal_face(response, free, best, spare)
    costed = core.restrict(free, best).with_ranges(face.steps.low, face.steps.high)
    inner = replace(
        costed, item_low=face.item_low, item_high=face.item_high, threshold=NO_THRESHOLD
    )
    cheapest = Search(inner, search.goal).run()
    if cheapest.root is None or cheapest.best is None:
        return None
    search.offer(expand(near, useful, expand(free, best, cheapest.best)))

    # The proof: raise the price of utility until no choice that loses utility is attractive.
    own, least = cheapest.root.prices.counters, cheapest.root.bound - cheapest.tolerance / 20
    price = max(float(np.abs(own).max(initial=0)), core.step_range[0]) / program.utility_scale
    for priced in (core, program):
        for _ in range(_RAISES):
            paid = respond(priced, Prices(own + price * scarcity, price))
            if paid.bound >= least - max(paid.noise, price * most.response.noise):
                break
            price *= 4
        else:
            return None
    return Estimate(paid.prices, cheapest.root.width, paid)
