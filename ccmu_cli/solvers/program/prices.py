"""Prices, and the lower bound that any prices give.

Pay λ ≥ 0 for each unit of utility, and charge each edge the price π of its counters.
Each item then takes its edges of greatest gain, λ·utility − cost − Σπ, and each counter
the steps that cost less than its π. The total is a lower bound on every assignment's
cost, and equals the LP optimum at the best prices.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, distinct, is_all_zero, no_values, spans
from ccmu_cli.solvers.program.blocks import ItemBlock
from ccmu_cli.solvers.program.integer_program import IntegerProgram

SORTED_PER_RANK = 3
"""With more edges than this for each place, the hopeless ones are dropped before the sort."""


@dataclass(frozen=True)
class Prices:
    counters: Floats
    utility: float = 0.0

    @classmethod
    def zero(cls, program: IntegerProgram) -> Prices:
        return cls(np.zeros(len(program.steps)))

    def padded(self, program: IntegerProgram) -> Prices:
        """The same prices for a program with more counters at its end."""
        return Prices(
            np.pad(self.counters, (0, len(program.steps) - len(self.counters))), self.utility
        )


def gains(program: IntegerProgram, prices: Prices) -> Floats:
    return _gains(program, prices.utility, program.family.matrix @ -prices.counters, slice(None))


def block_gains(program: IntegerProgram, prices: Prices) -> Iterator[tuple[ItemBlock, Floats]]:
    """The gains, one block at a time, which stays in the processor's cache and saves memory."""
    of_cells = program.family.matrix @ -prices.counters
    for block in program.blocks:
        yield block, _gains(program, prices.utility, of_cells, block.edges)


def _gains(program: IntegerProgram, utility_price: float, of_cells: Floats, edges: slice) -> Floats:
    gain = of_cells.take(program.cell[edges], mode="clip")
    if utility_price:
        gain += utility_price * program.utility[edges]
    if not is_all_zero(cost := program.cost[edges]):
        gain -= cost
    return gain


@dataclass(frozen=True)
class Response:
    """What each item and counter would choose on its own at some prices, and their bound."""

    program: IntegerProgram
    prices: Prices
    taken: Ints
    """The edges that the items choose."""
    taken_gain: Floats
    entry: Floats
    """For each item, the gain that another edge would have to match to be taken."""
    exit: Floats
    """For each item, what it would gain in place of an edge that it gave up."""

    @cached_property
    def chosen(self) -> Mask:
        chosen = np.zeros(len(self.program), dtype=bool)
        chosen[self.taken] = True
        return chosen

    @cached_property
    def gain(self) -> Floats:
        return gains(self.program, self.prices)

    @cached_property
    def reduced_cost(self) -> Floats:
        """How much the bound rises if one edge is forced against its item's choice."""
        reduced_cost = np.empty(len(self.program))
        for block, gain in block_gains(self.program, self.prices):
            np.subtract(block.spread(self.entry), gain, out=reduced_cost[block.edges])
        reduced_cost[self.taken] = self.taken_reduced_cost
        return reduced_cost

    @property
    def taken_reduced_cost(self) -> Floats:
        return self.taken_gain - self.exit[self.program.item[self.taken]]

    def within(self, width: float) -> Mask:
        """The edges whose reduced cost is at most the width."""
        near = np.empty(len(self.program), dtype=bool)
        for block, gain in block_gains(self.program, self.prices):
            np.less_equal(block.spread(self.entry) - gain, width, out=near[block.edges])
        near[self.taken] = self.taken_reduced_cost <= width
        return near

    @property
    def midpoints(self) -> Floats:
        """For each item, a gain between the edges that it takes and those that it leaves."""
        entry = np.where(np.isfinite(self.entry), self.entry, self.exit)
        return np.where(np.isfinite(self.exit), (entry + self.exit) / 2, entry)

    @cached_property
    def counts(self) -> Ints:
        return self.program.steps.favoured(self.prices.counters)

    @cached_property
    def _terms(self) -> Floats:
        program, prices = self.program, self.prices
        paid = prices.utility * program.threshold if prices.utility else 0.0
        charged = -prices.counters * self.counts
        fixed = [program.constant, paid]
        return np.concatenate((fixed, -self.taken_gain, program.steps.at(self.counts), charged))

    @property
    def bound(self) -> float:
        return float(self._terms.sum())

    @property
    def noise(self) -> float:
        """How far rounding can have moved the bound."""
        return 2e-15 * float(np.abs(self._terms).sum())


