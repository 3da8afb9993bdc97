"""Recomputes a lower bound from prices, with no solver.

Pay each pair λ per unit of utility, and charge it the price π of each counter that holds
it. Whatever λ ≥ 0 and π are, an assignment that meets the threshold ℓ costs at least

    λ·ℓ  −  Σ_items (the most that the item can gain)  +  Σ_counters min_k (f(k) − π·k).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Floats, find, offsets, spans
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Certificate


@dataclass(frozen=True)
class ProvenBound:
    value: float
    rounding: float
    """How far floating-point error can have moved the value."""


def proven_bound(problem: Problem, certificate: Certificate, threshold: float) -> ProvenBound:
    """Raises ValueError if the prices are not prices of this problem."""
    if certificate.utility_price < 0:
        raise ValueError("its price of utility is negative")
    index = {problem.counter_ids(counter): counter for counter in range(len(problem.counters))}
    prices = np.zeros(len(problem.counters))
    for entry in certificate.prices:
        counter = index.get((entry.platform, entry.group, entry.pool))
        if counter is None:
            raise ValueError("it prices a platform, group or pool that the instance lacks")
        prices[counter] = entry.price

    with np.errstate(all="ignore"):
        gains = certificate.utility_price * problem.edges.utility - _charges(problem, prices)
        fixed = [certificate.utility_price * threshold, problem.counters.absent_cost]
        terms = np.concatenate((fixed, -_best_gains(problem, gains), _best_counts(problem, prices)))
        # Terms that nearly cancel inside an item or a counter carry rounding errors too.
        paid = certificate.utility_price * np.abs(problem.edges.utility).max(initial=0) * len(terms)
        size = float(np.abs(terms).sum() + paid + 2 * np.abs(prices) @ problem.counters.high)
    if not math.isfinite(size):
        raise ValueError("its prices give no finite bound")
    return ProvenBound(math.fsum(terms.tolist()), 1e-14 * size)


def _charges(problem: Problem, prices: Floats) -> Floats:
    counters, edges, pools = problem.counters, problem.edges, problem.pool_platforms
    platforms, width = len(problem.platforms), len(problem.groups)
    of_pools = np.bincount(pools.entries, prices[counters.pool >= 0][pools.owners], platforms)

    grouped = counters.group >= 0
    keys = counters.platform[grouped] * width + counters.group[grouped]
    groups, edge = problem.group_sets.gather(problem.group_set[edges.item])
    slots = find(keys, edges.platform[edge] * width + groups)
    of_groups = np.bincount(edge, np.append(prices[grouped], 0)[slots], len(edges))
    charges: Floats = (prices[:platforms] + of_pools)[edges.platform] + of_groups
    return charges


def _best_gains(problem: Problem, gains: Floats) -> Floats:
    """The gains of the edges that items would pick, each on its own."""
    edges = problem.edges
    allowed = np.flatnonzero(~edges.forbidden)
    order = allowed[np.lexsort((-gains[allowed], ~edges.pinned[allowed], edges.item[allowed]))]
    items = edges.item[order]
    rank = np.arange(len(order)) - offsets(np.bincount(items, minlength=1))[items]
    wanted = (gains[order] > 0) | edges.pinned[order] | (rank < problem.least_takes[items])
    return gains[order[wanted & (rank < problem.takes[items])]]


def _best_counts(problem: Problem, prices: Floats) -> Floats:
    """Tries every count, so the bound does not even rest on convexity."""
    counters = problem.counters
    sizes = counters.high - counters.low + 1
    if (sizes < 1).any():
        raise ValueError("the instance has no assignment")
    counts, counter = spans(counters.low, sizes)
    net = counters.curves.values[counters.curves.start[counter] + counts] - prices[counter] * counts
    return np.minimum.reduceat(net, offsets(sizes)[:-1]) if len(net) else net
