"""Dives for an assignment where rules limit or condition which platforms are open."""

from __future__ import annotations

from dataclasses import replace

from ccmu_cli.model.arrays import Floats, Mask
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.local.diving import Dive, conditional_minimums, flags_of
from ccmu_cli.solvers.lp.linked_model import has_closing_flags
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.lp.rounding import round_assignment
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.search.incumbent import Goal
from ccmu_cli.solvers.search.strategies.strategy import Strategy
from ccmu_cli.solvers.search.strategies.tree import Branch

_TIE_BREAK = 1e-3
"""The weight of utility beside the smallest step of a cost."""


class Dives(Strategy):
    @staticmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        if program.weighted is None or len(program) <= sizes.ONE_SUBPROBLEM_EDGES:
            return False
        return bool(flags_of(program).any() or conditional_minimums(program).any())

    def start(self) -> None:
        """The first dive follows the edges' own costs, or their utility if it must be reached."""
        program = self.program
        has_flags_to_close = program.market is None and has_closing_flags(program)
        if self.incumbent.best is None or has_flags_to_close:
            self._dive(self._tie_break() + (0 if program.has_threshold else program.cost))
        if has_flags_to_close and program.weighted and not program.weighted.has_costs:
            # The other LPs spread the items over all the platforms, however few may open.
            self._bound_by_whole_model()

    def take_turn(self, branch: Branch) -> None:
        """The second follows the weighted LP's solution."""
        if branch.rounds == 0 and (x := branch.relaxation.x) is not None:
            self._dive(self._tie_break() - self.program.step_range[0] * x)

    def _tie_break(self) -> Floats:
        program = self.program
        return -_TIE_BREAK * program.step_range[0] / program.utility_scale * program.utility

    def _dive(self, cost: Floats) -> None:
        bare = replace(self.program.for_most_utility(), cost=cost)
        if bare.weighted is not None:
            bare = bare.keep_counters(bare.family.laminar_part())
            dive = Dive(bare)
            if (chosen := dive.run(self.incumbent.deadline)) is not None:
                self.incumbent.offer(chosen)
                self._even_out(dive, chosen)

    def _even_out(self, dive: Dive, chosen: Mask) -> None:
        """A dive ignores the counters' costs. This minimises them over what it has left open."""
        if self.incumbent.is_done or not self.program.steps.slopes.any():
            return
        free = dive.undecided(chosen)
        inner = replace(self.program, weighted=None).restrict(free, chosen)
        relaxation = relax(inner)
        if relaxation is None or relaxation.x is None:
            return
        if (rounded := round_assignment(inner, relaxation.x)) is not None:
            self.incumbent.offer(expand(free, chosen, rounded))
