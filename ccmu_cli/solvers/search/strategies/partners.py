"""Anneals a program with partners, each set of them as one item, before each subproblem."""

from __future__ import annotations

import math

from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.local.bundles import BundleWalk, can_be_bundled
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.incumbent import Goal, Incumbent
from ccmu_cli.solvers.search.strategies.strategy import Strategy
from ccmu_cli.solvers.search.strategies.tree import Branch, Tree

_FIRST_ROUNDS, _GROWTH, _MOST_ROUNDS = 30, 12, 2000
"""The length of a run of annealing. The first is short, to have an answer soon."""


class Partners(Strategy):
    def __init__(self, incumbent: Incumbent, tree: Tree) -> None:
        super().__init__(incumbent, tree)
        self._walk = BundleWalk(self.program, tree.branches[0].relaxation.prices.utility)
        self._rounds = _FIRST_ROUNDS

    @staticmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        is_large = len(program) > sizes.ONE_SUBPROBLEM_EDGES
        return is_large and goal.rounds == math.inf and can_be_bundled(program)

    def start(self) -> None:
        if self.incumbent.best is None or self._is_large:
            self._run()
        if self._is_large:
            self._bound_by_whole_model()

    def take_turn(self, branch: Branch) -> None:
        if branch.hit_node_limit or self._is_large:
            self._run()

    @property
    def _is_large(self) -> bool:
        return len(self.program) > sizes.WHOLE_TIED_EDGES

    def _run(self) -> None:
        incumbent = self.incumbent
        if not incumbent.is_done:
            target = incumbent.bound + incumbent.tolerance / 2
            incumbent.offer(self._walk.run(self._rounds, target, incumbent.deadline))
        self._rounds = min(_GROWTH * self._rounds, _MOST_ROUNDS)
