"""A workspace that follows a search, and reports each better assignment, bound and price."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.phrases import shortest_near
from ccmu_cli.solvers.lp.relaxation import Relaxation
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.search.free_utility import add_free_utility
from ccmu_cli.solvers.steps.settled import Settled
from ccmu_cli.tasks.solve.report import SolveReport
from ccmu_cli.tasks.steps.workspace import Workspace
from ccmu_cli.worker.task import Reporter


@dataclass
class SolveState(Workspace[SolveReport]):
    proves_utility: bool = False
    """Whether to search on until the most utility at the least cost is proven."""
    _reported_best: Mask | None = None
    _reported_root: Relaxation | None = None

    @classmethod
    def silent(cls, settled: Settled, goal: Goal) -> SolveState:
        """For a solve inside another task. Its report is not sent to the parent."""
        return cls(settled.translation, goal, Reporter(SolveReport(), goal.deadline), settled.edges)

    def search(self, program: IntegerProgram) -> Search:
        """A search whose assignments, bounds and prices go into the report."""
        return Search(program, self.goal, self._follow)

    def raise_utility(self, search: Search, most: Search | None = None) -> None:
        self.report.has_most_utility = add_free_utility(search, most, self.proves_utility)

    def announce_best(self, phase: str, best: Mask | None, bound: float, is_optimal: bool) -> None:
        report = self.report
        if best is not None and best is not self._reported_best:
            self._reported_best = best
            report.edges = self.translation.edges_of(best)
            report.cost = self.translation.program.cost_of(best)
        report.is_optimal = is_optimal
        report.bound = bound if math.isfinite(bound) else None
        self.reporter.announce(phase)

    def _follow(self, search: Search) -> None:
        report, root, priced = self.report, search.root, search.priced
        if priced is not None and (root is None or root.x is None or priced.bound > root.bound):
            root = priced
        if root is not None and root is not self._reported_root:
            self._reported_root, report.rule_prices = root, []
            if root.weighted_prices is not None and (weighted := search.program.weighted):
                columns = weighted.rule, weighted.source, weighted.subject, root.weighted_prices
                is_priced = (weighted.rule >= 0) & (root.weighted_prices != 0)
                report.rule_prices = list(
                    zip(*(c[is_priced].tolist() for c in columns), strict=True)
                )
            if root.x is not None or root is priced:
                report.lp_bound = shortest_near(root.response.bound, 2 * root.response.noise)
            report.utility_price = root.prices.utility
            report.prices, report.place_prices = self.translation.prices_of(root.prices.counters)
        self.announce_best(search.phase, search.best, search.bound, search.is_optimal)
