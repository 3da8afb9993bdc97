"""The optimisation problem as the solvers see it: arrays, with no names.

    minimise    constant + Σ_e cost_e·x_e + Σ_c f_c(edges chosen in counter c)
    subject to  Σ_e utility_e·x_e ≥ threshold,  each item and each counter in its range.

Rules that are not plain counts add weighted counters, with ranges and costs of their own.
Every solver takes an IntegerProgram, and makes smaller ones by fixing edges.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats, Ints, Mask, Tally, factorize, is_all_zero, offsets
from ccmu_cli.solvers.program.blocks import ItemBlock
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.market import Market
from ccmu_cli.solvers.program.meeting_costs import MeetingCosts
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.program.wish_terms import FLAG, WishTerms

NO_THRESHOLD = -math.inf
COST_TOLERANCE = 1e-9
UTILITY_SLACK = 4e-13
_UNSEEN, _ROUNDING = 1e-3, 2e-13
"""The tolerance is at most this share of an ordinary difference, or else this share of the cost."""


@dataclass(frozen=True)
class IntegerProgram:
    """Edges are sorted by item, and every item has at least one."""

    item: Ints
    cell: Ints
    utility: Floats
    cost: Floats
    item_low: Ints
    item_high: Ints
    family: Family
    steps: CostSteps
    threshold: float = NO_THRESHOLD
    constant: float = 0.0
    fixed_utility_size: float = 0.0
    """Σ|utility| of the edges fixed as chosen, which sets the threshold's rounding slack."""
    weighted: WeightedCounters | None = None
    market: Market | None = field(default=None, repr=False, compare=False)
    """Set by the translation of a problem that must be stable. Fixing edges drops it."""
    meetings: MeetingCosts | None = None
    """Only the strategy `Rounds` searches a program that has them."""
    wishes: WishTerms | None = None
    _tally: Tally = field(default_factory=Tally, repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.item)

    @property
    def has_threshold(self) -> bool:
        return self.threshold != NO_THRESHOLD

    @property
    def is_flow(self) -> bool:
        """Whether, apart from the threshold, it is a min-cost flow."""
        return self.weighted is None and self.meetings is None and self.family.is_laminar

    @property
    def is_full(self) -> bool:
        """Whether every item has a fixed number of places."""
        return bool((self.item_low == self.item_high).all())

    @cached_property
    def degree(self) -> Ints:
        return np.diff(np.searchsorted(self.item, np.arange(len(self.item_low) + 1)))

    @cached_property
    def counter_degree(self) -> Ints:
        of_cells = self._tally.of(self.cell, self.family.cells)
        degree: Ints = (self.family.transposed @ of_cells).astype(np.int64)
        return degree

    @cached_property
    def first_edge(self) -> Ints:
        return offsets(self.degree)[:-1]

    @cached_property
    def blocks(self) -> list[ItemBlock]:
        return ItemBlock.split(self.degree)

    @cached_property
    def utility_scale(self) -> float:
        """The largest utility, unless that is an outlier such as −1e6 for "never"."""
        sample = np.abs(self.utility[:1000][self.utility[:1000] != 0])
        largest = max(self.utility.max(initial=0), -self.utility.min(initial=0))
        typical = float(np.quantile(sample, 0.25, method="lower")) if len(sample) else math.inf
        return min(float(largest), 1000 * typical) or 1.0

    @cached_property
    def step_range(self) -> tuple[float, float]:
        """The smallest and largest step or edge cost other than zero; ones if there is none."""
        usable = self.steps.usable
        slopes = np.abs(self.steps.slopes[usable])
        slopes = slopes[slopes > 1e-14 * np.abs(self.steps.values[usable])]
        smallest, largest = math.inf, 0.0
        blocks = [] if is_all_zero(self.cost) else self.blocks
        for part in (slopes, *(self.cost[block.edges] for block in blocks)):
            sizes = np.abs(part)
            if not (least := sizes.min(initial=math.inf)):
                least = sizes[sizes != 0].min(initial=math.inf)
            smallest, largest = min(smallest, least), max(largest, sizes.max(initial=0))
        return (float(smallest), float(largest)) if largest else (1.0, 1.0)

    @cached_property
    def resolution(self) -> float:
        """The size of an ordinary difference between two assignments' costs."""
        levels = np.unique(np.append(self.cost[:: len(self) // 1000 + 1], 0.0))
        if len(levels) < 2:
            return self.step_range[0]
        spacing = float(np.quantile(np.diff(levels), 0.25, method="lower"))
        return spacing * len(levels)

    @cached_property
    def least_counter_costs(self) -> Floats:
        return self.steps.at(self.steps.favoured(0.0))

    def per_item(self, reduce: np.ufunc, values: Any) -> Any:
        return reduce.reduceat(values, self.first_edge) if len(self) else values

    def by_cell(self, values: Floats) -> Any:
        """A matrix of items by cells. Single precision halves the memory that a product reads."""
        parts = values.astype(np.float32, copy=False), *self._cell_index
        return sparse.csr_array(parts, shape=(len(self.item_low), self.family.cells))

    @cached_property
    def _cell_index(self) -> tuple[Ints, Ints]:
        return self.cell.astype(np.int32), offsets(self.degree).astype(np.int32)

    def cell_loads(self, x: Floats) -> Floats:
        return np.bincount(self.cell, x, self.family.cells).astype(float, copy=False)

    def loads(self, x: Floats) -> Floats:
        """Each counter's count in a fractional assignment."""
        loads: Floats = self.family.transposed @ self.cell_loads(x)
        return loads

    def counts(self, chosen: Mask | Ints) -> Ints:
        counts: Ints = (self.family.transposed @ self.cell_counts(chosen)).astype(np.int64)
        return counts

    def places(self, chosen: Mask | Ints) -> Ints:
        return np.bincount(self.item[chosen], minlength=len(self.item_low))

    def cost_of(self, chosen: Mask) -> float:
        taken = np.flatnonzero(chosen)
        counted = float(self.cost[taken].sum() + self.steps.at(self.counts(taken)).sum())
        counted += self.meetings.cost_of(chosen) if self.meetings else 0.0
        return self.constant + counted + (self.weighted.cost_of(chosen) if self.weighted else 0.0)

    def utility_of(self, chosen: Mask | Ints) -> float:
        return float(self.utility[chosen].sum())

    def slack_for(self, utility_size: float) -> float:
        """By how much chosen edges with this Σ|utility| may miss the threshold."""
        return UTILITY_SLACK * (utility_size + self.fixed_utility_size)

    def utility_slack(self, chosen: Mask | Ints) -> float:
        return self.slack_for(float(np.abs(self.utility[chosen]).sum()))

    def meets_threshold(self, chosen: Mask | Ints) -> bool:
        return self.utility_of(chosen) >= self.threshold - self.utility_slack(chosen)

    @cached_property
    def greatest_utility_slack(self) -> float:
        return self.slack_for(
            float(self.per_item(np.maximum, np.abs(self.utility)) @ self.item_high)
        )

    def allows(self, chosen: Mask) -> bool:
        taken = np.flatnonzero(chosen)
        counts, places = self.counts(taken), self.places(taken)
        return (
            bool(((self.steps.low <= counts) & (counts <= self.steps.high)).all())
            and bool(((self.item_low <= places) & (places <= self.item_high)).all())
            and self.meets_threshold(taken)
            and (self.weighted is None or self.weighted.allows(chosen))
            and (self.meetings is None or self.meetings.allows(chosen))
        )

    def tolerance(self, x: Floats | Mask) -> float:
        """How close two costs near this assignment's must be to count as equal.

        It scales with the costs in play, but not with a constant added to them.
        """
        used = np.flatnonzero(x if x.dtype == bool else x != 0)
        of_cells = np.bincount(self.cell[used], x[used], self.family.cells)
        costs = self.steps.between(self.family.transposed @ of_cells)
        size = float(np.abs(costs).sum())
        varying = min(size, float((costs - self.least_counter_costs).sum()))
        varying += float(np.abs(self.cost[used]) @ x[used])
        tolerance = COST_TOLERANCE * max(varying, self.step_range[0])
        # One huge score or penalty must not hide ordinary differences, while rounding shows them.
        if _ROUNDING * varying < self.resolution:
            tolerance = min(tolerance, max(_UNSEEN * self.resolution, _ROUNDING * varying))
        if self.weighted is not None and x.dtype == bool:
            tolerance += COST_TOLERANCE * self.weighted.cost_of(x.astype(bool))
        return tolerance + 1e-14 * (size + abs(self.constant))

    def restrict(self, free: Mask, chosen: Mask) -> IntegerProgram:
        """The program over the free edges, with every other edge fixed as in `chosen`."""
        fixed = chosen & ~free
        held, count = np.flatnonzero(fixed), np.count_nonzero(free)
        # If the free edges come first, as in a sample, the arrays need no copy.
        kept = slice(count) if free[:count].all() else np.flatnonzero(free)
        item = self.item[kept]
        degree = np.diff(np.searchsorted(item, np.arange(len(self.item_low) + 1)))
        places, alive = self.places(held), degree > 0
        utility = self.utility[held]
        return IntegerProgram(
            item=item if alive.all() else (np.cumsum(alive) - 1)[item],
            cell=self.cell[kept],
            utility=self.utility[kept],
            cost=self.cost[kept],
            item_low=np.maximum(self.item_low - places, 0)[alive],
            item_high=np.minimum(self.item_high - places, degree)[alive],
            family=self.family,
            steps=self.steps.shifted(self.counts(held)),
            threshold=self.threshold - float(utility.sum()),
            constant=self.constant + float(self.cost[held].sum()),
            fixed_utility_size=self.fixed_utility_size + float(np.abs(utility).sum()),
            weighted=self.weighted and self.weighted.restrict(free, fixed),
            meetings=self.meetings and self.meetings.restrict(free, fixed),
            wishes=self.wishes and self.wishes.restrict(free, fixed),
        )

    def with_edge_costs(self, cost: Floats) -> IntegerProgram:
        """The same hard rules and threshold, with these as the only costs."""
        weighted, wishes = self.weighted and self.weighted.without_costs(), self.wishes
        return replace(
            self,
            cost=cost,
            steps=CostSteps.free(self.steps.low, self.steps.high),
            constant=0.0,
            meetings=self.meetings and self.meetings.without_costs(),
            weighted=wishes.without_cost_rows(weighted) if wishes and weighted else weighted,
            wishes=wishes and replace(wishes, has_costs=False),
        )

    def with_ranges(self, low: Ints, high: Ints) -> IntegerProgram:
        return replace(self, steps=replace(self.steps, low=low, high=high))

    def with_cell_counts(self, counts: Ints) -> IntegerProgram:
        """Each cell becomes a counter with a fixed count, in place of all the others."""
        family = Family(sparse.eye_array(self.family.cells, format="csr"), self.family.platform)
        return replace(self, family=family, steps=CostSteps.free(counts, counts))

    def cell_counts(self, chosen: Mask | Ints) -> Ints:
        return np.bincount(self.cell[chosen], minlength=self.family.cells)

    def for_most_utility(self) -> IntegerProgram:
        program = replace(self.with_edge_costs(-self.utility), threshold=NO_THRESHOLD)
        return program.keep_counters(program.binding_counters())

    def with_counter(self, cells: Mask, low: int, high: int) -> IntegerProgram:
        """Adds a last counter, with a hard range and no cost."""
        steps = self.steps.joined(CostSteps.free(np.array([low]), np.array([high])))
        return replace(self, family=self.family.joined(cells[:, None].astype(float)), steps=steps)

    def with_weighted(self, more: WeightedCounters | None) -> IntegerProgram:
        return replace(self, weighted=WeightedCounters.joined([self.weighted, more]))

    def with_counts_charged(self, prices: Floats) -> IntegerProgram:
        """The Lagrangian relaxation of the weighted counters. Only plain counts may have a price.

        Each edge pays its counts' prices, and their limits are repaid.
        """
        assert self.weighted is not None
        low, high = self.weighted.whole_range
        return replace(
            self,
            weighted=None,
            cost=self.cost + self.weighted.matrix @ prices,
            constant=self.constant - float(prices @ np.where(prices > 0, high, low)),
        )

    def with_optional_items(self, cost: Floats) -> IntegerProgram:
        """Adds a last item for each cost, with one edge that has no utility and no counter."""
        zeros = np.zeros(len(cost), dtype=np.int64)
        source = np.append(np.arange(len(self)), zeros - 1)
        return replace(
            self,
            item=np.append(self.item, len(self.item_low) + np.arange(len(cost))),
            cell=np.append(self.cell, zeros + self.family.cells),
            utility=np.append(self.utility, zeros),
            cost=np.append(self.cost, cost),
            item_low=np.append(self.item_low, zeros),
            item_high=np.append(self.item_high, zeros + 1),
            family=self.family.with_empty_cells(1),
            weighted=self.weighted and self.weighted.with_edges(source),
            meetings=self.meetings and self.meetings.with_edges(source),
            wishes=self.wishes and self.wishes.with_edges(source, FLAG),
        )

    def with_cardinality_bound(self, low: int, high: int) -> IntegerProgram:
        """Limits how many edges are chosen in all."""
        return self.with_counter(np.ones(self.family.cells, dtype=bool), low, high)

    def keep_counters(self, counters: Ints | Mask) -> IntegerProgram:
        return replace(self, family=self.family.take(counters), steps=self.steps.take(counters))

    def compacted(self, kept: Mask | None = None) -> tuple[IntegerProgram, Mask]:
        """Drops the cells and counters that hold no edge, except the counters in `kept`.

        It also returns which counters are left.
        """
        cells, cell = factorize(self.cell, self.family.cells)
        matrix = self.family.matrix[cells]
        live = np.zeros(len(self.steps), dtype=bool) if kept is None else kept.copy()
        live[matrix.indices] = True
        return replace(self, cell=cell, family=Family(matrix)).keep_counters(live), live

    def binding_counters(self) -> Mask:
        """Counters with a cost that varies, or a range that an assignment could leave."""
        steps = self.steps
        degree = self.counter_degree
        sloped = (steps.slope_above(steps.low) != 0) | (steps.slope_above(steps.high) != 0)
        binding: Mask = sloped | (steps.low > 0) | (steps.high < degree)
        return binding


def expand(free: Mask, chosen: Mask, inner: Any) -> Any:
    """An assignment of `restrict(free, chosen)`, as one of the whole program."""
    whole = chosen.astype(inner.dtype)
    whole[np.flatnonzero(free)] = inner
    return whole
