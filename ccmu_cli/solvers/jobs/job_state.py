"""The worker's state during a job. It reports each better assignment and bound to the parent."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.phrases import shortest_near
from ccmu_cli.solvers.jobs.job import Job, Send, Snapshot
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.translation import Translation, translate
from ccmu_cli.solvers.search.exact_search import Goal, Search


@dataclass
class JobState:
    job: Job
    goal: Goal
    send: Send
    snapshot: Snapshot = field(default_factory=Snapshot)
    most: Search | None = None
    """The search for the most utility, once `reach` has made it."""
    _sent: Mask | None = None

    @cached_property
    def translation(self) -> Translation:
        return translate(self.job.problem, self.job.seed)

    @property
    def exact_goal(self) -> Goal:
        return replace(self.goal, gap=0)

    def announce(self, phase: str) -> None:
        self.snapshot.phase = phase
        self.send(self.snapshot)

    def reach(self) -> Search:
        if self.most is None:
            self.announce("finding the most utility")
            self.most = Search(self.translation.program.for_most_utility(), self.exact_goal).run()
            if self.most.best is not None and self.most.is_optimal:
                utilities = self.job.problem.edges.utility[
                    self.translation.edges_of(self.most.best)
                ]
                self.snapshot.max_utility = math.fsum(utilities.tolist())
        return self.most

    def search(self, program: IntegerProgram) -> Search:
        """One whose assignments, bounds and prices are the job's."""
        return Search(program, self.goal, self._follow)

    def report(self, phase: str, best: Mask | None, bound: float, is_optimal: bool) -> None:
        snapshot = self.snapshot
        if best is not None and best is not self._sent:
            self._sent = best
            snapshot.edges = self.translation.edges_of(best)
            snapshot.cost = self.translation.program.cost_of(best)
        snapshot.is_optimal = is_optimal
        snapshot.bound = bound if math.isfinite(bound) else None
        self.announce(phase)

    def _follow(self, search: Search) -> None:
        snapshot, root = self.snapshot, search.root
        if root is not None and snapshot.prices is None:
            if root.x is not None:
                snapshot.lp_bound = shortest_near(root.response.bound, 2 * root.response.noise)
            snapshot.utility_price = root.prices.utility
            snapshot.prices = np.zeros(len(self.job.problem.counters))
            snapshot.prices[self.translation.counter] = root.prices.counters
        self.report(search.phase, search.best, search.bound, search.is_optimal)
