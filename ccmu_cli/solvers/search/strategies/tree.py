"""The branches of a search. Between them they hold every assignment of the program."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ccmu_cli.solvers.lp.count_relaxation import CountRelaxation, is_dense_with_counts, rough_prices
from ccmu_cli.solvers.lp.relaxation import Relaxation, relax
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.incumbent import Incumbent


@dataclass(eq=False)
class Branch:
    program: IntegerProgram
    relaxation: Relaxation
    bound: float
    rounds: int = 0
    """How many of its subproblems have been searched."""
    is_exhausted: bool = False
    """A subproblem with all its edges was solved, and found nothing cheaper."""
    hit_node_limit: bool = False
    """Its last subproblem stopped at the limit on nodes."""


class Tree:
    def __init__(self, incumbent: Incumbent) -> None:
        """It starts as the root alone, or empty if the LP is not solved yet."""
        self._incumbent, root = incumbent, incumbent.tightest
        self.branches = [] if root is None else [Branch(incumbent.program, root, root.bound)]

    def split(self, parent: Branch, *parts: IntegerProgram) -> None:
        """Replaces a branch by programs that share out its assignments. Solves and rounds each."""
        children = []
        for part in parts:
            if self._incumbent.is_done:
                return
            relaxation = None
            if parent.relaxation.weighted_prices is not None and is_dense_with_counts(part):
                relaxation = CountRelaxation(part, rough_prices(part)).solve(
                    self._incumbent.deadline
                )
            relaxation = relaxation or relax(part, parent.relaxation.hint_for(part))
            if relaxation is not None:
                self._incumbent.round(part, relaxation)
                children.append(Branch(part, relaxation, max(relaxation.bound, parent.bound)))
        self.branches = [branch for branch in self.branches if branch is not parent] + children
        self.update_bound()

    def update_bound(self) -> None:
        bounds = (branch.bound for branch in self.branches)
        self._incumbent.raise_bound(min(bounds, default=math.inf))

    def is_open(self, branch: Branch) -> bool:
        """Whether the branch is still worth searching, and there is time for it."""
        incumbent = self._incumbent
        is_closed = branch.is_exhausted or incumbent.is_within_gap(branch.bound)
        return not is_closed and not incumbent.is_done and incumbent.seconds_left > 0

    def next_branch(self) -> Branch | None:
        """The open branch that has had the fewest rounds; None when the search is over."""
        if sum(branch.rounds for branch in self.branches) >= self._incumbent.goal.rounds:
            return None
        open_branches = filter(self.is_open, self.branches)
        return min(open_branches, key=lambda branch: (branch.rounds, branch.bound), default=None)
