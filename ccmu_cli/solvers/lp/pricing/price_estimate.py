"""Estimates the prices, as a hint for the exact methods.

Damped Newton steps climb the smoothed bound as its temperature falls. At each temperature,
items with a clear favourite are fixed, so the later steps touch few edges. With scaling alone,
in place of these steps, 100,000 edges take at least five times as long.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.lp.pricing.first_prices import (
    SAMPLE,
    can_be_sampled,
    cooled,
    dense_prices,
    first_guess,
    is_all_ties,
    near_the_cheapest,
    sample_of,
)
from ccmu_cli.solvers.lp.pricing.price_scaling import scale_prices
from ccmu_cli.solvers.lp.pricing.shortlist import first_shortlist, is_dense
from ccmu_cli.solvers.lp.pricing.smoothed_bound import BLUR, Smoothed
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import Prices, Response, respond

_COOLING = 3.0
_LEVELS = 14
_HEATINGS = 4
_DENSE_HEATS = (1, 1, 1 / 2, 1 / 2, 1 / 2, 1 / 4, 1 / 4, 1 / 4, 1 / 8, 1 / 8)
"""After scaling at these shares of the temperature, one round of flows is usually enough."""
_ATTEMPTS = 5
_NEWTON_STEPS = 8
_HORIZON = 12.0
"""In temperatures: an edge with more reduced cost than this has next to no weight."""
_WIDTH = 5.0
"""In temperatures: the reduced cost within which an edge counts as undecided."""
_SETTLED = 0.03
"""Newton's method stops when a step would gain less, in temperatures for each counter."""


@dataclass(frozen=True)
class Estimate:
    prices: Prices
    error: float
    """How far off the prices are likely to be."""
    response: Response | None = None
    """The response to these prices, if known, as it is costly to compute in a large program."""

    @property
    def temperature(self) -> float:
        """At which `cooled_by_newton` ended."""
        return self.error / _WIDTH

    def response_of(self, program: IntegerProgram) -> Response:
        if self.response is not None and self.response.program is program:
            return self.response
        return respond(program, self.prices)


def estimate_prices(program: IntegerProgram, cheapest: Prices | None = None) -> Estimate:
    """`cheapest` are the prices without the threshold, if that is known to bind only a little."""
    prices, temperature = first_guess(program)
    if is_dense(program):
        if not program.has_threshold and program.family.is_laminar:
            return rough_estimate(program, prices, temperature)
        prices = dense_prices(program, prices, temperature)
        program = first_shortlist(program, prices)
    elif can_be_sampled(program):
        if is_all_ties(program):
            prices, temperature = cooled(program, prices, temperature)
            return Estimate(prices, _WIDTH * temperature)
        if cheapest is not None:
            prices, temperature = near_the_cheapest(program, cheapest, temperature)
        elif program.has_threshold:
            part = sample_of(program, SAMPLE)
            for _ in range(2):
                prices, _ = _climb(part, prices, temperature, weight=SAMPLE)
            temperature /= 2
        else:
            for heat in (3, 1):
                prices = scale_prices(program, prices, heat * temperature)
            temperature /= 2
    return cooled_by_newton(program, prices, temperature)


