"""Narrows a program towards the assignments that tie with a best one on cost and utility."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.model.arrays import Ints, Mask, is_all_zero
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, IntegerProgram
from ccmu_cli.solvers.program.prices import optimal_face


@dataclass(frozen=True)
class Face:
    """A program that allows every tied assignment.

    Where the LP's prices alone hold the cost or the utility, it has no costs or no threshold.
    """

    program: IntegerProgram
    best: Mask
    edge: Ints
    """The whole program's edge for each of this one's."""
    fixed: Ints
    """The whole program's edges that every tied assignment has."""

    @classmethod
    def around(cls, program: IntegerProgram, best: Mask) -> Face:
        least = NO_THRESHOLD if is_all_zero(program.utility) else program.utility_of(best)
        program = replace(program, threshold=least, market=None)
        face = cls(program, best, np.arange(len(program)), np.zeros(0, dtype=np.int64))
        if program.meetings:
            return face
        return face._with_utility_held()._with_cost_held()._with_utility_held()

    @property
    def has_costs(self) -> bool:
        program = self.program
        has_rule_costs = program.meetings or (program.weighted and program.weighted.has_costs)
        steps = program.steps
        is_sloped = steps.slope_above(steps.low).any() or steps.slope_above(steps.high).any()
        return bool(has_rule_costs or is_sloped or program.cost.any())

    def is_tied(self, chosen: Mask) -> bool:
        program, best = self.program, self.best
        if not program.allows(chosen):
            return False
        extra_cost = program.cost_of(chosen) - program.cost_of(best)
        extra_utility = program.utility_of(chosen) - program.utility_of(best)
        has_same_utility = not program.has_threshold or extra_utility <= program.utility_slack(best)
        return has_same_utility and abs(extra_cost) <= program.tolerance(best)

    def _with_utility_held(self) -> Face:
        program = self.program
        if not program.has_threshold or not len(program):
            return self
        priced = replace(program.with_edge_costs(-program.utility), threshold=NO_THRESHOLD)
        face, is_held = self._narrowed(priced)
        if not is_held:
            return face
        return replace(face, program=replace(face.program, threshold=NO_THRESHOLD))

    def _with_cost_held(self) -> Face:
        program = self.program
        if not self.has_costs or not len(program):
            return self
        face, is_held = self._narrowed(replace(program, threshold=NO_THRESHOLD))
        if not is_held and program.has_threshold and len(face.program):
            face, is_held = face._narrowed(face.program)
        if not is_held or (program.weighted and program.weighted.has_costs) or program.wishes:
            return face
        return replace(face, program=face.program.with_edge_costs(np.zeros(len(face.program))))

    def _narrowed(self, priced: IntegerProgram) -> tuple[Face, bool]:
        """Drops what would make `priced` dearer than the best. True if the rest all cost that."""
        root, best = relax(priced), self.best
        if root is None:
            return self, False
        response, tolerance = root.response, priced.tolerance(best)
        above_bound = max(priced.cost_of(best) - response.bound, 0)
        spare = above_bound + tolerance + response.noise
        free = response.within(spare) | (best != response.chosen)
        program = self.program.restrict(free, best)
        is_tight = above_bound <= tolerance
        if free.any():
            inner = optimal_face(response, free, best, spare)
            program = program.with_ranges(inner.steps.low, inner.steps.high)
            if is_tight:
                program = replace(program, item_low=inner.item_low, item_high=inner.item_high)
        fixed = np.append(self.fixed, self.edge[best & ~free])
        face = Face(program, best[free], self.edge[free], fixed)
        return face, is_tight and not response.prices.utility
