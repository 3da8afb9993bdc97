"""Finds one assignment that `solve` could return, then the leximin lottery over all of them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, is_all_zero
from ccmu_cli.rules.stable import stability_kinds
from ccmu_cli.solvers.lottery.face import Face
from ccmu_cli.solvers.lottery.fairest import FairestLottery
from ccmu_cli.solvers.lottery.item_types import ItemTypes
from ccmu_cli.solvers.search.exact_search import Goal
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.lottery.task import Lottery, LotteryReport
from ccmu_cli.tasks.solve.report import SolveReport
from ccmu_cli.tasks.solve.state import SolveState
from ccmu_cli.tasks.solve.work import minimise_cost, optimise
from ccmu_cli.tasks.steps.task import StepsReport
from ccmu_cli.tasks.steps.work import screen_hard_rules, settle
from ccmu_cli.worker.task import Reporter

_COST_SHARE = 0.5
"""The share of the time after which the least cost goes unproven, and the lottery starts."""


def find_lottery(task: Lottery, reporter: Reporter[LotteryReport]) -> None:
    # The user's seed only draws from the lottery.
    state = _solved(replace(task, seed=0), reporter)
    if state is None or state.report.edges is None:
        return
    solved, translation = state.report, state.translation
    is_settled = solved.is_optimal and solved.has_most_utility
    is_settled &= all(step.proven for step in solved.priorities)
    face = Face.around(translation.program, translation.chosen_from(state.report.edges))
    _even_out(translation, face, Goal(task.gap, reporter.deadline), is_settled, reporter)
    if not reporter.report.is_optimal and state.goal.seconds_left <= 0:
        reporter.report.stopped = "time"


def _solved(task: Lottery, reporter: Reporter[LotteryReport]) -> SolveState | None:
    """Solves as `solve` does. Until there is a lottery, the best assignment is its one ticket."""
    report, threshold = reporter.report, task.threshold
    solved = SolveReport()

    def pass_on(_: object = None) -> None:
        vars(report).update({name: getattr(solved, name) for name in vars(StepsReport())})
        if solved.edges is not None:
            report.tickets, report.cost = [(1.0, solved.edges)], solved.cost
            report.cost_bound = solved.cost if solved.is_optimal else solved.bound
        reporter.announce(solved.phase)

    inner, state = Reporter(solved, reporter.deadline, pass_on), None
    # Merged copies are dealt out in a fixed order, which would favour some items.
    if rules := screen_hard_rules(task, threshold, inner, merge_copies=False):
        state = SolveState(rules, Goal(0, reporter.deadline), inner, proves_utility=True)
        is_relative = threshold is not None and threshold.is_percentage
        if settle(state, threshold, with_utility=is_relative, is_final=False):
            state.goal = state.goal.share(_COST_SHARE)
            minimise_cost(state, threshold, optimise)
    pass_on()
    return state


def _even_out(
    translation: Translation,
    face: Face,
    goal: Goal,
    is_settled: bool,
    reporter: Reporter[LotteryReport],
) -> None:
    """Unless the cost and the steps are settled, other assignments may be the ones that count."""
    report, edges = reporter.report, translation.problem.edges
    # With no utilities, it is the chance of a place that is evened out.
    worth = np.ones(len(edges)) if is_all_zero(edges.utility) else edges.utility

    def edges_of(chosen: Mask) -> Ints:
        whole = np.zeros(len(translation.edge), dtype=bool)
        whole[face.fixed] = whole[face.edge[chosen]] = True
        return translation.edges_of(whole)

    fixed, edge = edges_of(np.zeros(len(face.edge), dtype=bool)), translation.edge[face.edge]
    held: Floats = (
        np.bincount(edges.item[fixed], worth[fixed], len(translation.problem.items)) * 1.0
    )
    value = np.where(edge >= 0, worth[np.maximum(edge, 0)], 0.0) if len(edge) else np.zeros(0)
    lowest_fixed = float(np.delete(held, edges.item[edge[value != 0]]).min(initial=math.inf))

    def announce(lowest_bound: float, is_optimal: bool) -> None:
        bound = min(lowest_bound, lowest_fixed)
        report.lowest_bound = bound if is_settled and math.isfinite(bound) else None
        report.is_optimal = is_optimal and is_settled
        reporter.announce("evening out the chances")

    def follow(lottery: FairestLottery) -> None:
        report.tickets = [(chance, edges_of(chosen)) for chance, chosen in lottery.tickets]
        announce(lottery.lowest_bound, lottery.is_optimal)

    if len(edge):
        owner = translation.program.item[face.edge[face.program.first_edge]]
        problem, own = translation.problem, translation.by_item(held)[owner]
        stable = [k for k, rule in enumerate(problem.rules) if rule.forbids_blocking]
        outside = own
        if stable:
            # Each flag stays a type of its own.
            kinds = translation.by_item(1 + stability_kinds(problem, fixed, edge[edge >= 0]))[owner]
            outside = np.where(kinds > 0, kinds, -np.arange(len(owner))).astype(float)
        types = ItemTypes.of(face.program, outside, stable)
        FairestLottery(face, types, value, own, goal, follow).run()
    else:
        announce(math.inf, True)
