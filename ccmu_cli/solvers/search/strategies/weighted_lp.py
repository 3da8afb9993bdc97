"""Tightens each branch's LP with the rows of the weighted counters, which the root leaves out."""

from __future__ import annotations

import time

from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.lp.weighted_relaxation import tighten
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.incumbent import Goal
from ccmu_cli.solvers.search.strategies.partners import Partners
from ccmu_cli.solvers.search.strategies.strategy import Strategy


class WeightedLP(Strategy):
    @staticmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        if Partners.supports(program, goal):
            return False
        return program.weighted is not None and len(program) > sizes.ONE_SUBPROBLEM_EDGES

    def start(self) -> None:
        incumbent, branches = self.incumbent, self.tree.branches
        for branch in branches:
            if branch.relaxation.weighted_prices is None and not incumbent.is_done:
                deadline = time.monotonic() + incumbent.seconds_left / 2
                branch.relaxation = tighten(branch.program, branch.relaxation, deadline)
                branch.bound = max(branch.bound, branch.relaxation.bound)
                incumbent.round(branch.program, branch.relaxation)
                self.tree.update_bound()
        is_unsplit = len(branches) == 1 and len(branches[0].program.steps) == len(
            self.program.steps
        )
        if is_unsplit:
            incumbent.set_tightest(branches[0].relaxation)
