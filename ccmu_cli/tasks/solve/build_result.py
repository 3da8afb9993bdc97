"""Builds the Result from the worker's last report. Every assignment is checked here."""

from __future__ import annotations

from typing import Any

import numpy as np

from ccmu_cli.checks.certificate import proven_bound
from ccmu_cli.checks.checker import score
from ccmu_cli.checks.outcomes import (
    choices,
    compare_steps,
    floor_of,
    ordered_steps,
    plain_bound,
    step_reached,
    step_values,
)
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import InternalError
from ccmu_cli.model.phrases import plain, shortest_near
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import (
    Certificate,
    Pair,
    Price,
    Priority,
    Result,
    RulePrice,
    relative_gap,
)
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.rules.blocking import blocking_pairs, cutoffs
from ccmu_cli.rules.stable import is_stable
from ccmu_cli.tasks.claims import confirm_cost
from ccmu_cli.tasks.solve.kept_result import KeptResult
from ccmu_cli.tasks.solve.report import SolveReport


def build_result(
    problem: Problem,
    threshold: Threshold | None,
    kept: KeptResult | None,
    report: SolveReport,
    common_fields: dict[str, Any],
) -> Result:
    edges = report.edges
    fields: dict[str, Any] = common_fields | {
        "lp_bound": report.lp_bound,
        "bound": report.bound,
        "certificate": _certificate(problem, report),
    }
    # A first, poor assignment may have a cost too large to state.
    if edges is None or (report.stopped and len(score(problem, edges, None).overflowed)):
        return Result(**fields, **report.failure_fields())

    assert report.cost is not None
    scored = confirm_cost(problem, edges, report.threshold, report.cost)
    assert scored.cost is not None
    cost, bound = scored.cost, report.bound
    if report.is_optimal:
        bound = cost
    priorities = _priorities(problem, threshold, report, edges)
    is_settled = all(step.proven for step in priorities)
    lp_bound = report.lp_bound
    # The certificate leaves out the prices of rules that the checker cannot price.
    needs_recount = not is_settled or bool(report.rule_prices) or _certificate_differs(problem)
    if lp_bound is not None and needs_recount:
        lp_bound, fields["certificate"] = _recounted(
            problem, fields["certificate"], report.threshold, priorities
        )
    lp_bound = None if lp_bound is None else min(lp_bound, cost)
    if bound is not None:
        bound = min(bound if lp_bound is None else max(bound, lp_bound), cost)
    assignment = _pairs(problem, edges)
    placed = np.bincount(problem.edges.item[edges], minlength=len(problem.items))
    fields |= {"bound": bound, "lp_bound": lp_bound, "priorities": priorities}
    if problem.merit is not None:
        # Under `stable`, the check above has found no pair that blocks.
        blocking = 0 if is_stable(problem) else len(blocking_pairs(problem, edges))
        fields |= {"blocking": blocking, "cutoffs": cutoffs(problem, edges)}
    return Result(
        **fields,
        status="optimal" if report.is_optimal and is_settled else "feasible",
        utility_proven=report.has_most_utility,
        floor=None if problem.floor is None else _floor(problem, edges),
        cost=cost,
        utility=scored.utility,
        load_cost=scored.load_cost,
        group_cost=scored.group_cost,
        pool_cost=scored.pool_cost,
        wish_cost=scored.wish_cost,
        gap=None if bound is None else relative_gap(cost, bound),
        lp_gap=None if lp_bound is None else relative_gap(cost, lp_bound),
        assignment=assignment,
        unassigned=[problem.items[item] for item in np.flatnonzero(placed == 0).tolist()],
        revision=kept.compared_with(problem, assignment) if kept else None,
    )


