"""The bound at a temperature τ, with its gradient and Newton step.

Each item spreads itself over its edges in proportion to exp(gain/τ), and each counter
averages its choice over nearby prices, so the bound is smooth in the prices.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import Prices, gains, respond

_STRIDE = 3.0
"""In temperatures: about how far damping lets one price move in a step."""
BLUR = 2.0
"""In temperatures: how far to each side a counter averages."""
_CG_STEPS, _CG_ACCURACY = 25, 0.1


@dataclass(frozen=True)
class Shares:
    """How the items spread over their edges.

    A small rise d in the gains adds weight·(d − coupling·Σ weight·d) to the shares, with the sum
    over each item's edges.
    """

    share: Floats
    weight: Floats
    coupling: Floats
    level: Floats | None = None

    @classmethod
    def of(cls, program: IntegerProgram, gain: Floats, level: Floats | None) -> Shares:
        """Gains are in temperatures. Items with several places need a guess at their levels."""
        return cls._softmax(program, gain) if level is None else cls._logistic(program, gain, level)

    @classmethod
    def _softmax(cls, program: IntegerProgram, gain: Floats) -> Shares:
        optional = program.item_low == 0
        top = program.per_item(np.maximum, gain)
        top[optional] = np.maximum(top[optional], 0)
        gain -= np.repeat(top, program.degree)
        share = np.exp(np.maximum(gain, -40, out=gain), out=gain)
        total = program.per_item(np.add, share) + optional * np.exp(-np.maximum(top, 0))
        share /= np.repeat(total, program.degree)
        return cls(share, share, np.ones(len(total)))

    @classmethod
    def _logistic(cls, program: IntegerProgram, gain: Floats, level: Floats) -> Shares:
        """Each edge's share is a logistic function of its gain minus a level set for its item.

        The levels are adjusted so that each item's shares add up to a count in its range.
        """
        # Single precision is quicker, and enough once the first levels are taken off.
        half, first = (0.5 * (gain - level[program.item])).astype(np.float32), level
        for _ in range(6):
            moved = np.repeat((0.5 * (level - first)).astype(np.float32), program.degree)
            share = 0.5 + 0.5 * np.tanh(half - moved)
            weight = share * (1 - share)
            total, slope = program.per_item(np.add, share), program.per_item(np.add, weight) + 1e-9
            target = np.clip(total + level * slope, program.item_low, program.item_high)
            if np.abs(total - target).mean() < 2e-3:
                break
            level = level + np.clip((total - target) / slope, -2, 2)
        is_held = (target == program.item_low) | (target == program.item_high)
        coupling = np.where(is_held, 1 / slope.astype(float), 0)
        return cls(share.astype(float), weight.astype(float), coupling, level)


class Smoothed:
    """The gradient and curvature at a position: the counters' prices, then that of utility."""

    weight: Floats
    coupling: Floats

    def __init__(
        self,
        program: IntegerProgram,
        position: Floats,
        temperature: float,
        weight: int,
        level: Floats | None = None,
    ) -> None:
        position[-1] = max(position[-1], 0.0)
        self.program, self.position, self.temperature = program, position, temperature
        prices = Prices(position[:-1], float(position[-1]))
        if level is None and (program.item_high != 1).any():
            level = respond(program, prices).midpoints / temperature
        shares = Shares.of(program, gains(program, prices) / temperature, level)
        share, self.level = shares.share, shares.level
        self.weight, self.coupling = shares.weight, shares.coupling
        if weight > 1:
            share = share * weight
            self.weight, self.coupling = self.weight * weight, self.coupling / weight

        steps, blur = program.steps, BLUR * temperature
        below, above = (
            steps.favoured(prices.counters - blur),
            steps.favoured(prices.counters + blur),
        )
        spare = (prices.counters + blur) * (above - below) - (steps.at(above) - steps.at(below))
        supply = below + np.clip(spare / (2 * blur), 0, above - below)
        self.counter_curvature = (above - below) / (2 * BLUR)

        lack = program.threshold - float(share @ program.utility) if program.has_threshold else 0.0
        self.utility_is_free = program.has_threshold and (prices.utility > 0 or lack > 0)
        self.gradient: Floats = np.append(
            program.loads(share) - supply, lack if self.utility_is_free else 0.0
        )

    def newton_step(self) -> Floats:
        program, weight, coupling = self.program, self.weight, self.coupling
        family, spread = program.family, program.by_cell(weight)
        gathered, holds, held = spread.T, family.single, family.single.T
        useful = weight * program.utility
        item_utility = program.per_item(np.add, useful)
        cell_weight = gathered @ np.ones(len(coupling), dtype=np.float32)
        centred = weight * np.repeat(coupling * item_utility, program.degree) - useful
        mixed = program.loads(centred)
        pure = max(float(useful @ program.utility - (coupling * item_utility) @ item_utility), 0.0)
        if not self.utility_is_free:
            mixed, pure = np.zeros_like(mixed), 1.0

        damping = np.abs(self.gradient) / _STRIDE + 1e-3
        damping[-1] = (
            program.utility_scale * abs(self.gradient[-1]) / (10 * _STRIDE)
            + 1e-3 * program.utility_scale**2
        )
        diagonal = damping + np.append(self.counter_curvature, pure)

        single_coupling = coupling.astype(np.float32)

        def multiply(vector: Floats) -> Floats:
            charge = holds @ vector[:-1].astype(np.float32)
            moved = cell_weight * charge - gathered @ (single_coupling * (spread @ charge))
            product: Floats = diagonal * vector
            product[:-1] += held @ moved + mixed * vector[-1]
            product[-1] += mixed @ vector[:-1]
            return product

        own = cell_weight - program.by_cell(spread.data**2).T @ single_coupling
        scaling = diagonal + np.append(held @ np.maximum(own, 0), 0)
        return self.temperature * conjugate_gradients(multiply, self.gradient, scaling)


def conjugate_gradients(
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
