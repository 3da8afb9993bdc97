"""`sum` and `excess`: limits and a convex cost on a number added up over a platform or a pool."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, digest
from ccmu_cli.model.phrases import number, shortest_near
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.model.rule import (
    AT_ZERO,
    NEVER,
    WHEN_EMPTY,
    Allows,
    Assignment,
    Breach,
    Candidates,
    CostPart,
    PriceLabel,
    Pricing,
    Remedy,
    RowCosts,
    Rows,
    Rule,
    RuleCost,
    Verdict,
    first_few,
)

SumKind = Literal["sum", "excess"]
_PARTS: dict[SumKind, CostPart] = {"sum": "load_cost", "excess": "group_cost"}
_ROW_ROUNDING, _VERDICT_ROUNDING = 1e-12, 2e-12
"""The share of its terms by which a sum may miss a limit. The solvers are the stricter."""
_TERNARY_STEPS = 120


@dataclass(frozen=True)
class SumRule(Rule):
    """The arrays of limits have a value for each site: a platform, or with `of_pools` a pool."""

    kind: SumKind
    number: str
    weights: Floats
    """What each item adds: see `weights_of`."""
    minimum: Floats
    maximum: Floats
    or_none: Mask
    if_open: Mask
    follows_capacity: Mask
    """Where a limit is a formula of the platform's capacity."""
    of_pools: bool = False
    costs: RowCosts | None = None

    @property
    def key(self) -> str:
        return self.kind

    @property
    def name(self) -> str:
        return f"the {self.kind} of {self.number}"

    def site_names(self, problem: Problem) -> Sequence[str]:
        return [f"pool {pool}" for pool in problem.pools] if self.of_pools else problem.platforms

    def sites(self, problem: Problem, platform: Ints) -> tuple[Ints, Ints]:
        """The sites of the pairs at these platforms, and for each the position of its pair."""
        if self.of_pools:
            return problem.pool_platforms.transposed(len(problem.platforms)).gather(platform)
        return platform, np.arange(len(platform))

    def allows(self, problem: Problem) -> Allows:
        return Allows(flow_methods=False, merged_copies=False)

    def rows(self, problem: Problem, candidates: Candidates) -> Rows:
        """A row for each site. Under `if_open`, it also holds the pairs that weigh nothing."""
        every = np.arange(len(self.minimum))
        # A maximum below 0 rules an empty site out, whatever the minimum.
        may_be_empty = self.if_open & (self.maximum >= 0)
        site, pair = self.sites(problem, candidates.platform)
        if not self.weights.all():
            kept = (self.weights != 0)[candidates.item[pair]] | may_be_empty[site]
            site, pair = site[kept], pair[kept]
        return Rows(
            pair=pair,
            row=site,
            weight=self.weights[candidates.item[pair]],
            source=np.zeros_like(every),
            subject=every,
            low=self.minimum,
            high=self.maximum,
            slack=self._row_slack(self.minimum, self.maximum),
            waiver=np.select([self.or_none, may_be_empty], [AT_ZERO, WHEN_EMPTY], NEVER),
            costs=self.costs,
        )

    def _row_slack(self, *limits: Floats) -> Floats:
        """Each row's rounding tolerance, scaled by its limit and by weights that can cancel."""
        cancelling = min(
            self.weights[self.weights > 0].sum(), -self.weights[self.weights < 0].sum()
        )
        size = np.max([np.where(np.isfinite(limit), np.abs(limit), 0) for limit in limits], axis=0)
        # A limit beyond every possible sum, such as 1e12 for "no limit", blurs nothing.
        size = np.minimum(size, np.abs(self.weights).sum())
        slack: Floats = _ROW_ROUNDING * (size + 2 * cancelling)
        return slack

    def verdict(self, problem: Problem, assignment: Assignment) -> Verdict:
        weights, width = self.weights[assignment.item], len(problem.platforms)
        total, noise = np.bincount(assignment.platform, weights, width).astype(float), self.noise
        loads, names = assignment.counts[:width], self.site_names(problem)
        if self.of_pools:
            pools = problem.pool_platforms
            total = np.bincount(pools.owners, total[pools.entries], len(pools)).astype(float)
            loads = assignment.counts[(problem.counters.pool >= 0) & (problem.counters.group < 0)]
        needs_minimum = ~self.if_open | (loads > 0)
        is_waived = self.or_none & (np.abs(total) <= noise)
        violations = [
            f"At {names[p]}, {self.name} is {number(total[p])}, {side} of {number(limit[p])}."
            for broken, side, limit in (
                (total > self.maximum + noise, "over its maximum", self.maximum),
                (needs_minimum & (total < self.minimum - noise), "under its minimum", self.minimum),
            )
            for p in first_few(broken & ~is_waived)
        ]
        return Verdict(violations, total, self._costs_at(total))

    @property
    def noise(self) -> Floats:
        """For verdicts: how far from a platform's limit a sum may be and still equal it."""
        limits = np.nan_to_num([self.minimum, self.maximum], posinf=0, neginf=0)
        gains, losses = np.maximum(self.weights, 0).sum(), np.maximum(-self.weights, 0).sum()
        largest = np.minimum(np.abs(limits).max(axis=0), gains + losses)
        noise: Floats = _VERDICT_ROUNDING * (largest + 2 * min(gains, losses))
        return noise

    def _costs_at(self, total: Floats) -> Floats:
        costs = np.zeros(len(total))
        if self.costs is not None:
            for position, curve in enumerate(self.costs.curves):
                platforms = np.flatnonzero(self.costs.curve == position)
                costs[platforms] = curve(total[platforms], platforms)
        return costs

    def cost(self, problem: Problem) -> RuleCost | None:
        if (costs := self.costs) is None:
            return None
        return RuleCost(
            part="pool_cost" if self.of_pools else _PARTS[self.kind],
            least=math.fsum(costs.least.tolist()),
            size=sum(float(np.abs(self._costs_at(end)).sum()) for end in (costs.first, costs.last)),
            names=[f"{self.name} at {site}" for site in self.site_names(problem)],
        )

    def price_label(self, problem: Problem, source: int, subject: int) -> PriceLabel:
        if self.of_pools:
            return f"pool {self.kind}", self.number, problem.pools[subject]
        return self.kind, self.number, problem.platforms[subject]

    def pricing(self, problem: Problem, unclaimed: dict[PriceLabel, float]) -> Pricing | None:
        labels = (self.price_label(problem, 0, site) for site in range(len(self.minimum)))
        if not (prices := np.array([unclaimed.pop(label, 0.0) for label in labels])).any():
            return None
        edges, zero = problem.edges, np.zeros(len(prices))
        low = np.maximum(self.minimum, np.minimum(self.weights, 0).sum())
        high = np.minimum(self.maximum, np.maximum(self.weights, 0).sum())
        if self.costs is not None:
            low, high = np.maximum(low, self.costs.first), np.minimum(high, self.costs.last)
        best = self._best_sums(prices, np.minimum(low, high), high)
        least = self._costs_at(best) - prices * best
        least = np.where(self.or_none | self.if_open, np.fmin(least, self._costs_at(zero)), least)
        size = float(np.abs(prices) @ (np.abs(best) + self.noise / 1e-14))
        if self.of_pools:
            pools, width = problem.pool_platforms, len(problem.platforms)
            prices = np.bincount(pools.entries, prices[pools.owners], width).astype(float)
        return Pricing(self.weights[edges.item] * prices[edges.platform], least, size)

    def _best_sums(self, prices: Floats, low: Floats, high: Floats) -> Floats:
        """Where the convex cost less the price is least, by ternary search."""
        for _ in range(_TERNARY_STEPS):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            falls = self._costs_at(right) - self._costs_at(left) < prices * (right - left)
            low, high = np.where(falls, left, low), np.where(falls, high, right)
        return (low + high) / 2

    def loosen(self, problem: Problem, breach: Breach) -> Remedy:
        minimum, maximum = self.minimum.copy(), self.maximum.copy()
        slack = self._row_slack(breach.values)
        for platform in np.flatnonzero(breach.broken).tolist():
            total = shortest_near(float(breach.values[platform]), slack[platform] / 10)
            minimum[platform] = min(minimum[platform], total)
            maximum[platform] = max(maximum[platform], total)
        # A limit that is a formula of the capacity must not move when that is raised.
        counters = problem.counters
        is_site = (counters.group < 0) & ((counters.pool >= 0) == self.of_pools)
        is_held, names = self.follows_capacity & breach.enlarged[is_site], self.site_names(problem)
        changes = [
            self._change(problem, platform, side, old[platform], new[platform])
            for side, old, new in (("min", self.minimum, minimum), ("max", self.maximum, maximum))
            for platform in np.flatnonzero((old != new) | (is_held & np.isfinite(old))).tolist()
        ]
        culprits = [f"{self.number} at {names[p]}" for p in np.flatnonzero(breach.broken).tolist()]
        obstacle = "The limit on a total" if self.kind == "sum" else "The limit on an average"
        loosened = replace(self, minimum=minimum, maximum=maximum, costs=None)
        return Remedy(loosened, changes, obstacle, culprits)

    def _change(self, problem: Problem, site: int, side: str, old: float, new: float) -> Loosening:
        platform, pool = (
            (None, problem.pools[site]) if self.of_pools else (problem.platforms[site], None)
        )
        where = platform or f"pool {pool}"
        limit, verb = f"the {side} on {self.name} at {where}", "Lower" if new < old else "Raise"
        message = f"{verb} {limit} from {number(old, 15)} to {number(new, 15)}."
        if new == old:
            message = f"Hold {limit} at {number(old, 15)}, apart from its capacity."
        return Loosening(
            rule=side,
            platform=platform,
            pool=pool,
            number=self.number,
            old=old,
            new=new,
            message=message,
        )

    def summary(self, problem: Problem) -> None:
        """The line on the mix gives the range of the sums."""

    def fingerprint(self, problem: Problem) -> dict[str, Any]:
        formulas = [""] * len(self.minimum)
        if (costs := self.costs) is not None:
            formulas = [costs.curves[k].canonical if k >= 0 else "" for k in costs.curve.tolist()]
        limits = digest(self.minimum, self.maximum, self.or_none)
        waived = [digest(self.if_open)] if self.if_open.any() else []
        key = "pool_sums" if self.of_pools else "sums"
        return {key: [[self.kind, self.number, limits, formulas, *waived]]}


def weights_of(kind: SumKind, values: Floats) -> Floats:
    """Each item's value, less the mean for `excess`. An item whose value is NaN adds nothing."""
    given = values[~np.isnan(values)]
    mean = math.fsum(given.tolist()) / len(given) if kind == "excess" else 0
    weights: Floats = np.nan_to_num(values - mean)
    # What is left of a value that equals the mean is rounding noise.
    weights[np.abs(weights) <= 4e-16 * np.abs(np.nan_to_num(values))] = 0
    return weights
