"""The first LP of a dense program with item rules, or other weighted counters that only count.

Where utility has no price, most edges are tied, and that LP stalls. The cheapest assignments are
then found without the weighted counters, by a flow. Among those, the most useful one that keeps
every rule is quick to find, as the utilities break the ties.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.lp.count_relaxation import CountRelaxation, rough_prices
from ccmu_cli.solvers.lp.pricing.price_estimate import Estimate
from ccmu_cli.solvers.lp.relaxation import Relaxation, relax
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, IntegerProgram, expand
from ccmu_cli.solvers.program.prices import optimal_face, respond
from ccmu_cli.solvers.search.incumbent import Incumbent
from ccmu_cli.solvers.search.root_lp import solve_root_lp

_FEW_VALUES, _SAMPLE = 10, 1000
_SLACK_PRICE = 2.0
"""In errors of the rough prices. A unit of utility that is worth less may well be worth nothing."""


def solve_counted_lp(incumbent: Incumbent, hint: Estimate | None) -> None:
    """The hint is for the LP without the weighted counters."""
    program = incumbent.program
    can_break_ties = program.family.is_laminar and not _has_few_values(program.utility)
    has_ties = can_break_ties and _has_few_values(program.cost)
    rough = None if has_ties and not program.has_threshold else rough_prices(program)
    if has_ties and (rough is None or _may_be_slack(program, rough)):
        _try_the_cheapest(incumbent)
    if incumbent.is_done:
        return
    counted = CountRelaxation(program, rough or rough_prices(program))
    if counted.proves_infeasible:
        incumbent.raise_bound(math.inf)
    elif relaxation := counted.solve(incumbent.deadline):
        incumbent.set_root_with_rules(relaxation)
    else:
        solve_root_lp(incumbent, hint)


def _has_few_values(values: Floats) -> bool:
    return len(np.unique(values[:_SAMPLE])) <= _FEW_VALUES


def _may_be_slack(program: IntegerProgram, rough: Estimate) -> bool:
    return rough.prices.utility * program.utility_scale <= _SLACK_PRICE * rough.error


def _try_the_cheapest(incumbent: Incumbent) -> None:
    program = incumbent.program
    cheapest = relax(replace(program, weighted=None, threshold=NO_THRESHOLD))
    if cheapest is None or cheapest.x is None:
        return
    response, chosen = respond(program, cheapest.prices), cheapest.x > 0.5
    incumbent.raise_bound(response.bound - response.noise)
    spare = 1e-7 * program.step_range[0]
    free = response.within(spare) | (chosen != response.chosen)
    face = optimal_face(response, free, chosen, spare).for_most_utility()
    most = incumbent.for_program(face, replace(incumbent.goal, rounds=2), lambda _: None).run()
    if most.best is None or not program.allows(best := expand(free, chosen, most.best)):
        return
    incumbent.set_root(Relaxation(best.astype(float), response, cheapest.width))
    if incumbent.offer(best, program.tolerance(best)) and most.is_optimal:
        incumbent.note_no_wasted_utility()
