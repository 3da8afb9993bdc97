"""Breaks ties in merit and utility for the best, by a walk among the stable assignments.

A stable assignment fits a range of cutoffs at each limit. A step picks an end of each range, and
finds the cheapest assignment for those cutoffs with one flow. That assignment is often no cheaper,
but it has other ranges, so the walk moves on.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.solvers.flow.min_cost_flow import cheapest_flow
from ccmu_cli.solvers.local.cutoffs import OPEN, Limits
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.lp.rounding import round_assignment
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, IntegerProgram, expand
from ccmu_cli.solvers.program.market import Market

_PENALTY = 50
"""The cost of a need that is not met, as a multiple of the largest ordinary cost."""
_PROMISE, _NOISE = 0.1, 0.006
"""The weights of the two tie-breaks, as shares of a small cost."""
_MOST_KICKS = 2
"""How many cutoffs a step may move just out of their ranges."""
_HOTTEST, _COOLING_STEPS = 2.0, 80
"""The temperature falls from so many small costs to 0, over and over. With none, one run in four
on WPI stays about 5 below the others' utility."""
_PRICE_STEP, _PRICE_RANGE = 1.3, 1e3


class CutoffWalk:
    def __init__(self, program: IntegerProgram, market: Market, start: Ints, run: int = 0) -> None:
        """`start` is the problem's edges in a stable assignment. It may break other rules."""
        self._program, self._market = program, market
        self._rules = replace(program, threshold=NO_THRESHOLD)
        self._counts_only = replace(self._rules, weighted=None)
        self._limits = Limits(market.problem)
        # The edges are in drawn order, so they carry the seed.
        self._random = np.random.default_rng([run, *np.abs(market.edge[:100]).tolist()])
        self._fair_price = program.step_range[1] / program.utility_scale
        self._price = self._fair_price if program.has_threshold else 0.0
        self._ranges, self._score = self._limits.ranges(start), (math.inf, math.inf)
        self._steps = 0
        self.move_to(start)

    def step(self) -> Mask | None:
        """The assignment that it moved to, if any. It may still be short of the threshold."""
        self._steps += 1
        weights = self._random.random(len(self._limits))
        demands = self._limits.demands(self._draw_cutoffs(), self._ranges, weights)
        free = self._on_edges(demands.is_allowed, True) & ~self._market.is_flag
        costed = replace(self._counts_only, cost=self._costs(demands.needs_met, demands.promise))
        nothing = np.zeros(len(free), dtype=bool)
        if (found := _cheapest(costed.restrict(free, nothing))) is None:
            return None
        chosen = expand(free, nothing, found)
        if self._price:
            self._adjust_price(self._program.meets_threshold(chosen))
        return self.move_to(self._market.edges_of(chosen))

    def move_to(self, edges: Ints) -> Mask | None:
        """Moves if these edges keep the hard rules, and pass the Metropolis test."""
        program, chosen = self._program, self._market.chosen_from(edges)
        is_enough = program.meets_threshold(chosen)
        shortfall = 0.0 if is_enough else program.threshold - program.utility_of(chosen)
        heat = _HOTTEST * (1 - self._steps % _COOLING_STEPS / _COOLING_STEPS) ** 2
        allowance = heat * program.step_range[0] * self._random.exponential()
        # A count out of its range has no cost, so the rules come first.
        if not self._rules.allows(chosen):
            return None
        cost = program.cost_of(chosen)
        if (shortfall, cost - allowance) > self._score:
            return None
        self._ranges, self._score = self._limits.ranges(edges), (shortfall, cost)
        return chosen

    def _draw_cutoffs(self) -> Ints:
        random, low, high = self._random, self._ranges.low, self._ranges.high
        cutoffs = np.where(random.random(len(low)) < 0.5, low, high)
        kicked = random.integers(len(low), size=random.integers(_MOST_KICKS + 1))
        is_lowered = random.random(len(kicked)) < 0.6
        cutoffs[kicked] = np.where(is_lowered, np.maximum(low[kicked] - 1, OPEN), high[kicked] + 1)
        return cutoffs

    def _costs(self, needs_met: Ints, promise: Floats) -> Floats:
        """Needs are costs and not rules, as a flow that misses one is often stable all the same."""
        program = self._program
        small, large = program.step_range
        penalty = _PENALTY * (large + self._price * program.utility_scale)
        gain = self._on_edges(penalty * needs_met + _PROMISE * small * promise, 0.0)
        noise = _NOISE * small * self._random.random(len(program))
        costs: Floats = program.cost - self._price * program.utility - gain + noise
        return costs

    def _adjust_price(self, is_enough: bool) -> None:
        price = self._price / _PRICE_STEP if is_enough else self._price * _PRICE_STEP
        self._price = min(
            max(price, self._fair_price / _PRICE_RANGE), self._fair_price * _PRICE_RANGE
        )

    def _on_edges(self, values: Any, otherwise: float) -> Any:
        """From a value for each of the problem's edges, one for each of the program's."""
        edge = self._market.edge
        return np.where(edge >= 0, values[np.maximum(edge, 0)], otherwise)


def _cheapest(program: IntegerProgram) -> Mask | None:
    """Where counters cross, the rounding of the LP stands in for the flow."""
    if program.family.is_laminar or not len(program):
        return cheapest_flow(program)
    relaxation = relax(program)
    if relaxation is None or relaxation.x is None:
        return None
    return round_assignment(program, relaxation.x)
