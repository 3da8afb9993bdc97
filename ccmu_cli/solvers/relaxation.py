"""The LP relaxation: estimate prices, solve a core, price everything, and repeat.

It ends when a fractional assignment costs what the prices' bound says. That test uses
the real costs alone, so a poor estimate or an imprecise core costs time and nothing else.
A small program skips the estimate: its core is the whole of it.
"""

from __future__ import annotations

import os, time
from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.solvers.core import CoreSolution, elastic_core
from ccmu_cli.solvers.estimate import Estimate, estimate_prices
from ccmu_cli.solvers.linear import solve_with_glop
from ccmu_cli.solvers.parametric import solve_with_flows
from ccmu_cli.solvers.prices import Prices, Response, proves_infeasible, respond
from ccmu_cli.solvers.program import Program, expand

WHOLE_EDGES = 1500
"""Up to this size, solving the whole LP is quicker than estimating its prices."""
GLOP_EDGES = int(os.environ.get("GE", 1500))
"""Past this size, a laminar core is quicker as a series of flows."""
_MOST_ROUNDS = 200
_INTEGRALITY = 1e-9


@dataclass(frozen=True)
class Relaxation:
    x: Floats | None
    """An optimal fractional assignment; None if rounding errors kept one out of reach."""
    response: Response
    value: float
    width: float
    """A regret within which the answer's edges lie."""

    @property
    def prices(self) -> Prices:
        return self.response.prices

    @property
    def bound(self) -> float:
        return self.response.bound - self.response.noise

    def hint_for(self, program: Program) -> Estimate:
        return Estimate(self.prices.padded(program), self.width)


def relax(program: Program, hint: Estimate | None = None) -> Relaxation | None:
    """None if the prices prove that not even a fractional assignment exists."""
    whole = len(program) <= WHOLE_EDGES
    t0 = time.time()
    if hint is None or whole:
        hint = _no_estimate(program) if whole else estimate_prices(program)
    width, radius, growth = hint.error, float(os.environ.get("RAD", 8)) * hint.error, 4.0
    best = response = respond(program, hint.prices)
    fixed = response.chosen
    free = np.full(len(program), whole)
    steps = program.steps
    first, last = (steps.low, steps.high) if whole else (response.counts, response.counts)

    for _ in range(_MOST_ROUNDS):
        free = _grow(program, free, fixed, response, width)
        first = np.minimum(first, steps.favoured(response.prices.counters - 2 * width))
        last = np.maximum(last, steps.favoured(response.prices.counters + 2 * width))
        t1 = time.time()
        solution = _solve_core(program, free, fixed, response.prices, first, last, radius)
        if solution is None:
            break
        moved = _distance(program, response.prices, solution.prices)
        response = respond(program, solution.prices)
        best = max(best, response, key=lambda r: r.bound - r.noise)

        x = _snap(expand(free, fixed, solution.x))
        loads = _snap(program.loads(x))
        first = np.clip(np.floor(loads).astype(np.int64), steps.low, first)
        last = np.clip(np.ceil(loads).astype(np.int64), last, steps.high)
        if os.environ.get("DEBUG"): print(f"round at {t1-t0:.3f} +{time.time()-t1:.3f} free={free.sum()} moved={moved/radius:.3f} feas={_is_feasible(program, x, loads)} gap={program.constant + float(program.cost @ x + steps.between(loads).sum()) - response.bound:.4g} wrong={((response.chosen != fixed) & ~free).sum()}")
        if _is_feasible(program, x, loads):
            value = program.constant + float(program.cost @ x + steps.between(loads).sum())
            if value - best.bound <= program.tolerance(x) / 10 + best.noise:
                return Relaxation(x, best, value, width)
        elif proves_infeasible(program, solution.prices):
            return None
        if moved > 0.99 * radius:
            radius, width, growth = radius * growth, width * 1.5, min(growth * 2, 1e4)
        elif moved < 1e-6 * radius:
            # The prices have settled and a gap remains: the core is too coarse to see it.
            radius, growth = max(radius * 1e-4, 1e-6 * program.step_range[0]), 4.0
        if not radius < 1e303:
            break
    return Relaxation(None, best, best.bound, width)


def _no_estimate(program: Program) -> Estimate:
    smallest, largest = program.step_range
    return Estimate(Prices(np.zeros(len(program.steps))), min(largest, 1e4 * smallest))


def _grow(program: Program, free: Mask, fixed: Mask, response: Response, width: float) -> Mask:
    """Adds the edges that are attractive or nearly so. Adding only the first stalls."""
    grown: Mask = free | (response.chosen != fixed) | (response.regret <= width)
    return grown


def _solve_core(
    program: Program, free: Mask, fixed: Mask, prices: Prices, first: Ints, last: Ints, radius: float
) -> CoreSolution | None:
    inner = program.restrict(free, fixed)
    held = program.steps.low - inner.steps.low
    core = elastic_core(inner, prices, first - held, last - held, radius)
    laminar = program.family.is_laminar
    if not laminar or (program.has_threshold and len(inner) <= GLOP_EDGES):
        solution = solve_with_glop(core, radius)
        if solution is not None or not laminar:
            return solution
    return solve_with_flows(core, radius, radius / float(os.environ.get("STR", 256)))


def _distance(program: Program, old: Prices, new: Prices) -> float:
    counters = float(np.abs(new.counters - old.counters).max(initial=0))
    return max(counters, abs(new.utility - old.utility) * program.utility_scale)


def _snap(values: Floats) -> Floats:
    whole = np.rint(values)
    return np.where(np.abs(values - whole) <= _INTEGRALITY, whole, values)


def _is_feasible(program: Program, x: Floats, loads: Floats) -> bool:
    steps = program.steps
    slack = 1e-8 * program.utility_scale + program.utility_slack(x > 0)
    in_range = (loads >= steps.low - 1e-7) & (loads <= steps.high + 1e-7)
    return bool(in_range.all()) and float(program.utility @ x) >= program.threshold - slack
