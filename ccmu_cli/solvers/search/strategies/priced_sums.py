"""Prices the weighted counters with all the other rows, and rounds and repairs from the prices.

Where each sum holds many items, the LP is nearly tight, and this closes the gap with no solver.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.local.counting import is_roster
from ccmu_cli.solvers.local.priced_repair import PricedRepair
from ccmu_cli.solvers.lp.pricing.priced_rows import PricedRows
from ccmu_cli.solvers.lp.pricing.row_prices import RowPrices, cooling_prices
from ccmu_cli.solvers.lp.pricing.shortlist import is_dense
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.split_items import row_owners
from ccmu_cli.solvers.search.incumbent import Goal, Incumbent
from ccmu_cli.solvers.search.root_lp import solve_root_lp
from ccmu_cli.solvers.search.strategies.strategy import Strategy
from ccmu_cli.solvers.search.strategies.tree import Tree

_FIRST_STEPS, _MOST_STEPS = 20, 5000
"""Of cooling in one repair. They triple from one to the next."""
_GOOD_GAIN = 0.05
"""As a share of the gap that is left."""
_POOR_GAP = 0.05
"""With more left, single moves are too coarse for the costs, and trades do better."""
_LEAST_BLUR = 5e-6
"""As a share of the bound. Cooling ends there, or sooner if the goal's gap allows."""


def _has_many_shared_counts(program: IntegerProgram) -> bool:
    """Whether the weighted counters are many plain counts over several items, as `apart` makes."""
    weighted = program.weighted
    assert weighted is not None
    if len(weighted) < sizes.MANY_SHARED_COUNTS or not weighted.is_plain_count.all():
        return False
    if is_dense(program) or is_roster(program):
        return False
    return bool((row_owners(weighted, program.item) < 0).all())


class PricedSums(Strategy):
    def __init__(self, incumbent: Incumbent, tree: Tree) -> None:
        super().__init__(incumbent, tree)
        self._rows = PricedRows.of(self.program)
        self._repairs, self._has_gained = 0, False

    @staticmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        weighted = program.weighted
        if weighted is None or len(program) <= sizes.PRICED_SUM_EDGES:
            return False
        if np.isfinite(weighted.fine).any() or (weighted.batches > 1).any():
            return False
        matrix, is_sum = weighted.matrix, weighted.curve >= 0
        is_sum[matrix.indices[np.abs(matrix.data) != 1]] = True
        sums = int(np.count_nonzero(is_sum & (weighted.rule >= 0)))
        if not sums:
            return _has_many_shared_counts(program)
        is_evened_out = bool(weighted.curves) and matrix.data.min(initial=0) < 0
        suits_trades = is_evened_out or not program.family.is_laminar
        needs_more = suits_trades and len(program) <= sizes.LARGE_EDGES
        least = sizes.PLACES_A_BALANCED_SUM if needs_more else sizes.PLACES_A_PRICED_SUM
        are_sums_long = program.item_high.sum() >= least * sums
        has_few_rows = len(weighted) + len(program.steps) <= len(program) / 2
        return bool(are_sums_long) and has_few_rows and not is_roster(program)

    def start(self) -> None:
        incumbent = self.incumbent
        for priced in cooling_prices(self._rows, incumbent.deadline):
            self._raise_bound(priced)
            if self._can_improve and incumbent.best is None:
                self._repair(priced, 0)
            if not self._can_improve:
                return
            bound = incumbent.bound
            if priced.blur <= max(incumbent.absolute_gap(bound) / 3, _LEAST_BLUR * abs(bound)):
                break
        if self._are_sums_idle(priced):
            self._solve_plain_lp()
        self._repair_while_it_pays(priced)

    @property
    def _can_improve(self) -> bool:
        return not self.incumbent.is_done and self.incumbent.seconds_left > 0

    def _raise_bound(self, priced: RowPrices) -> None:
        incumbent = self.incumbent
        if incumbent.priced is None or priced.proof.bound > incumbent.priced.bound:
            incumbent.set_priced(priced.proof)
            incumbent.raise_bound(priced.proof.bound)
        if not priced.is_settled and incumbent.best is None and self._is_infeasible(priced):
            incumbent.raise_bound(math.inf)

    def _are_sums_idle(self, priced: RowPrices) -> bool:
        """Whether they have no costs and next to no prices, so that the plain LP may do."""
        charges = (np.abs(priced.prices) * self._rows.unit)[len(self.program.steps) : -1]
        return not self._rows.weighted.curves and bool(charges.max() < priced.temperature / 4)

    def _solve_plain_lp(self) -> None:
        incumbent = self.incumbent
        if incumbent.root is None and self._can_improve:
            solve_root_lp(incumbent)
            incumbent.round(self.program, incumbent.root)
            incumbent.find_divisor()

    def _is_infeasible(self, priced: RowPrices) -> bool:
        """With every cost set to 0, a bound above 0 shows that no assignment exists."""
        weighted = self._rows.weighted
        costless = replace(weighted, curve=np.full(len(weighted), -1), curves=())
        program = self.program.with_edge_costs(np.zeros(len(self.program)))
        rows = PricedRows.of(replace(program, weighted=costless))
        prices = rows.with_valid_signs(priced.prices)
        response = rows.respond(prices)
        return response.bound > 1e3 * response.noise + float(np.abs(prices) @ rows.slack)

    def _repair(self, priced: RowPrices, steps: int) -> None:
        incumbent, self._repairs = self.incumbent, self._repairs + 1
        incumbent.set_phase("searching")
        repair = PricedRepair(self._rows, priced, self._repairs)
        found = repair.run(steps, incumbent.deadline)
        if found is None and incumbent.best is not None and self._can_improve:
            found = repair.run(0, incumbent.deadline, incumbent.best)
        self._has_gained |= incumbent.offer(found)

    def _repair_while_it_pays(self, priced: RowPrices) -> None:
        """In a large program the later strategies gain less than even a repair that pays little."""
        incumbent, steps = self.incumbent, _FIRST_STEPS
        is_large = len(self.program) > sizes.LONG_REPAIR_EDGES and incumbent.goal.rounds == math.inf
        while self._can_improve:
            before = incumbent.cost
            self._repair(priced, steps)
            is_poor = incumbent.cost - incumbent.bound > _POOR_GAP * abs(incumbent.cost)
            if is_poor and len(self.program) <= sizes.LARGE_EDGES:
                return
            if not before - incumbent.cost > _GOOD_GAIN * (incumbent.cost - incumbent.bound):
                if not is_large or not self._has_gained or steps == _MOST_STEPS:
                    return
                if not self._rows.weighted.curves:
                    self._solve_plain_lp()
            steps = min(3 * steps, _MOST_STEPS)