def _priorities(
    problem: Problem, threshold: Threshold | None, report: SolveReport, edges: Ints
) -> list[Priority]:
    """The steps' values in the assignment, which must be at least those that were settled."""
    settled = {step.step: step for step in report.priorities}
    most = settled.pop("utility", None)
    if difference := compare_steps(problem, edges, list(settled.values())):
        rival, is_better = difference
        if rival.proven or not is_better:
            raise InternalError(f"The answer does not keep the value of the step {rival.step!r}.")
    priorities = [
        _with_proof(problem, step_reached(problem, edges, step), settled.get(step))
        for step in ordered_steps(problem)
    ]
    if threshold is not None and threshold.is_percentage:
        values = step_values(problem, edges, "utility")
        so_far = Priority(step="utility", values=values, proven=False, bound=report.utility_bound)
        priorities.append(_with_proof(problem, most or so_far, most or so_far))
    return priorities


def _with_proof(problem: Problem, reached: Priority, settled: Priority | None) -> Priority:
    """Adds what the solver has proven. A step that it never bounded gets the plainest bound."""
    if settled is not None and settled.proven:
        return reached.model_copy(update={"proven": True})
    if settled is not None and settled.bound is not None:
        bound, index = settled.bound, settled.bound_index
    else:
        bound, index = plain_bound(problem, reached)
    return reached.model_copy(update={"bound": bound, "bound_index": index})


def _floor(problem: Problem, edges: Ints) -> float | None:
    if isinstance(problem.floor, float):
        return problem.floor
    return floor_of(problem, edges)


def _certificate_differs(problem: Problem) -> bool:
    """Whether the checker's bound from the prices may differ from the LP's."""
    several = bool((problem.takes > 1).any())
    return _is_narrowed(problem) or (several and (problem.assign == "most" or problem.has_copies))


def _is_narrowed(problem: Problem) -> bool:
    """Whether a step may have removed edges that the checker's bound still counts."""
    decides_who_is_placed = problem.floor == "max" and bool((problem.least_takes == 0).any())
    return problem.profile is not None or decides_who_is_placed


def _recounted(
    problem: Problem, certificate: Certificate, threshold: float | None, priorities: list[Priority]
) -> tuple[float, Certificate]:
    """The checker's bound, and the certificate that gives it.

    If a step has removed edges, zero prices are tried too, since they may give a higher bound.
    """
    candidates = [certificate] + [Certificate(utility_price=0, prices=[])] * _is_narrowed(problem)
    bounds = [proven_bound(problem, each, threshold, priorities) for each in candidates]
    best = int(np.argmax([bound.value for bound in bounds]))
    return shortest_near(bounds[best].value, bounds[best].rounding), candidates[best]


def _pairs(problem: Problem, edges: Ints) -> list[Pair]:
    distinct, codes = np.unique(problem.edges.utility[edges], return_inverse=True)
    columns = (
        (problem.items, problem.edges.item[edges]),
        (problem.platforms, problem.edges.platform[edges]),
        (list(map(plain, distinct.tolist())), codes),
    )
    items, platforms, utilities = (
        map(names.__getitem__, numbers.tolist()) for names, numbers in columns
    )
    ranks = [choice or None for choice in choices(problem, edges).tolist()]
    return list(map(Pair, items, platforms, utilities, ranks))  # type: ignore[arg-type]


def _certificate(problem: Problem, report: SolveReport) -> Certificate | None:
    if report.prices is None:
        return None
    priced = np.flatnonzero(report.prices)
    counters = problem.counters
    # A counter without a platform, group or pool has -1 there, which picks the None.
    platforms, groups, pools = (
        map((*names, None).__getitem__, numbers[priced].tolist())
        for names, numbers in (
            (problem.platforms, counters.platform),
            (problem.groups, counters.group),
            (problem.pools, counters.pool),
        )
    )
    prices = list(map(Price, platforms, groups, pools, report.prices[priced].tolist()))
    return Certificate(
        utility_price=report.utility_price,
        prices=prices,
        place_prices=report.place_prices,
        rule_prices=[
            RulePrice(*label, price)
            for rule, source, subject, price in report.rule_prices
            if (label := problem.rules[rule].price_label(problem, source, subject))
        ],
    )
