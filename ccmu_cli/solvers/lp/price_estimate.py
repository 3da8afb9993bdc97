"""Estimates the prices, as a hint for the exact methods.

Damped Newton steps climb the smoothed bound as its temperature falls. At each temperature,
items with a clear favourite are fixed, so the later steps touch few edges.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.lp.smoothed_bound import Smoothed
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import Prices, Response, respond

_COOLING = 3.0
_LEVELS = 14
_HEATINGS = 4
_SAMPLE = 8
_SAMPLED_EDGES = 50_000
_ATTEMPTS = 5
_NEWTON_STEPS = 8
_HORIZON = 12.0
"""In temperatures: an edge with more regret than this has next to no weight."""
_WIDTH = 5.0
"""In temperatures: the regret within which an edge counts as undecided."""
_SETTLED = 0.03
"""In temperatures for each counter: a step that promises less ends the climb."""


@dataclass(frozen=True)
class Estimate:
    prices: Prices
    error: float
    """How far off the prices are likely to be."""


def estimate_prices(program: IntegerProgram) -> Estimate:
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


def _first_guess(program: IntegerProgram) -> tuple[Prices, float]:
    """One price for each level of counters, at which it holds about the edges needed."""
    steps = program.steps
    top = (
        float(np.abs(program.per_item(np.maximum, program.utility)).mean()) or program.utility_scale
    )
    pairs = max(program.item_low.sum(), min(program.threshold / top, program.item_high.sum()), 1)
    degree, depth = program.counter_degree, program.family.depth
    counters = np.zeros(len(steps))
    for level in np.unique(depth):
        places = pairs * degree[depth == level].sum() / len(program)
        counters[depth == level] = _common_price(steps.take(depth == level), places)

    charge = float(np.abs(program.family.matrix @ counters).mean())
    scale = max(charge, float(program.cost.std()), program.step_range[0])
    return Prices(counters, scale / top if program.has_threshold else 0.0), scale / 8


def _common_price(steps: CostSteps, places: float) -> Floats:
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
    program: IntegerProgram, prices: Prices, temperature: float, weight: int = 1
) -> tuple[Prices, bool]:
    """Newton's method at one temperature. Also says whether it converged."""
    if not len(program):
        return prices, True
    point = Smoothed(program, np.append(prices.counters, prices.utility), temperature, weight)
    settled = False
    for _ in range(_NEWTON_STEPS):
        step = point.newton_step()
        rise = float(point.gradient @ step)
        length = 1.0
        for _ in range(4):
            trial = Smoothed(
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