def respond(program: IntegerProgram, prices: Prices) -> Response:
    choose = _choose_one if (program.item_high == 1).all() else _choose_several
    nothing = np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0), np.zeros(0)
    parts = [choose(program, *part) for part in block_gains(program, prices)] or [nothing]
    taken, taken_gain, worst_taken, best_left = map(np.concatenate, zip(*parts, strict=True))
    places = np.bincount(program.item[taken], minlength=len(program.item_low))
    entry = np.where(places < program.item_high, np.minimum(worst_taken, 0), worst_taken)
    exit_ = np.where(places > program.item_low, np.maximum(best_left, 0), best_left)
    return Response(program, prices, taken, taken_gain, entry, exit_)


def favourites(program: IntegerProgram) -> Response:
    """Each item's most useful edges, with no regard for counters or costs."""
    free = replace(program.with_edge_costs(no_values(len(program))), threshold=0.0)
    return respond(free, Prices(np.zeros(len(program.steps)), utility=1.0))


_Choice = tuple[Ints, Floats, Floats, Floats]
"""The edges taken and their gains; then each item's worst gain taken, and its best gain left."""


def _choose_one(program: IntegerProgram, block: ItemBlock, gain: Floats) -> _Choice:
    best = np.maximum.reduceat(gain, block.first)
    placed = (best > 0) | (program.item_low[block.items] > 0)
    tops = np.flatnonzero(gain == np.repeat(best, block.degree))
    taken = tops[np.diff(program.item[block.edges][tops], prepend=-1) != 0][placed]
    gain[taken] = -np.inf
    best_left = np.maximum.reduceat(gain, block.first)
    return block.edges.start + taken, best[placed], np.where(placed, best, np.inf), best_left


def _choose_several(program: IntegerProgram, block: ItemBlock, gain: Floats) -> _Choice:
    low, high = program.item_low[block.items], program.item_high[block.items]
    ranks = int(high.max()) + 1
    if len(gain) > SORTED_PER_RANK * ranks * len(low):
        edges = _contenders(block, gain, ranks)
    else:
        edges = np.arange(len(gain))
    item = program.item[block.edges][edges] - block.items.start
    gain, size, first = gain[edges], len(edges), np.searchsorted(edges, block.first)
    by_gain = np.argsort(-gain, kind="stable")
    order = by_gain[np.sort(item[by_gain] * size + np.arange(size)) % size]
    places = np.clip(np.bincount(item[gain > 0], minlength=len(low)), low, high)
    taken = np.sort(order[np.arange(size) < (first + places)[item]])
    ranked = np.append(gain[order], 0.0)
    return (
        block.edges.start + edges[taken],
        gain[taken],
        np.where(places > 0, ranked[first + places - 1], np.inf),
        np.where(places < block.degree, ranked[first + places], -np.inf),
    )


def _contenders(block: ItemBlock, gain: Floats, ranks: int) -> Ints:
    """A few edges that include each item's best `ranks`. Of tied edges, only the first are kept."""
    cutoff = np.repeat(block.reached_by(gain, ranks), block.degree)
    edges = np.flatnonzero(gain >= cutoff)
    if len(edges) <= 2 * SORTED_PER_RANK * ranks * len(block.degree):
        return edges
    first = np.searchsorted(edges, block.first)
    leading = edges[spans(first, np.minimum(np.diff(first, append=len(edges)), ranks))[0]]
    return distinct(np.concatenate((leading, np.flatnonzero(gain > cutoff))))


def proves_infeasible(program: IntegerProgram, prices: Prices) -> bool:
    """With every cost set to 0, a bound above 0 shows that no assignment exists."""
    response = respond(program.with_edge_costs(no_values(len(program))), prices)
    return response.bound > 1e3 * response.noise


def optimal_face(response: Response, free: Mask, best: Mask, spare: float) -> IntegerProgram:
    """The program over the free edges, held to the counts that the prices favour."""
    program, prices = response.program, response.prices
    low, high = program.steps.within(prices.counters, spare)
    counts = program.counts(best)
    narrowed = program.with_ranges(np.minimum(low, counts), np.maximum(high, counts))
    inner = narrowed.restrict(free, best)
    if inner.is_full:
        return inner
    # An item that gains or loses by a place keeps its number of places.
    settled = np.abs(respond(inner, prices).midpoints) > spare
    places = inner.places(best[free])
    return replace(
        inner,
        item_low=np.where(settled, places, inner.item_low),
        item_high=np.where(settled, places, inner.item_high),
    )
