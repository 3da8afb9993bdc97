"""What every strategy offers to the search."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod

from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.incumbent import Goal, Incumbent
from ccmu_cli.solvers.search.strategies.tree import Branch, Tree
from ccmu_cli.solvers.search.whole_model import linear_bound


class Strategy(ABC):
    """Offers the incumbent assignments, or raises its bound or those of the tree's branches.

    It overrides `start`, `take_turn` or both. Each call does a limited amount of work, counted
    in steps or nodes so that a run can be repeated, and ends by the incumbent's deadline.
    """

    def __init__(self, incumbent: Incumbent, tree: Tree) -> None:
        self.incumbent, self.tree, self.program = incumbent, tree, incumbent.program

    @staticmethod
    @abstractmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        """Whether it is valid for this program, and worth running."""

    def start(self) -> None:  # noqa: B027
        """Called once, unless an earlier strategy has reached the goal."""

    def take_turn(self, branch: Branch) -> None:  # noqa: B027
        """Called in each round, for a branch that may still hold a cheaper assignment."""

    def _bound_by_whole_model(self) -> None:
        """Raises each open branch's bound by its whole LP. No weighted counter may have a cost."""
        for branch in self.tree.branches:
            if self.tree.is_open(branch):
                deadline = time.monotonic() + self.incumbent.seconds_left / 2
                branch.bound = max(branch.bound, linear_bound(branch.program, deadline))
                self.tree.update_bound()
