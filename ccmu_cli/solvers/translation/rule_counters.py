"""Turns the rules' rows, and the floor, into weighted counters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.errors import InternalError
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.rule import NEVER, WHEN_EMPTY, Candidates, Rows, Rule
from ccmu_cli.solvers.program.weighted import ROUNDING, WeightedCounters


def rule_rows(
    problem: Problem, edges: Ints, copies: Ints | None = None, with_meetings: bool = False
) -> Iterator[tuple[Rule, Rows]]:
    """Each rule that has rows, with its rows over these edges."""
    candidates = Candidates(edges, problem.edges.item[edges], problem.edges.platform[edges], copies)
    for rule, cost in zip(problem.rules, problem.rule_costs, strict=True):
        if problem.pairwise and rule is problem.pairwise[0] and not with_meetings:
            continue
        if (rows := rule.rows(problem, candidates)) is None:
            continue
        if rule.allows(problem).flow_methods:
            raise InternalError(f"'{rule.key}' allows the flow methods, which ignore its rows.")
        if rows.has_costs != (cost is not None):
            raise InternalError(f"'{rule.key}' must give a cost both in `rows` and in `cost`.")
        yield rule, rows


def as_counters(rows: Rows, edges: int) -> WeightedCounters:
    given: dict[str, Any] = {
        name: getattr(rows, name)
        for name in ("low", "high", "slack", "waiver", "batches", "source", "subject")
    }
    if (costs := rows.costs) is not None:
        given |= {
            "curves": costs.curves,
            "curve": costs.curve,
            "platform": costs.platform,
            "first": costs.first,
            "last": costs.last,
            "least_cost": costs.least,
        }
    return WeightedCounters.of(edges, len(rows), rows.pair, rows.row, rows.weight, **given)


def floor_counters(
    problem: Problem, edges: Ints, least: Floats, is_placed: Mask
) -> WeightedCounters:
    """One for each item of the problem. A `least` of -inf leaves an item free."""
    real = np.flatnonzero(edges >= 0)
    real = real[np.isfinite(least)[problem.edges.item[edges[real]]]]
    item, utility = problem.edges.item[edges[real]], problem.edges.utility[edges[real]]
    sizes = np.abs(problem.edges.utility[~problem.edges.forbidden])
    smallest = sizes[sizes > 0].min(initial=sizes.max(initial=0))
    size = np.where(np.isfinite(least), np.maximum(np.abs(least), smallest), 0)
    return WeightedCounters.of(
        len(edges), len(least), real, item, utility,
        low=least, slack=ROUNDING * size, waiver=np.where(is_placed, NEVER, WHEN_EMPTY),
    )  # fmt: skip
