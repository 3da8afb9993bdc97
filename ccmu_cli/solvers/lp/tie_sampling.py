"""Keeps only a sample of tied edges in a subproblem, as ties stall the simplex method.

Noise on the gains spreads the items over their tied edges in about the right numbers. Most
items can then stay fixed, and the simplex method needs only a sample to even the counts out.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.model.arrays import Mask
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import Response, respond

_EDGES_PER_COUNTER = 4
LEAST_TIES = 8000


@dataclass
class TieSample:
    noisy: IntegerProgram
    chosen: Mask
    size: int
    ties: int
    noise: float
    """A smaller loss may come from the error in the prices."""

    @classmethod
    def of(cls, response: Response, width: float) -> TieSample | None:
        program, ties = response.program, int(np.count_nonzero(response.regret <= width))
        size = _EDGES_PER_COUNTER * len(program.steps) + 500
        if ties < max(3 * size, LEAST_TIES):
            return None
        # Gumbel noise draws each edge with the weight that the estimate gave it.
        noise = np.random.RandomState(0).gumbel(-np.euler_gamma, 1, len(program)) * width / 5
        noisy = replace(program, cost=program.cost - noise)
        return cls(noisy, respond(noisy, response.prices).chosen, size, ties, width)

    @property
    def is_partial(self) -> bool:
        return self.size < self.ties / 2

    def draw(self, response: Response) -> Mask:
        """The closest calls, and the items that the prices show to be fixed wrongly."""
        program = response.program
        regret = respond(self.noisy, response.prices).regret
        loss = program.per_item(
            np.add, response.gain * (response.chosen.astype(float) - self.chosen)
        )
        is_wrong = loss > max(np.sort(loss)[-min(self.size, len(loss))], self.noise)
        drawn: Mask = (response.chosen != self.chosen) & is_wrong[program.item]
        drawn |= regret <= np.partition(regret, self.size)[self.size]
        self.noise = 1e-9 * program.step_range[0]
        self.size += self.size // 2
        return drawn
