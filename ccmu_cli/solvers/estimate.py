"""Estimates the prices, as a hint for the exact methods.

At a temperature τ each item spreads itself over its edges in proportion to exp(gain/τ),
and each counter averages its choice over nearby prices. The bound is then smooth, and
damped Newton steps climb it as τ falls. At each τ, items with a clear favourite are
fixed, so the later steps touch few edges.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.prices import Prices, Response, gains, respond
from ccmu_cli.solvers.program import Program
from ccmu_cli.solvers.steps import Steps

_COOLING = 3.0
_LEVELS = 14
_HEATINGS = 4
_SAMPLE = 8
_SAMPLED_EDGES = 50_000
_ATTEMPTS = 5
_NEWTON_STEPS = 8
_HORIZON = 12.0
"""In temperatures: an edge with more regret than this has next to no weight."""
_STRIDE = 3.0
"""In temperatures: about how far damping lets one price move in a step."""
_BLUR = 2.0
"""In temperatures: how far to each side a counter averages."""
_WIDTH = 5.0
"""In temperatures: the regret within which an edge counts as undecided."""
_CG_STEPS, _CG_ACCURACY = 25, 0.03
_SETTLED = 0.03
"""In temperatures for each counter: a step that promises less ends the climb."""


@dataclass(frozen=True)
class Estimate:
    prices: Prices
    error: float
    """How far off the prices are likely to be."""


def estimate_prices(program: Program) -> Estimate:
    prices, temperature = _first_guess(program)
    if len(program) > max(_SAMPLED_EDGES, 100 * program.family.cells):
        # The items are shuffled, so the first of them are a fair sample.
        sample = program.item < len(program.item_low) // _SAMPLE
        part = program.restrict(sample, np.zeros(len(program), dtype=bool))
        for _ in range(2):
            prices, _ = _climb(part, prices, temperature, weight=_SAMPLE)
        temperature /= 2

    response, previous = respond(program, prices), None
    undecided: list[int] = []
    # Ties are sampled where counters cross, and must then be told from near ties.
    heatings, least_levels = 0, 3 if program.family.is_laminar else 6
    while True:
        response, settled = _settle(response, temperature)
        if not settled and not undecided and heatings < _HEATINGS:
            # The prices have far to go, and a step is only a few temperatures long.
            temperature, heatings = temperature * _COOLING**2, heatings + 1
            continue
        prices = response.prices
        undecided.append(int(np.count_nonzero(response.regret <= _WIDTH * temperature)))
        small = undecided[-1] <= len(program.steps) / 2 + 400
        only_ties = len(undecided) > least_levels and undecided[-1] > max(
            0.85 * undecided[-2], 0.7 * undecided[-3]
        )
        if small or only_ties or not settled or len(undecided) == _LEVELS:
            break
        relevant = response.regret <= _HORIZON * temperature
        if np.count_nonzero(relevant) < len(relevant) / 2:
            program = program.restrict(relevant, response.chosen)
        ahead = _extrapolate(previous or prices, prices, 1 / _COOLING)
        response, previous = respond(program, ahead), prices
        temperature /= _COOLING

    cold = _extrapolate(previous or prices, prices, 1 / (_COOLING - 1))
    improved = respond(program, cold).bound > response.bound
    return Estimate(cold if improved else prices, _WIDTH * temperature)


def _settle(response: Response, temperature: float) -> tuple[Response, bool]:
    """Climbs with the clear items fixed, until those that were fixed stay clear."""
    program = response.program
    near = np.zeros(len(program), dtype=bool)
    for _ in range(_ATTEMPTS):
        near |= response.regret <= _HORIZON * temperature
        assumed = response.chosen
        prices, settled = _climb(program.restrict(near, assumed), response.prices, temperature)
        response = respond(program, prices)
        close = response.regret <= _WIDTH * temperature
        missed = np.count_nonzero((close | (response.chosen != assumed)) & ~near)
        if settled and missed <= 0.02 * np.count_nonzero(close):
            break
    return response, settled


def _extrapolate(previous: Prices, latest: Prices, further: float) -> Prices:
    """Prices follow the temperature nearly in a straight line."""
    counters = latest.counters + further * (latest.counters - previous.counters)
    return Prices(counters, max(latest.utility + further * (latest.utility - previous.utility), 0))


def _first_guess(program: Program) -> tuple[Prices, float]:
    """One price for each level of counters, at which it holds about the edges needed."""
    steps = program.steps
    top = (
        float(np.abs(program.per_item(np.maximum, program.utility)).mean()) or program.utility_scale
    )
    pairs = max(program.item_low.sum(), min(program.threshold / top, program.item_high.sum()), 1)
    degree, depth = program.counts(np.ones(len(program), dtype=bool)), program.family.depth
    counters = np.zeros(len(steps))
    for level in np.unique(depth):
        places = pairs * degree[depth == level].sum() / len(program)
        counters[depth == level] = _common_price(steps.take(depth == level), places)

    charge = float(np.abs(program.family.matrix @ counters).mean())
    scale = max(charge, float(program.cost.std()), program.step_range[0])
    return Prices(counters, scale / top if program.has_threshold else 0.0), scale / 8


def _common_price(steps: Steps, places: float) -> Floats:
    slopes = np.unique(steps.slopes[steps.usable])
    first, last = 0, len(slopes) - 1
    while first < last:
        middle = (first + last) // 2
        enough = steps.favoured(slopes[middle]).sum() >= places
        first, last = (first, middle) if enough else (middle + 1, last)
    common = float(slopes[first]) if len(slopes) else 0.0
    prices: Floats = np.clip(common, steps.slope_above(steps.low), steps.slope_above(steps.high))
    return prices


def _climb(
    program: Program, prices: Prices, temperature: float, weight: int = 1
) -> tuple[Prices, bool]:
    """Newton's method at one temperature. Also says whether it converged."""
    if not len(program):
        return prices, True
    point = _Smoothed(program, np.append(prices.counters, prices.utility), temperature, weight)
    settled = False
    for _ in range(_NEWTON_STEPS):
        step = point.newton_step()
        rise = float(point.gradient @ step)
        length = 1.0
        for _ in range(4):
            trial = _Smoothed(
                program, point.position + length * step, temperature, weight, point.level
            )
            fall = -float(trial.gradient @ step)
            if fall <= 0.6 * rise:
                break
            length *= max(rise / (rise + fall), 0.2)
        point = trial
        if settled := rise <= _SETTLED * temperature * (len(program.steps) + 1):
            break
    return Prices(point.position[:-1], float(point.position[-1])), settled


