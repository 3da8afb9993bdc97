"""Settles the steps, then minimises the cost at the threshold by one of several methods."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ccmu_cli.checks.checker import score
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.equal_utilities import has_equal_utilities, solve_equal_utilities
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.search.greedy import greedy_assignment
from ccmu_cli.solvers.search.threshold_shortcuts import opening_prices
from ccmu_cli.solvers.steps.sequence import total_utility
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.solve.fewest_moves import count_moves, solve_with_few_moves
from ccmu_cli.tasks.solve.kept_result import KeptResult
from ccmu_cli.tasks.solve.report import SolveReport
from ccmu_cli.tasks.solve.state import SolveState
from ccmu_cli.tasks.solve.task import Greedy, Solve, ThresholdTask
from ccmu_cli.tasks.steps.infeasible import explain_infeasible
from ccmu_cli.tasks.steps.stable_start import report_as_settled, stable_start
from ccmu_cli.tasks.steps.work import screen_hard_rules, settle
from ccmu_cli.worker.task import Reporter

_STUCK = "The greedy run got stuck. ccmu solve finds an assignment wherever there is one."
Method = Callable[[SolveState, IntegerProgram], Search]


def solve(task: Solve, reporter: Reporter[SolveReport]) -> None:
    threshold, kept = task.threshold, task.kept
    if _ends_with_stable_start(task, reporter):
        return
    # A move is to or from one copy of a platform, so copies stay apart under --keep.
    if not (rules := screen_hard_rules(task, threshold, reporter, merge_copies=kept is None)):
        return
    if rules.start is None and task.start is not None:
        rules = replace(rules, start=task.start)
    state = SolveState(
        rules, Goal(task.gap, reporter.deadline), reporter, proves_utility=not task.gap
    )
    state.step_gap = task.step_gap
    is_final = not task.problem.has_costs and kept is None
    found = partial(_announce_step_answer, reporter, rules, threshold)
    if settle(state, threshold, with_utility=_is_relative(task), is_final=is_final, found=found):
        with_kept = count_moves if task.only_counts_moves else solve_with_few_moves
        method = optimise if kept is None else partial(with_kept, kept)
        minimise_cost(state, threshold, method, kept)


def _ends_with_stable_start(task: Solve, reporter: Reporter[SolveReport]) -> bool:
    """Makes deferred acceptance the first answer. True if nothing is left to search for."""
    problem, threshold, report = task.problem, task.threshold, reporter.report
    if (start := stable_start(task, threshold, reporter)) is None:
        return report.is_infeasible
    if start.meets(threshold):
        report.edges, report.cost = start.edges, start.cost
        report.threshold = threshold.given_most(start.utility) if threshold else None
    has_no_rival = problem.profile is not None or (
        threshold is not None and threshold.given_most(start.utility) >= start.utility
    )
    has_later_aim = problem.has_costs or task.kept is not None
    if not start.is_best_for_all or (has_later_aim and not has_no_rival):
        reporter.announce("preparing the search")
        return False
    report_as_settled(task, start, threshold, report)
    report.is_optimal = report.has_most_utility = not report.is_infeasible
    if report.is_optimal and not problem.has_costs:
        report.lp_bound, report.prices = start.cost, np.zeros(len(problem.counters))
    return True


def run_method(task: ThresholdTask, method: Method, reporter: Reporter[SolveReport]) -> None:
    """Unlike `solve`, it gives out only assignments that the method itself finds."""
    if rules := screen_hard_rules(task, task.threshold, reporter):
        state = SolveState(rules, Goal(task.gap, reporter.deadline), reporter)
        if settle(state, task.threshold, with_utility=_is_relative(task), is_final=False):
            minimise_cost(state, task.threshold, method)


def _is_relative(task: ThresholdTask) -> bool:
    return task.threshold is not None and task.threshold.is_percentage


def _as_utility(percentage: Threshold, state: SolveState, kept: KeptResult | None) -> float:
    """While the most utility is unproven, so is a percentage of it: it lies in an interval."""
    most = state.report.priorities[-1]
    found = most.values[0]
    if most.proven:
        return percentage.given_most(found)
    low = percentage.given_most(found)
    high = math.inf if most.bound is None else percentage.given_most(most.bound)
    # The top of the interval is sure to be enough, so it is used if an assignment reaches it.
    threshold = high if high <= found else low
    if kept is None:
        return threshold
    # A plan that met its percentage does not move because a second search got a little further.
    utility = total_utility(state.translation.problem, np.flatnonzero(kept.had))
    is_good_enough = utility >= percentage.given_most(min(found, kept.most_utility))
    return min(threshold, utility) if is_good_enough else threshold


def minimise_cost(
    state: SolveState, threshold: Threshold | None, method: Method, kept: KeptResult | None = None
) -> None:
    report = state.report
    if threshold is not None and threshold.is_percentage:
        report.threshold = _as_utility(threshold, state, kept)
    if method(state, state.translation.with_threshold(report.threshold)).is_infeasible:
        report.bound = report.lp_bound = report.prices = None
        explain_infeasible(state, threshold)


def _announce_step_answer(
    reporter: Reporter[SolveReport],
    rules: Translation,
    threshold: Threshold | None,
    phase: str,
    edges: Ints,
) -> None:
    """Makes a step's assignment the answer so far, in case the run is stopped."""
    report, chosen = reporter.report, rules.chosen_from(edges)
    least = None if threshold is None or threshold.is_percentage else threshold.amount
    report.edges = report.cost = None
    program = rules.with_threshold(least)
    if program.allows(chosen) and math.isfinite(cost := program.cost_of(chosen)):
        utility = total_utility(rules.problem, edges)
        report.edges, report.cost = edges, cost
        report.threshold = threshold.given_most(utility) if threshold else None
    reporter.announce(phase)


