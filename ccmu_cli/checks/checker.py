"""Scores an assignment and lists the rules that it breaks.

It counts from the items' groups and the pools' platforms, and reads none of the cells,
ranges and networks that the solvers work on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, find
from ccmu_cli.model.errors import InternalError, InvalidInputError
from ccmu_cli.model.phrases import counted, number
from ccmu_cli.model.problem import Problem

UTILITY_SLACK = 5e-13
"""The threshold may be missed by this share of the absolute utilities used: rounding alone."""
MOST_LISTED = 20


@dataclass(frozen=True)
class Score:
    """The costs are None where the assignment has a count with no finite cost."""

    utility: float
    cost: float | None
    load_cost: float | None
    group_cost: float | None
    counts: Ints
    costs: Floats
    overflowed: Ints
    """Counters whose cost is too large to compute."""
    violations: list[str]


def count(problem: Problem, chosen: Ints) -> Ints:
    """How many of the chosen edges each counter holds."""
    counters, width = problem.counters, len(problem.groups)
    platforms = problem.edges.platform[chosen]
    loads = np.bincount(platforms, minlength=len(problem.platforms))

    groups, pair = problem.group_sets.gather(problem.group_set[problem.edges.item[chosen]])
    grouped = counters.group >= 0
    keys = counters.platform[grouped] * width + counters.group[grouped]
    slots = find(keys, platforms[pair] * width + groups)
    members = np.bincount(slots[slots >= 0], minlength=len(keys))

    pools = problem.pool_platforms
    pooled = np.bincount(pools.owners, loads[pools.entries], len(pools)).astype(np.int64)
    return np.concatenate((loads, members, pooled))


def score(problem: Problem, chosen: Ints, threshold: float | None) -> Score:
    counters, curves = problem.counters, problem.counters.curves
    counts = count(problem, chosen)
    position = curves.start + np.minimum(counts, counters.degree)
    costs = np.where(counts <= counters.degree, curves.values[position], np.nan)
    overflowed = np.flatnonzero(curves.estimated[position])

    utilities = problem.edges.utility[chosen]
    utility = math.fsum(utilities.tolist())
    violations = _pair_violations(problem, chosen) + _count_violations(problem, counts, costs)
    if threshold is not None and utility < threshold - UTILITY_SLACK * np.abs(utilities).sum():
        violations.append(
            f"The utility is {number(utility, 15)}, below the threshold {number(threshold, 15)}."
        )

    cost = load_cost = group_cost = None
    if np.isfinite(costs).all() and not len(overflowed):
        terms = [*costs.tolist(), counters.absent_cost]
        loads = len(problem.platforms)
        cost, load_cost, group_cost = map(math.fsum, (terms, terms[:loads], terms[loads:]))
    return Score(utility, cost, load_cost, group_cost, counts, costs, overflowed, violations)


def checked(problem: Problem, chosen: Ints, threshold: float | None) -> Score:
    """The score of an answer that is about to be given out."""
    scored = score(problem, chosen, threshold)
    if scored.violations:
        raise InternalError(f"The checker rejects the answer: {scored.violations[0]}")
    for counter in scored.overflowed[:1].tolist():
        source, at = problem.cost_source(counter), scored.counts[counter]
        message = (
            f"The cost {source.text} overflows at x = {at}, "
            f"which {problem.counter_name(counter)} needs."
        )
        fix = "Scale x down inside it, as in exp(x/100)."
        raise InvalidInputError(replace(source.origin, message=message, fix=fix))
    return scored


def _pair_violations(problem: Problem, chosen: Ints) -> list[str]:
    edges, takes = problem.edges, problem.takes
    uses = np.bincount(chosen, minlength=len(edges))
    violations = [
        f"{problem.items[edges.item[edge]]} {verb} {problem.platforms[edges.platform[edge]]}{rule}."
        for broken, verb, rule in (
            (uses > 1, "is at", " more than once"),
            (edges.forbidden & (uses > 0), "is at", ", which is forbidden"),
            (edges.pinned & (uses == 0), "is pinned to", " and is not there"),
        )
        for edge in _first(broken)
    ]
    places = np.bincount(edges.item[chosen], minlength=len(problem.items))
    return violations + [
        f"{problem.items[item]} has {counted(places[item], 'platform')}, and {rule} {takes[item]}."
        for broken, rule in (
            (places > takes, "takes at most"),
            ((places < takes) & problem.assign_all, "'assign: all' demands"),
        )
        for item in _first(broken)
    ]


def _count_violations(problem: Problem, counts: Ints, costs: Floats) -> list[str]:
    counters = problem.counters
    violations = [
        f"{problem.counter_name(counter)} has {counts[counter]}, {rule} of {limits[counter]}."
        for broken, rule, limits in (
            (
                counts[: len(problem.platforms)] > problem.capacity,
                "over its capacity",
                problem.capacity,
            ),
            (counts > counters.maximum, "over its maximum", counters.maximum),
            (counts < counters.minimum, "under its minimum", counters.minimum),
        )
        for counter in _first(broken)
    ]
    return violations + [
        f"{problem.counter_name(counter)} has {counts[counter]}, "
        f"where its cost {problem.cost_source(counter).text} is infinite."
        for counter in _first(costs == np.inf)
    ]


def _first(broken: Mask) -> list[int]:
    return list(map(int, np.flatnonzero(broken)[:MOST_LISTED]))
