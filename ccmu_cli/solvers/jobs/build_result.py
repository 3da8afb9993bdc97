"""Builds the Result from the worker's last snapshot. Every assignment is checked here."""

from __future__ import annotations

from typing import Any

import numpy as np

from ccmu_cli.checks.checker import checked, score
from ccmu_cli.checks.outcomes import choices
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import InternalError
from ccmu_cli.model.frontier import Frontier, annotated
from ccmu_cli.model.phrases import plain
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Certificate, Pair, Price, Result, Status, relative_gap
from ccmu_cli.solvers.jobs.job import Job, Snapshot


def build_result(job: Job, snapshot: Snapshot, seconds: float) -> Result:
    problem, edges = job.problem, snapshot.edges
    fields: dict[str, Any] = _shared_fields(job, snapshot, seconds) | {
        "method": job.method,
        "threshold": snapshot.threshold,
        "max_utility": snapshot.max_utility,
        "lp_bound": snapshot.lp_bound,
        "bound": snapshot.bound,
        "certificate": _certificate(problem, snapshot),
    }
    # A first, poor assignment may have a cost too large to state.
    if edges is None or (snapshot.stopped and len(score(problem, edges, None).overflowed)):
        status: Status = "infeasible" if snapshot.is_infeasible else "unknown"
        return Result(status=status, reasons=_reasons(job, snapshot), **fields)

    scored = checked(problem, edges, snapshot.threshold)
    assert scored.cost is not None
    assert snapshot.cost is not None
    cost, bound = scored.cost, snapshot.bound
    if abs(cost - snapshot.cost) > 1e-9 * (scored.size + abs(cost)):
        raise InternalError(f"The solver's cost of {snapshot.cost} is not the checker's {cost}.")
    if snapshot.is_optimal:
        bound = cost
    lp_bound = None if snapshot.lp_bound is None else min(snapshot.lp_bound, cost)
    if bound is not None:
        bound = min(bound if lp_bound is None else max(bound, lp_bound), cost)
    assignment = _pairs(problem, edges)
    placed = np.bincount(problem.edges.item[edges], minlength=len(problem.items))
    fields |= {"bound": bound, "lp_bound": lp_bound}
    return Result(
        **fields,
        status="optimal" if snapshot.is_optimal else "feasible",
        cost=cost,
        utility=scored.utility,
        load_cost=scored.load_cost,
        group_cost=scored.group_cost,
        gap=None if bound is None else relative_gap(cost, bound),
        lp_gap=None if lp_bound is None else relative_gap(cost, lp_bound),
        assignment=assignment,
        unassigned=[problem.items[item] for item in np.flatnonzero(placed == 0).tolist()],
        revision=job.kept.compared_with(problem, assignment) if job.kept else None,
    )


def build_frontier(job: Job, snapshot: Snapshot, seconds: float) -> Frontier:
    fields = _shared_fields(job, snapshot, seconds)
    if not snapshot.points:
        status: Status = "infeasible" if snapshot.is_infeasible else "unknown"
        return Frontier(status=status, reasons=_reasons(job, snapshot), **fields)
    status = "optimal" if snapshot.error == 0 else "feasible"
    return Frontier(
        status=status, points=annotated(snapshot.points), error=snapshot.error, **fields
    )


def _shared_fields(job: Job, snapshot: Snapshot, seconds: float) -> dict[str, Any]:
    return {
        "seed": job.seed,
        "fingerprint": job.problem.fingerprint,
        "stopped": snapshot.stopped,
        "seconds": round(seconds, 4),
        "loosening": snapshot.loosening,
        "warnings": list(job.problem.warnings),
    }


def _reasons(job: Job, snapshot: Snapshot) -> list[str]:
    if snapshot.reasons:
        return snapshot.reasons
    cause = {
        "time": "Time ran out",
        "interrupt": "The run was interrupted",
        "terminate": "The run was told to stop (SIGTERM)",
        "memory": "Memory ran out",
        "killed": "The solver was killed, perhaps for lack of memory,",
        None: "The search ended",
    }[snapshot.stopped]
    if snapshot.max_utility is None and (job.threshold is None or job.threshold.is_percentage):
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
    ranks = [choice or None for choice in choices(problem, edges).tolist()]
    return list(map(Pair, items, platforms, utilities, ranks))  # type: ignore[arg-type]


def _certificate(problem: Problem, snapshot: Snapshot) -> Certificate | None:
    if snapshot.prices is None:
        return None
    priced = np.flatnonzero(snapshot.prices)
    prices = [
        Price(*problem.counter_ids(counter), price)
        for counter, price in zip(priced.tolist(), snapshot.prices[priced].tolist(), strict=True)
    ]
    return Certificate(utility_price=snapshot.utility_price, prices=prices)