def cooled_by_newton(
    program: IntegerProgram,
    prices: Prices,
    temperature: float,
    levels: int = _LEVELS,
    accuracy: float = _SETTLED,
) -> Estimate:
    """Cools until few edges are undecided, for at most so many levels of temperature."""
    # A flow with no threshold copes with more undecided edges than the simplex method does.
    is_flow = not program.has_threshold and program.family.is_laminar and can_be_sampled(program)
    few = 400 + (
        3 * len(program.steps)
        if is_flow
        else min(len(program.steps) / 2, sizes.FEW_UNDECIDED_EDGES)
    )
    response, previous = respond(program, prices), None
    undecided: list[int] = []
    # Where counters cross, ties are sampled later, so more cooling must set near ties apart.
    heatings, least_levels = 0, 3 if program.family.is_laminar else 6
    while True:
        response, settled = _settle(response, temperature, accuracy)
        if not settled and not undecided and heatings < _HEATINGS:
            # The prices have far to go, and a step is only a few temperatures long.
            temperature, heatings = temperature * _COOLING**2, heatings + 1
            continue
        prices = response.prices
        undecided.append(int(np.count_nonzero(response.reduced_cost <= _WIDTH * temperature)))
        small = undecided[-1] <= few
        only_ties = len(undecided) > least_levels and undecided[-1] > max(
            0.85 * undecided[-2], 0.7 * undecided[-3]
        )
        if small or only_ties or not settled or len(undecided) == levels:
            break
        relevant = response.reduced_cost <= _HORIZON * temperature
        if np.count_nonzero(relevant) < len(relevant) / 2:
            program = program.restrict(relevant, response.chosen)
        ahead = _extrapolate(previous or prices, prices, 1 / _COOLING)
        response, previous = respond(program, ahead), prices
        temperature /= _COOLING

    cold = _extrapolate(previous or prices, prices, 1 / (_COOLING - 1))
    improved = respond(program, cold).bound > response.bound
    return Estimate(cold if improved else prices, _WIDTH * temperature)


def rough_estimate(program: IntegerProgram, prices: Prices, temperature: float) -> Estimate:
    """By scaling alone. In a dense flow, Newton's method is slower than exact rounds."""
    prices = dense_prices(program, prices, temperature)
    if not is_all_ties(program):
        listed = first_shortlist(program, prices)
        for heat in _DENSE_HEATS:
            prices = scale_prices(listed, prices, heat * temperature)
    return Estimate(prices, _HORIZON * temperature)


def _settle(response: Response, temperature: float, accuracy: float) -> tuple[Response, bool]:
    """Runs Newton's method over the edges of low reduced cost, with the other edges fixed.

    It repeats with more edges if the new prices put many fixed ones in doubt. Also returns whether
    Newton's method converged.
    """
    program = response.program
    near = np.zeros(len(program), dtype=bool)
    for _ in range(_ATTEMPTS):
        near |= response.reduced_cost <= _HORIZON * temperature
        assumed = response.chosen
        inner = program.restrict(near, assumed)
        prices, settled = _climb(inner, response.prices, temperature, accuracy=accuracy)
        response = respond(program, prices)
        close = response.reduced_cost <= _WIDTH * temperature
        missed = np.count_nonzero((close | (response.chosen != assumed)) & ~near)
        if settled and missed <= 0.02 * np.count_nonzero(close):
            break
    return response, settled


def _extrapolate(previous: Prices, latest: Prices, further: float) -> Prices:
    """Predicts the prices at the next temperature by linear extrapolation from the last two."""
    counters = latest.counters + further * (latest.counters - previous.counters)
    return Prices(counters, max(latest.utility + further * (latest.utility - previous.utility), 0))


def _climb(
    program: IntegerProgram,
    prices: Prices,
    temperature: float,
    weight: int = 1,
    accuracy: float = _SETTLED,
) -> tuple[Prices, bool]:
    """Newton's method at one temperature. Also says whether it converged."""
    if not len(program):
        return prices, True
    # A counter with no edge is left out, if its price is well clear of its two nearest steps.
    least, most = program.steps.prices_holding(np.zeros(len(program.steps), dtype=np.int64))
    counters, blur = prices.counters.copy(), BLUR * temperature
    program, live = program.compacted((counters - blur < least) | (counters + blur > most))
    point = Smoothed(program, np.append(prices.counters[live], prices.utility), temperature, weight)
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
        if settled := rise <= accuracy * temperature * (len(program.steps) + 1):
            break
    counters[live] = point.position[:-1]
    return Prices(counters, float(point.position[-1])), settled
