"""A short cut for a threshold that turns out not to bind.

With utility all but free, the LP is one mass of ties that the threshold barely orders,
which is slow to solve. The most useful of the cheapest assignments is quick to find, and
if it meets the threshold it is the answer.
"""

from __future__ import annotations

from dataclasses import replace

from ccmu_cli.solvers.estimate import Estimate, estimate_prices
from ccmu_cli.solvers.polish import polish
from ccmu_cli.solvers.prices import Prices
from ccmu_cli.solvers.program import NO_THRESHOLD
from ccmu_cli.solvers.relaxation import WHOLE_EDGES
from ccmu_cli.solvers.search import Search


def opening_prices(search: Search) -> Estimate | None:
    """A hint for the search, which is also offered the answer where the short cut finds it."""
    program = search.program
    if (
        len(program) <= WHOLE_EDGES
        or not program.steps.slopes.any()
        or not program.family.is_laminar
    ):
        return None
    estimate = estimate_prices(program)
    if estimate.prices.utility * program.utility_scale > 4 * estimate.error:
        return estimate
    cheapest = Search(replace(program, threshold=NO_THRESHOLD), replace(search.goal, gap=0))
    polish(cheapest.run(replace(estimate, prices=Prices(estimate.prices.counters))))
    if cheapest.root is None or not search.offer(cheapest.best):
        return estimate
    search.wastes_no_utility = True
    return cheapest.root.hint_for(program)