def optimise(state: SolveState, program: IntegerProgram) -> Search:
    search = state.search(program)
    if state.start is not None:
        search.offer(state.translation.chosen_from(state.start))
    search.offer(state.translation.first_try)
    if not search.settle_without_lp():
        _run_search(search, state.most)
    if not search.is_done and state.goal.seconds_left > 0:
        if program.has_threshold:
            search.offer(Search(_aimed_higher(program), state.goal).run().best)
        _fall_back_on_most_utility(state, search)
    state.raise_utility(search, state.most)
    return search


def _run_search(search: Search, most: Search | None) -> None:
    if inner := search.rewritten():
        _run_search(inner, most and most.rewritten())
        lacks_certificate = search.priced is None and search.best is not None
        if lacks_certificate and search.seconds_left > 0:
            search.relax_root()
    elif has_equal_utilities(search.program) and search.program.is_flow:
        solve_equal_utilities(search)
    else:
        search.run(opening_prices(search, most))


def round_lp(state: SolveState, program: IntegerProgram) -> Search:
    search = state.search(program)
    search.relax_root(opening_prices(search, state.most))
    if search.root is not None and not search.round(program, search.root) and not search.is_optimal:
        higher = _aimed_higher(program)
        search.round(higher, relax(higher))
        _fall_back_on_most_utility(state, search)
    return search


def greedy(task: Greedy, state: SolveState, program: IntegerProgram) -> Search:
    state.reporter.announce("choosing")
    chosen, search = greedy_assignment(program, task.strategy), state.search(program)
    if not search.offer(chosen):
        broken = score(task.problem, state.translation.edges_of(chosen), state.report.threshold)
        state.report.reasons = [_STUCK, *broken.violations[:5]]
    return _with_lp_bound(state, search) if task.with_lp_bound else search


def lp_bound(state: SolveState, program: IntegerProgram) -> Search:
    return _with_lp_bound(state, state.search(program))


def _with_lp_bound(state: SolveState, search: Search) -> Search:
    # A separate search, so that an assignment found on the way is not given out as the answer.
    relaxed = Search(search.program, state.goal)
    relaxed.relax_root(opening_prices(relaxed, state.most))
    search.set_root(relaxed.root)
    search.raise_bound(math.inf if search.root is None else search.root.bound)
    return search


def _aimed_higher(program: IntegerProgram) -> IntegerProgram:
    """Raises the threshold slightly, to retry after a solver missed it within its own tolerance."""
    return replace(program, threshold=program.threshold + 1e-6 * program.utility_scale)


def _fall_back_on_most_utility(state: SolveState, search: Search) -> None:
    """If any assignment meets the threshold, the one with the most utility does."""
    if search.best is None:
        search.offer(state.most_utility().best)
        if state.is_out_of_reach(search.program):
            search.raise_bound(math.inf)