class _Smoothed:
    """The smoothed bound's gradient and curvature, at the counters' prices and then λ."""

    weight: Floats
    coupling: Floats

    def __init__(
        self,
        program: Program,
        position: Floats,
        temperature: float,
        weight: int,
        level: Floats | None = None,
    ) -> None:
        position[-1] = max(position[-1], 0.0)
        self.program, self.position, self.temperature = program, position, temperature
        prices = Prices(position[:-1], float(position[-1]))
        self.level = level
        if (program.item_high == 1).all():
            share = self._softmax(gains(program, prices) / temperature)
        else:
            share = self._logistic(prices)
        if weight > 1:
            share = share * weight
            self.weight, self.coupling = self.weight * weight, self.coupling / weight

        steps, blur = program.steps, _BLUR * temperature
        below, above = (
            steps.favoured(prices.counters - blur),
            steps.favoured(prices.counters + blur),
        )
        spare = (prices.counters + blur) * (above - below) - (steps.at(above) - steps.at(below))
        supply = below + np.clip(spare / (2 * blur), 0, above - below)
        self.counter_curvature = (above - below) / (2 * _BLUR)

        lack = program.threshold - float(share @ program.utility) if program.has_threshold else 0.0
        self.utility_is_free = program.has_threshold and (prices.utility > 0 or lack > 0)
        self.gradient: Floats = np.append(
            program.loads(share) - supply, lack if self.utility_is_free else 0.0
        )

    def _softmax(self, gain: Floats) -> Floats:
        program, optional = self.program, self.program.item_low == 0
        top = program.per_item(np.maximum, gain)
        top[optional] = np.maximum(top[optional], 0)
        gain -= top[program.item]
        share = np.exp(np.maximum(gain, -40, out=gain), out=gain)
        total = program.per_item(np.add, share) + optional * np.exp(-np.maximum(top, 0))
        share /= total[program.item]
        self.weight, self.coupling = share, np.ones(len(total))
        return share

    def _logistic(self, prices: Prices) -> Floats:
        """Each edge is taken on its own, above a level that keeps its item in range."""
        program = self.program
        gain = gains(program, prices) / self.temperature
        level = self.level
        if level is None:
            level = midpoints(respond(program, prices)) / self.temperature
        for _ in range(6):
            share: Floats = 0.5 + 0.5 * np.tanh(0.5 * (gain - level[program.item]))
            self.weight = share * (1 - share)
            total, slope = (
                program.per_item(np.add, share),
                program.per_item(np.add, self.weight) + 1e-9,
            )
            target = np.clip(total + level * slope, program.item_low, program.item_high)
            if np.abs(total - target).mean() < 2e-3:
                break
            level = level + np.clip((total - target) / slope, -2, 2)
        self.level = level
        self.coupling = np.where(
            (target == program.item_low) | (target == program.item_high), 1 / slope, 0
        )
        return share

    def newton_step(self) -> Floats:
        program, weight, coupling = self.program, self.weight, self.coupling
        family, cells = program.family, program.family.cells
        starts = np.append(program.first_edge, len(program))
        spread = sparse.csr_array((weight, program.cell, starts), shape=(len(coupling), cells))
        gathered = spread.T
        useful = weight * program.utility
        item_utility = program.per_item(np.add, useful)
        cell_weight = np.bincount(program.cell, weight, cells)
        mixed = family.transposed @ (
            gathered @ (coupling * item_utility) - np.bincount(program.cell, useful, cells)
        )
        pure = max(float(useful @ program.utility - (coupling * item_utility) @ item_utility), 0.0)
        if not self.utility_is_free:
            mixed, pure = np.zeros_like(mixed), 1.0

        damping = np.abs(self.gradient) / _STRIDE + 1e-3
        damping[-1] = (
            program.utility_scale * abs(self.gradient[-1]) / (10 * _STRIDE)
            + 1e-3 * program.utility_scale**2
        )
        diagonal = damping + np.append(self.counter_curvature, pure)

        def multiply(vector: Floats) -> Floats:
            charge = family.matrix @ vector[:-1]
            moved = cell_weight * charge - gathered @ (coupling * (spread @ charge))
            product: Floats = diagonal * vector
            product[:-1] += family.transposed @ moved + mixed * vector[-1]
            product[-1] += mixed @ vector[:-1]
            return product

        own = cell_weight - np.bincount(
            program.cell, weight * weight * coupling[program.item], cells
        )
        scaling = diagonal + np.append(family.transposed @ np.maximum(own, 0), 0)
        return self.temperature * _conjugate_gradients(multiply, self.gradient, scaling)


def midpoints(response: Response) -> Floats:
    """For each item, a gain between the edges that it takes and those that it leaves."""
    entry = np.where(np.isfinite(response.entry), response.entry, response.exit)
    return np.where(np.isfinite(response.exit), (entry + response.exit) / 2, entry)


def _conjugate_gradients(
    multiply: Callable[[Floats], Floats], target: Floats, scaling: Floats
) -> Floats:
    """A rough solution. SciPy's own takes longer to import than a small solve takes to run."""
    solution, residual = np.zeros_like(target), target.copy()
    direction = residual / scaling
    size = first_size = float(residual @ direction)
    for _ in range(_CG_STEPS):
        product = multiply(direction)
        if (curvature := float(direction @ product)) <= 0:
            break
        solution += size / curvature * direction
        residual -= size / curvature * product
        scaled = residual / scaling
        size, previous = float(residual @ scaled), size
        if size <= _CG_ACCURACY**2 * first_size:
            break
        direction = scaled + size / previous * direction
    return solution
