"""Reports why there is no assignment, and the least loosening that would give one."""

from __future__ import annotations

import time
from dataclasses import replace

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.phrases import listing, number
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import STEP_KEYS
from ccmu_cli.model.rule import Conflict
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.rules.stable import Stable, is_stable
from ccmu_cli.solvers.infeasibility.bottleneck import Bottleneck
from ccmu_cli.solvers.infeasibility.loosening import least_loosening, lower_threshold
from ccmu_cli.solvers.search.any_assignment import find_assignment
from ccmu_cli.solvers.search.exact_search import Goal
from ccmu_cli.solvers.steps.sequence import steps_of, total_utility
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.steps.task import OrderedSteps, StepsReport
from ccmu_cli.tasks.steps.workspace import Workspace, hard_rules
from ccmu_cli.worker.task import Reporter

_WAY_OUT_SECONDS = 8
_NONE_IS_STABLE = (
    "There is no stable assignment. The rules other than 'stable' can all hold, "
    "but then some pair always blocks."
)


def explain_infeasible(space: Workspace[StepsReport], threshold: Threshold | None) -> None:
    """For a program that proved infeasible after the steps: by its threshold, or by its rules."""
    problem, report = space.translation.problem, space.report
    if report.threshold is None:
        explain_conflict(problem, threshold, space.reporter)
        return
    wanted = number(report.threshold, 15)
    if not all(step.proven for step in report.priorities if step.step != "utility"):
        cause = "Time ran out on" if report.stopped else "--gap stopped"
        report.reasons = [f"{cause} an earlier step, whose best leaves a utility below {wanted}."]
        return
    report.is_infeasible = True
    report.reasons = [f"No assignment meets the hard rules with a utility of {wanted}."]
    search = space.most_utility()
    if search.is_infeasible:
        explain_conflict(problem, threshold, space.reporter)
    elif search.best is not None:
        # The best utility found is a threshold that can be met, proven the most or not.
        most = total_utility(problem, space.translation.edges_of(search.best))
        keys = [f"'{STEP_KEYS[step]}'" for step in steps_of(problem)] + _keys(problem)
        rules = f"the rules, with {listing(keys, 12)}," if keys else "the rules"
        within = f"that {rules} allow" if search.is_optimal else f"found within {rules}"
        report.reasons = [
            f"The threshold is {wanted}, and the most utility {within} is {number(most, 15)}."
        ]
        report.loosening = [lower_threshold(report.threshold, most)]


def explain_conflict(
    problem: Problem,
    threshold: Threshold | None,
    reporter: Reporter[StepsReport],
    causes: list[str] | None = None,
    stuck: tuple[Translation, Ints] | None = None,
) -> None:
    """For hard rules that conflict. `stuck` is a maximum flow that falls short, if one is known."""
    report, keys = reporter.report, listing(_keys(problem), 12)
    unexplained = [
        f"No assignment meets all the hard rules at once{keys and f', among them {keys}'}."
    ]
    report.is_infeasible, report.reasons = True, causes or unexplained
    reporter.announce("looking for the cause")
    if bottleneck := None if causes else Bottleneck.find(problem, stuck):
        causes = bottleneck.reasons()
    report.reasons = causes or unexplained
    reporter.announce("looking for a way out")
    way_out = least_loosening(problem, threshold, Goal(0, reporter.deadline), bottleneck)
    report.reasons = (causes or way_out.causes) + way_out.obstacles or unexplained
    report.loosening = way_out.changes
    if not causes and is_stable(problem):
        reporter.announce("looking for the cause")
        if _holds_without_stability(problem, Goal(0, reporter.deadline)):
            report.reasons = [_NONE_IS_STABLE, *way_out.obstacles]


def _holds_without_stability(problem: Problem, goal: Goal) -> bool:
    others = tuple(rule for rule in problem.rules if not isinstance(rule, Stable))
    rules = hard_rules(OrderedSteps(replace(problem, rules=others), goal.seconds_left), True)
    return find_assignment(rules.program, goal).best is not None


def explain_rule_conflicts(
    problem: Problem,
    threshold: Threshold | None,
    reporter: Reporter[StepsReport],
    conflicts: list[Conflict],
) -> None:
    """The rules have named the cause, so the search for a way out is kept short."""
    report = reporter.report
    report.is_infeasible, report.reasons = True, [conflict.reason for conflict in conflicts]
    reporter.announce("looking for a way out")
    if not any(conflict.is_widespread for conflict in conflicts):
        goal = Goal(0, min(reporter.deadline, time.monotonic() + _WAY_OUT_SECONDS))
        report.loosening = least_loosening(problem, threshold, goal, None).changes


def _keys(problem: Problem) -> list[str]:
    """The keys of the hard rules that are not limits on counts."""
    keys = [key for key in problem.side_rules if key != "floor"]
    return [f"'{key}'" for key in keys + ["floor"] * isinstance(problem.floor, float)]
