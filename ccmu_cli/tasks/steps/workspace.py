"""The program that a task works on, as the ordered steps narrow it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ccmu_cli.model.arrays import Ints
from ccmu_cli.rules.stable import is_stable
from ccmu_cli.solvers.local.deferred_acceptance import deferred_acceptance
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.search.free_utility import close_utility_gap
from ccmu_cli.solvers.steps.sequence import total_utility
from ccmu_cli.solvers.steps.settled import Report, on_improvement
from ccmu_cli.solvers.translation.floors import FloorMeasure
from ccmu_cli.solvers.translation.settled_steps import with_floor
from ccmu_cli.solvers.translation.translate import translate
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.steps.task import StepsReport
from ccmu_cli.worker.task import AnyTask, Reporter

Report_co = TypeVar("Report_co", bound=StepsReport, covariant=True)


def hard_rules(task: AnyTask, merge_copies: bool) -> Translation:
    """The program of the problem's hard rules, among them a floor that is a number."""
    problem = task.problem
    translation = translate(problem, task.seed, merge=merge_copies)
    if is_stable(problem):
        translation = replace(translation, start=deferred_acceptance(problem, task.seed).edges)
    if isinstance(problem.floor, float):
        return with_floor(translation, FloorMeasure.usual(problem).least_totals(problem.floor))
    return translation


@dataclass
class Workspace(Generic[Report_co]):
    translation: Translation
    """The hard rules, and the steps that are settled so far."""
    goal: Goal
    reporter: Reporter[Report_co]
    start: Ints | None = None
    """An assignment that keeps those steps, as the problem's edges."""
    most: Search | None = None
    """The search for the most utility, once `most_utility` has run it."""
    step_gap: float = 0.0
    """Within this share of its bound, an ordered step may stop."""

    @property
    def report(self) -> Report_co:
        return self.reporter.report

    @property
    def exact_goal(self) -> Goal:
        return replace(self.goal, gap=0)

    def most_utility(self, goal: Goal | None = None, found: Report | None = None) -> Search:
        """Searches for the assignment with the most utility, on the first call only."""
        if self.most is not None:
            return self.most
        self.reporter.announce("finding the most utility")
        translation = self.translation
        on_better = on_improvement(translation, found) if found else None

        def changed(search: Search) -> None:
            bound = translation.pinned_utility - search.bound
            if is_new := math.isfinite(bound) and bound != self.report.utility_bound:
                self.report.utility_bound = bound
            if on_better:
                on_better(search)
            if is_new and not search.is_optimal:
                self.reporter.announce(self.report.phase)

        most = Search(translation.program.for_most_utility(), goal or self.exact_goal, changed)
        if self.start is not None:
            most.offer(translation.chosen_from(self.start))
        most.offer(translation.first_try)
        proven = [step.step for step in self.report.priorities if step.proven]
        if most.best is not None and "profile" in proven:
            # All assignments with one profile have the same total utility.
            most.raise_bound(most.cost)
        else:
            close_utility_gap(most.run())
        if most.best is not None and most.is_optimal:
            edges = translation.edges_of(most.best)
            self.report.max_utility = total_utility(translation.problem, edges)
        self.most = most
        return most

    def is_out_of_reach(self, program: IntegerProgram) -> bool:
        """Whether it is proven that no assignment meets the program's threshold."""
        most = self.most_utility()
        if most.best is not None and program.allows(most.best):
            return False
        return most.is_infeasible or -most.bound < program.threshold
