"""Prices, and the lower bound that any prices give.

Pay λ ≥ 0 for each unit of utility, and charge each edge the price π of its counters.
Each item then takes its edges of greatest gain, λ·utility − cost − Σπ, and each counter
the steps that cost less than its π. The total is a lower bound on every assignment's
cost, and equals the LP optimum at the best prices.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.solvers.program.integer_program import IntegerProgram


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
    gain: Floats = prices.utility * program.utility
    gain -= (program.family.matrix @ prices.counters)[program.cell]
    gain -= program.cost
    return gain


@dataclass(frozen=True)
class Response:
    """What the items and counters do at some prices."""

    program: IntegerProgram
    prices: Prices
    gain: Floats
    chosen: Mask
    entry: Floats
    """For each item, the gain that another edge would have to match to be taken."""
    exit: Floats
    """For each item, what it would gain in place of an edge that it gave up."""

    @cached_property
    def regret(self) -> Floats:
        """How much the bound rises if one edge is forced against its item's choice."""
        item = self.program.item
        regret: Floats = self.entry[item] - self.gain
        taken = np.flatnonzero(self.chosen)
        regret[taken] = self.gain[taken] - self.exit[item[taken]]
        return regret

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
        return np.concatenate(
            (fixed, -self.gain[self.chosen], program.steps.at(self.counts), charged)
        )

    @property
    def bound(self) -> float:
        return float(self._terms.sum())

    @property
    def noise(self) -> float:
        """How far rounding can have moved the bound."""
        return 2e-15 * float(np.abs(self._terms).sum())


def respond(program: IntegerProgram, prices: Prices) -> Response:
    gain = gains(program, prices)
    choose = _choose_one if (program.item_high == 1).all() else _choose_several
    chosen, places, worst_taken, best_left = choose(program, gain)
    entry = np.where(places < program.item_high, np.minimum(worst_taken, 0), worst_taken)
    exit_ = np.where(places > program.item_low, np.maximum(best_left, 0), best_left)
    return Response(program, prices, gain, chosen, entry, exit_)


def favourites(program: IntegerProgram) -> Response:
    """Each item's most useful edges, with no regard for counters or costs."""
    return respond(program.with_edge_costs(-program.utility), Prices.zero(program))


def _choose_one(program: IntegerProgram, gain: Floats) -> tuple[Mask, Ints, Floats, Floats]:
    best = program.per_item(np.maximum, gain)
    placed = (best > 0) | (program.item_low > 0)
    tops = np.flatnonzero(gain == best[program.item])
    taken = tops[np.diff(program.item[tops], prepend=-1) != 0][placed]
    chosen = np.zeros(len(gain), dtype=bool)
    chosen[taken] = True
    left = gain.copy()
    left[taken] = -np.inf
    return (
        chosen,
        placed.astype(np.int64),
        np.where(placed, best, np.inf),
        program.per_item(np.maximum, left),
    )


def _choose_several(program: IntegerProgram, gain: Floats) -> tuple[Mask, Ints, Floats, Floats]:
    size, first = len(gain), program.first_edge
    by_gain = np.argsort(-gain, kind="stable")
    order = by_gain[np.sort(program.item[by_gain] * size + np.arange(size)) % size]
    places = np.clip(program.places(gain > 0), program.item_low, program.item_high)
    chosen = np.zeros(size, dtype=bool)
    chosen[order] = np.arange(size) < (first + places)[program.item]
    ranked = np.append(gain[order], 0.0)
    worst_taken = np.where(places > 0, ranked[first + places - 1], np.inf)
    return (
        chosen,
        places,
        worst_taken,
        np.where(places < program.degree, ranked[first + places], -np.inf),
    )


def proves_infeasible(program: IntegerProgram, prices: Prices) -> bool:
    """With every cost set to 0, a bound above 0 shows that no assignment exists."""
    response = respond(program.with_edge_costs(np.zeros(len(program))), prices)
    return response.bound > 1e3 * response.noise
