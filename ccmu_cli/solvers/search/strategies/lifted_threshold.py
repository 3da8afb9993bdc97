"""If all utilities are multiples of one number, the threshold rounds up to a multiple."""

from __future__ import annotations

from dataclasses import replace

from ccmu_cli.solvers.program.divisors import lifted_threshold
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.incumbent import Goal
from ccmu_cli.solvers.search.strategies.strategy import Strategy

_LEAST_RISE = 0.01
"""In the smallest steps of a cost. A smaller rise of the bound is not worth another LP."""


class LiftedThreshold(Strategy):
    @staticmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        return program.has_threshold

    def start(self) -> None:
        threshold = lifted_threshold(self.program)
        for branch in self.tree.branches:
            lifted, x = replace(branch.program, threshold=threshold), branch.relaxation.x
            is_met = x is not None and x @ lifted.utility >= threshold
            rise = branch.relaxation.prices.utility * (threshold - branch.program.threshold)
            is_negligible = 0 < rise < _LEAST_RISE * lifted.step_range[0]
            if is_met or is_negligible or threshold == branch.program.threshold:
                branch.program = lifted
            else:
                self.tree.split(branch, lifted)
