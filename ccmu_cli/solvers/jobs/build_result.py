"""Turns the last standing of a job into its result. Every assignment is checked here."""

from __future__ import annotations

from typing import Any

import numpy as np

from ccmu_cli.checks.checker import checked, score
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import InternalError
from ccmu_cli.model.frontier import Frontier, annotated
from ccmu_cli.model.phrases import plain
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Certificate, Pair, Price, Result, Status, relative_gap
from ccmu_cli.solvers.jobs.job import Job, Standing


def conclude(job: Job, standing: Standing, seconds: float) -> Result:
    problem, edges = job.problem, standing.edges
    fields: dict[str, Any] = _shared_fields(job, standing, seconds) | {
        "method": job.method,
        "threshold": standing.threshold,
        "max_utility": standing.max_utility,
        "lp_bound": standing.lp_bound,
        "bound": standing.bound,
        "certificate": _certificate(problem, standing),
    }
    # A first, poor assignment may have a cost too large to state.
    if edges is None or (standing.stopped and len(score(problem, edges, None).overflowed)):
        status: Status = "infeasible" if standing.is_infeasible else "unknown"
        return Result(status=status, reasons=_reasons(job, standing), **fields)

    scored = checked(problem, edges, standing.threshold)
    assert scored.cost is not None
    assert standing.cost is not None
    cost, bound = scored.cost, standing.bound
    if abs(cost - standing.cost) > 1e-9 * (float(np.abs(scored.costs).sum()) + abs(cost)):
        raise InternalError(f"The solver's cost of {standing.cost} is not the checker's {cost}.")
    if standing.is_optimal:
        bound = cost
    lp_bound = None if standing.lp_bound is None else min(standing.lp_bound, cost)
    if bound is not None:
        bound = min(bound if lp_bound is None else max(bound, lp_bound), cost)
    assignment = _pairs(problem, edges)
    placed = np.bincount(problem.edges.item[edges], minlength=len(problem.items))
    fields |= {"bound": bound, "lp_bound": lp_bound}
    return Result(
        **fields,
        status="optimal" if standing.is_optimal else "feasible",
        cost=cost,
        utility=scored.utility,
        load_cost=scored.load_cost,
        group_cost=scored.group_cost,
        gap=None if bound is None else relative_gap(cost, bound),
        lp_gap=None if lp_bound is None else relative_gap(cost, lp_bound),
        assignment=assignment,
        unassigned=[problem.items[item] for item in np.flatnonzero(placed == 0).tolist()],
        revision=job.earlier.compared_with(problem, assignment) if job.earlier else None,
    )


def conclude_frontier(job: Job, standing: Standing, seconds: float) -> Frontier:
    fields = _shared_fields(job, standing, seconds)
    if not standing.points:
        status: Status = "infeasible" if standing.is_infeasible else "unknown"
        return Frontier(status=status, reasons=_reasons(job, standing), **fields)
    status = "optimal" if standing.error == 0 else "feasible"
    return Frontier(
        status=status, points=annotated(standing.points), error=standing.error, **fields
    )


def _shared_fields(job: Job, standing: Standing, seconds: float) -> dict[str, Any]:
    return {
        "seed": job.seed,
        "fingerprint": job.problem.fingerprint,
        "stopped": standing.stopped,
        "seconds": round(seconds, 4),
        "loosening": standing.loosening,
        "warnings": list(job.problem.warnings),
    }


def _reasons(job: Job, standing: Standing) -> list[str]:
    if standing.reasons:
        return standing.reasons
    cause = {
        "time": "Time ran out",
        "interrupt": "The run was interrupted",
        None: "The search ended",
    }[standing.stopped]
    if standing.max_utility is None and (job.threshold is None or job.threshold.is_percentage):
        return [f"{cause} before the most utility within reach was proven."]
    return [f"{cause} with no assignment, and no proof that there is none."]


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
    return list(map(Pair, items, platforms, utilities))  # type: ignore[arg-type]


def _certificate(problem: Problem, standing: Standing) -> Certificate | None:
    if standing.prices is None:
        return None
    priced = np.flatnonzero(standing.prices)
    prices = [
        Price(*problem.counter_ids(counter), price)
        for counter, price in zip(priced.tolist(), standing.prices[priced].tolist(), strict=True)
    ]
    return Certificate(utility_price=standing.utility_price, prices=prices)
