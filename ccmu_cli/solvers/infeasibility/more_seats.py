"""The least loosening, with no search, where more capacity is all that is needed.

Loosening any rule by one place lessens the shortfall by at most one, and nothing is cheaper to
give than a seat. So an assignment that overfills the platforms by exactly the shortfall is best.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Ints, Mask
from ccmu_cli.solvers.flow.max_flow import circulate
from ccmu_cli.solvers.infeasibility.bottleneck import Bottleneck
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.translation.tallies import counter_counts
from ccmu_cli.solvers.translation.translation import Translation


def with_more_seats(bottleneck: Bottleneck) -> Ints | None:
    """An assignment that breaks only capacities, by the least; None if seats alone do not help."""
    translation, flow, kept = bottleneck.translation, bottleneck.flow, bottleneck.counters
    problem, steps = translation.problem, translation.program.steps
    counters, platforms = problem.counters, len(problem.platforms)
    pins = counters.high - steps.high
    capacity = np.append(problem.capacity, -1)[counters.platform]
    room = np.where(
        counters.high == capacity, np.minimum(counters.maximum, counters.degree) - counters.high, 0
    )
    is_full = np.zeros(len(counters), dtype=bool)
    is_full[kept] = flow.stuck[1 + len(translation.item) :]
    room *= np.append(is_full[:platforms], False)[counters.platform]
    if problem.side_rules or room[:platforms].sum() < flow.shortfall:
        return None

    # No load may fall, or a seat would be added where another is given up.
    loads = counter_counts(problem, translation.edges_of(flow.chosen))[:platforms]
    low = steps.low.copy()
    low[:platforms] = np.maximum(low[:platforms], loads - pins[:platforms])
    # The seats are spread as evenly as they can be: bisect on the most that one platform gains.
    least, most = math.ceil(flow.shortfall / np.count_nonzero(room[:platforms])), int(room.max())
    extra, edges, found = least, flow.edges, None
    while least <= most:
        high = steps.high + np.minimum(room, extra)
        wider = circulate(replace(flow.program, steps=CostSteps.free(low[kept], high[kept])), edges)
        if wider.shortfall:
            least = extra + 1
        else:
            most, found = extra - 1, (wider.chosen, high)
        extra, edges = min((least + most) // 2, 2 * extra), wider.edges
    return None if found is None else _if_least(translation, *found, flow.shortfall)


def _if_least(translation: Translation, chosen: Mask, high: Ints, shortfall: int) -> Ints | None:
    problem, program, edges = translation.problem, translation.program, translation.edges_of(chosen)
    counts, steps, curves = program.counts(chosen), program.steps, problem.counters.curves
    added = np.maximum(counts - steps.high, 0)[: len(problem.platforms)]
    is_finite = np.isfinite(curves.values[curves.start + counter_counts(problem, edges)])
    if added.sum() != shortfall or not (is_finite & (steps.low <= counts) & (counts <= high)).all():
        return None
    return edges
