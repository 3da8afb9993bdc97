"""Recomputes a lower bound from prices, with no solver.

Pay each pair λ per unit of utility, and charge it the price π of each counter that holds
it. Whatever λ ≥ 0 and π are, an assignment that meets the threshold ℓ costs at least

    λ·ℓ  −  Σ_items (the most that the item can gain)  +  Σ_counters min_k (f(k) − π·k).

With `assign: most` and `floor: max`, the bound is on the assignments that keep the given values of
those steps, and an item may also be paid for its first place, its second, and so on.
A `sum` or `excess` has a price too: a pair pays it for each unit of its item's number, and the last
term takes the least of f(s) − π·s over the allowed sums. An item rule has a price for each item,
in the same way. Rules that the bound leaves out, such as `together`, can only raise the cost.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ccmu_cli.checks.outcomes import ROUNDING, distinct_places, floor_cap
from ccmu_cli.model.arrays import Floats, Mask, by_setting, find, offsets, spans
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Certificate, Priority, Step


@dataclass(frozen=True)
class ProvenBound:
    value: float
    rounding: float
    """How far floating-point error can have moved the value."""


def proven_bound(
    problem: Problem,
    certificate: Certificate,
    threshold: float | None,
    priorities: Sequence[Priority],
) -> ProvenBound:
    """Raises ValueError if the prices are not prices of this problem."""
    if certificate.utility_price < 0:
        raise ValueError("its price of utility is negative")
    if certificate.utility_price and threshold is None:
        raise ValueError("it pays for utility, and there is no threshold")
    if any(price < 0 or problem.assign != "most" for price in certificate.place_prices):
        raise ValueError("its prices of places are negative, or the instance has no use for them")
    index = {problem.counter_ids(counter): counter for counter in range(len(problem.counters))}
    prices = np.zeros(len(problem.counters))
    for entry in certificate.prices:
        counter = index.get((entry.platform, entry.group, entry.pool))
        if counter is None:
            raise ValueError("it prices a platform, group or pool that the instance lacks")
        prices[counter] = entry.price

    settled = {priority.step: priority for priority in priorities}
    with np.errstate(all="ignore"):
        gains = certificate.utility_price * problem.edges.utility - _charges(problem, prices)
        of_rules, rules_size = _price_rules(problem, certificate, gains)
        fixed = [certificate.utility_price * (threshold or 0), problem.counters.absent_cost]
        terms = np.concatenate(
            (
                fixed,
                -_best_gains(problem, gains, np.array(certificate.place_prices), settled),
                _best_counts(problem, prices),
                of_rules,
            )
        )
        # Terms that nearly cancel inside an item or a counter carry rounding errors too.
        paid = certificate.utility_price * np.abs(problem.edges.utility).max(initial=0) * len(terms)
        size = float(np.abs(terms).sum() + paid + 2 * np.abs(prices) @ problem.counters.high)
        size += rules_size + sum(cost.size for cost in problem.rule_costs if cost)
    if not math.isfinite(size):
        raise ValueError("its prices give no finite bound")
    return ProvenBound(math.fsum(terms.tolist()), 1e-14 * size)


def _price_rules(
    problem: Problem, certificate: Certificate, gains: Floats
) -> tuple[list[float], float]:
    """Takes the rules' charges off the gains. Returns each rule's term, and their size."""
    given = {(each.rule, each.number, each.subject): each.price for each in certificate.rule_prices}
    terms, size = [], 0.0
    for rule, cost in zip(problem.rules, problem.rule_costs, strict=True):
        if given and (pricing := rule.pricing(problem, given)):
            gains -= pricing.charges
            terms.append(float(pricing.least.sum()))
            size += pricing.size + float(np.abs(pricing.least).sum())
        elif cost is not None:
            terms.append(cost.least)
    if given:
        raise ValueError("it prices a rule that the instance lacks")
    return terms, size


def _charges(problem: Problem, prices: Floats) -> Floats:
    counters, edges, pools = problem.counters, problem.edges, problem.pool_platforms
    platforms, width = len(problem.platforms), len(problem.groups)
    of_pools = np.bincount(
        pools.entries, prices[(counters.pool >= 0) & (counters.group < 0)][pools.owners], platforms
    )

    charges: Floats = (prices[:platforms] + of_pools)[edges.platform]
    if not prices[counters.group >= 0].any():
        return charges
    groups, edge = problem.group_sets.gather(problem.group_set[edges.item])
    pool, member = pools.transposed(platforms).gather(edges.platform[edge])
    for place, of_members, charged in (
        (counters.platform, edges.platform[edge] * width + groups, edge),
        (counters.pool, pool * width + groups[member], edge[member]),
    ):
        grouped = (counters.group >= 0) & (place >= 0)
        slots = find(place[grouped] * width + counters.group[grouped], of_members)
        charges += np.bincount(charged, np.append(prices[grouped], 0)[slots], len(edges))
    return charges


def _best_gains(
    problem: Problem, gains: Floats, place_prices: Floats, settled: Mapping[Step, Priority]
) -> Floats:
    """The gain terms of the bound, when each item picks its best edges independently.

    With `assign: most`, they include the place prices, less the total paid at those prices.
    """
    edges, size = problem.edges, len(problem.items)
    usable = np.flatnonzero(~edges.forbidden & ~_below_floor(problem, settled.get("floor")))
    order = distinct_places(problem, np.where(edges.pinned, np.inf, gains), usable)
    items = edges.item[order]
    degree = np.bincount(items, minlength=size)
    rank = np.arange(len(order)) - offsets(degree)[items]
    possible = rank < problem.takes[items]
    order, items, rank = order[possible], items[possible], rank[possible]
    is_due = edges.pinned[order] | (rank < problem.least_takes[items])
    if problem.assign != "most":
        return gains[order[is_due | (gains[order] > 0)]]
    able = np.bincount(rank)
    had, paid = np.zeros((2, len(able)))
    counts = settled["most"].values[: len(able)] if "most" in settled else []
    had[: len(counts)], paid[: len(place_prices)] = counts, place_prices[: len(able)]
    # A place that all who can have it do have is due. Each item stops where its total is highest.
    least = np.zeros(size, dtype=np.int64)
    np.maximum.at(least, items, np.where(is_due | (had >= able)[rank], rank + 1, 0))
    total, best = np.zeros(size), np.where(least > 0, -np.inf, 0)
    for place, entries in by_setting(rank):
        who = items[entries]
        total[who] += gains[order[entries]] + paid[place]
        best[who] = np.where(place + 1 >= least[who], np.maximum(best[who], total[who]), best[who])
    return np.concatenate((best, -paid * had))


def _below_floor(problem: Problem, step: Priority | None) -> Mask:
    """The edges that the floor rules out for the items that take one place."""
    edges = problem.edges
    floors = [problem.floor] if isinstance(problem.floor, float) else step and step.values
    if problem.floor is None or not floors:
        return np.zeros(len(edges), dtype=bool)
    least = np.minimum(floors[0], floor_cap(problem, step is not None and step.left_out > 0))
    least[problem.takes > 1] = -np.inf
    below: Mask = edges.utility < (least - ROUNDING * np.abs(least))[edges.item]
    return below


def _best_counts(problem: Problem, prices: Floats) -> Floats:
    """Tries every count, so the bound does not even rest on convexity."""
    counters = problem.counters
    sizes = counters.high - counters.low + 1
    if (sizes < 1).any():
        raise ValueError("the instance has no assignment")
    counts, counter = spans(counters.low, sizes)
    net = counters.curves.values[counters.curves.start[counter] + counts] - prices[counter] * counts
    return np.minimum.reduceat(net, offsets(sizes)[:-1]) if len(net) else net
