"""Tests the hard rules, then settles the ordered steps and the most utility, and reports each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.result import Step
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.solvers.flow.max_flow import stuck_flow
from ccmu_cli.solvers.infeasibility.local_causes import local_causes
from ccmu_cli.solvers.search.exact_search import Goal
from ccmu_cli.solvers.steps.sequence import STEP_SHARE, settle_steps, total_utility
from ccmu_cli.solvers.steps.settled import OpenGap, Report, Settled
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.claims import confirm_step
from ccmu_cli.tasks.steps.infeasible import (
    explain_conflict,
    explain_infeasible,
    explain_rule_conflicts,
)
from ccmu_cli.tasks.steps.stable_start import report_as_settled, stable_start
from ccmu_cli.tasks.steps.task import MostUtility, OrderedSteps, StepsReport
from ccmu_cli.tasks.steps.workspace import Workspace, hard_rules
from ccmu_cli.worker.task import AnyTask, Reporter

_FINAL_SHARE = 0.95
"""The share of the remaining time for a step that no other work follows."""
_PERCENTAGE_SHARE = 0.35
"""The share for the most utility when only a percentage of it is needed. The cost gets the rest."""
_EXACT_SHARE = 0.2
"""The share of the time in which the most utility ignores a gap that nobody asked for."""
_PHASES: dict[Step, str] = {
    "most": "placing as many as possible",
    "floor": "raising the floor",
    "profile": "improving the profile",
    "utility": "finding the most utility",
}


def find_best_steps(task: OrderedSteps, reporter: Reporter[StepsReport]) -> None:
    if _settled_by_strict_ranks(task, None, reporter):
        # This task does not ask for the last of them, the most utility.
        del reporter.report.priorities[-1:]
    elif translation := screen_hard_rules(task, None, reporter):
        space = Workspace(translation, Goal(0, reporter.deadline), reporter)
        settle(space, None, with_utility=False, is_final=True)


def find_most_utility(task: MostUtility, reporter: Reporter[StepsReport]) -> None:
    threshold, report = task.threshold, reporter.report
    if _settled_by_strict_ranks(task, threshold, reporter):
        return
    if not (translation := screen_hard_rules(task, threshold, reporter)):
        return
    space = Workspace(translation, Goal(0, reporter.deadline), reporter)

    def found(phase: str, edges: Ints) -> None:
        report.utility_found = total_utility(task.problem, edges)
        reporter.announce(phase)

    is_settled = settle(space, threshold, with_utility=True, is_final=True, found=found)
    if not is_settled or threshold is None:
        return
    if threshold.is_percentage:
        if report.max_utility is None:
            return
        report.threshold = threshold.given_most(report.max_utility)
    if space.is_out_of_reach(space.translation.with_threshold(report.threshold)):
        explain_infeasible(space, threshold)


def _settled_by_strict_ranks(
    task: AnyTask, threshold: Threshold | None, reporter: Reporter[StepsReport]
) -> bool:
    start = stable_start(task, threshold, reporter)
    if start is None or not start.is_best_for_all:
        return reporter.report.is_infeasible
    report_as_settled(task, start, threshold, reporter.report)
    return True


def screen_hard_rules(
    task: AnyTask,
    threshold: Threshold | None,
    reporter: Reporter[StepsReport],
    merge_copies: bool = True,
) -> Translation | None:
    """Their program; or None, with the reasons reported, if a quick test shows a conflict."""
    if threshold is not None and not threshold.is_percentage:
        reporter.report.threshold = threshold.amount
    if causes := local_causes(task.problem):
        explain_conflict(task.problem, threshold, reporter, causes)
        return None
    if conflicts := [one for rule in task.problem.rules for one in rule.conflicts(task.problem)]:
        explain_rule_conflicts(task.problem, threshold, reporter, conflicts)
        return None
    translation = hard_rules(task, merge_copies)
    if flow := stuck_flow(translation.program):
        explain_conflict(task.problem, threshold, reporter, stuck=(translation, flow.edges))
        return None
    return translation


def settle(
    space: Workspace[StepsReport],
    threshold: Threshold | None,
    *,
    with_utility: bool,
    is_final: bool,
    found: Callable[[str, Ints], None] = lambda _phase, _edges: None,
) -> bool:
    """Narrows the workspace by each step. False if one of them finds no assignment.

    `is_final` says that no work follows the steps. `found` is given each better assignment.
    """
    problem, last_share = space.translation.problem, _FINAL_SHARE if is_final else STEP_SHARE

    def begin(step: Step) -> Report:
        space.reporter.announce(_PHASES[step])
        return partial(found, _PHASES[step])

    def keep(step: Step, settled: Settled) -> bool:
        if settled.edges is None:
            if settled.is_proven:
                explain_conflict(problem, threshold, space.reporter)
            return False
        priority = settled.as_priority(step)
        confirm_step(problem, settled.edges, priority)
        space.translation, space.start = settled.translation, settled.edges
        space.report.priorities.append(priority)
        if not settled.is_proven and not (settled.open_gap and settled.open_gap.is_close_enough):
            space.report.stopped = "time"
        found(_PHASES[step], settled.edges)
        return True

    start, goal = Settled(space.translation, None, True), replace(space.goal, gap=space.step_gap)
    steps = settle_steps(start, goal, last_share=None if with_utility else last_share, begin=begin)
    if not all(keep(step, settled) for step, settled in steps):
        return False
    if not with_utility:
        return True
    if not space.step_gap:
        # The default gap takes nobody's place here, but a proof that comes soon is worth more.
        exact_until = goal.share(_EXACT_SHARE).soft_deadline
        goal = replace(goal, gap=space.goal.gap, exact_until=exact_until)
    if not is_final and threshold is not None and threshold.amount < 100:
        last_share = _PERCENTAGE_SHARE
    return keep("utility", _most_utility(space, goal.share(last_share), begin("utility")))


def _most_utility(space: Workspace[StepsReport], goal: Goal, found: Report) -> Settled:
    translation, most = space.translation, space.most_utility(goal, found)
    if most.best is None:
        return Settled(translation, None, most.is_infeasible)
    edges = translation.edges_of(most.best)
    values = [total_utility(translation.problem, edges)]
    bound = space.report.utility_bound
    open_gap = None if bound is None else OpenGap(max(bound, *values), most.is_done)
    return Settled(translation, edges, most.is_optimal, values, open_gap=open_gap)
