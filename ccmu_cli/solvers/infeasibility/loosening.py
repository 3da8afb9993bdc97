"""Finds the least loosening of the rules that makes an instance solvable.

Every rule becomes a cost on breaking it, and the same search finds the cheapest breach.
A seat more or fewer costs 1. The other rules cost more, being harder to give up.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.checks.checker import count
from ccmu_cli.model.arrays import Floats, Ints, Mask, finite_span, offsets, spans
from ccmu_cli.model.phrases import number
from ccmu_cli.model.problem import NO_LIMIT, Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.integer_program import Family, IntegerProgram
from ccmu_cli.solvers.search.exact_search import Goal, Search

_UNPIN, _CHANGE_COST, _LEAVE_OUT = 4, 16, 64


def lower_threshold(old: float, new: float) -> Loosening:
    return Loosening(
        rule="threshold", old=old, new=new, message=f"Lower the threshold to {number(new, 15)}."
    )


def least_loosening(problem: Problem, threshold: Threshold | None, goal: Goal) -> list[Loosening]:
    """Empty if time runs out before any is found."""
    allowed = np.flatnonzero(~problem.edges.forbidden)
    program = _elastic_program(problem, allowed)
    chosen = Search(program.keep_counters(program.binding_counters()), goal).run().best
    if chosen is None:
        return []
    edges = allowed[chosen]
    changes = _counter_changes(problem, count(problem, edges)) + _item_changes(problem, edges)
    if threshold is not None and not threshold.is_percentage:
        most = _most_utility(problem, program, chosen, problem.edges.pinned[allowed], goal)
        if most < threshold.amount:
            changes.append(lower_threshold(threshold.amount, most))
    return changes


def _elastic_program(problem: Problem, allowed: Ints) -> IntegerProgram:
    edges, degree = problem.edges, problem.counters.degree
    items, item = np.unique(edges.item[allowed], return_inverse=True)
    return IntegerProgram(
        item=item,
        cell=problem.cells.of_edge[allowed],
        utility=edges.utility[allowed],
        cost=-float(_UNPIN) * edges.pinned[allowed] - _LEAVE_OUT * (problem.assign == "all"),
        item_low=np.zeros(len(items), dtype=np.int64),
        item_high=np.minimum(problem.takes[items], np.bincount(item)),
        family=Family.of(problem.cells.counters, len(degree)),
        steps=CostSteps.of(
            np.zeros_like(degree), degree, offsets(degree + 1)[:-1], _breaches(problem)
        ),
    )


def _breaches(problem: Problem) -> Floats:
    """For each counter, the cost of each count up to its degree."""
    counters = problem.counters
    counts, counter = spans(np.zeros_like(counters.degree), counters.degree + 1)
    capacity = np.pad(
        problem.capacity, (0, len(counters) - len(problem.capacity)), constant_values=NO_LIMIT
    )
    first, last = _finite_counts(problem)
    beyond = [
        (np.minimum(counters.minimum, counters.degree)[counter] - counts, 1),
        (counts - counters.maximum[counter], 1),
        (counts - capacity[counter], 1),
        (first[counter] - counts, _CHANGE_COST),
        (counts - last[counter], _CHANGE_COST),
    ]
    costs: Floats = np.sum(
        [np.maximum(amount, 0) * float(weight) for amount, weight in beyond], axis=0
    )
    return costs


def _finite_counts(problem: Problem) -> tuple[Ints, Ints]:
    """Each counter's first and last count with a finite cost; all counts, if it has none."""
    counters, curves = problem.counters, problem.counters.curves
    first, last = finite_span(
        curves.values, curves.start, np.zeros_like(counters.degree), counters.degree
    )
    return np.where(first <= last, first, 0), np.where(first <= last, last, counters.degree)


def _counter_changes(problem: Problem, counts: Ints) -> list[Loosening]:
    counters, platforms = problem.counters, len(problem.platforms)

    def change(
        rule: str, counter: int, old: int | None, new: int | None, message: str
    ) -> Loosening:
        platform, group, pool = problem.counter_ids(counter)
        fields = {"platform": platform, "group": group, "pool": pool, "old": old, "new": new}
        return Loosening.model_validate({"rule": rule, "message": message, **fields})

    enlarged = counts[:platforms] > problem.capacity
    # A min or max that is a formula of the capacity must not move with it.
    held = counters.follows_capacity & np.append(enlarged, False)[counters.platform]
    changes = []
    for rule, limits, broken, kept in (
        ("capacity", problem.capacity, enlarged, False),
        ("max", counters.maximum, counts > counters.maximum, held & (counters.maximum < NO_LIMIT)),
        ("min", counters.minimum, counts < counters.minimum, held & (counters.minimum > 0)),
    ):
        for counter in np.flatnonzero(broken | kept).tolist():
            old, name = int(limits[counter]), problem.counter_name(counter)
            new, key = (
                int(counts[counter]) if broken[counter] else old,
                "capacity" if counters.pool[counter] >= 0 else rule,
            )
            message = (
                f"{'Raise' if new > old else 'Lower'} the {key} of {name} from {old} to {new}."
            )
            if new == old:
                message = f"Hold the {key} of {name} at {old}, apart from its capacity."
            changes.append(change(key, counter, old, new, message))
    for counter in np.flatnonzero(
        ~np.isfinite(counters.curves.values[counters.curves.start + counts])
    ).tolist():
        message = (
            f"Give {problem.counter_name(counter)} a cost that is finite at {counts[counter]}."
        )
        changes.append(change("cost", counter, None, None, message))
    return changes


def _item_changes(problem: Problem, chosen: Ints) -> list[Loosening]:
    edges, changes = problem.edges, []
    for edge in np.setdiff1d(np.flatnonzero(edges.pinned), chosen):
        name, platform = problem.items[edges.item[edge]], problem.platforms[edges.platform[edge]]
        changes.append(
            Loosening(
                rule="pinned",
                item=name,
                platform=platform,
                message=f"Unpin {name} from {platform}.",
            )
        )
    places = np.bincount(edges.item[chosen], minlength=len(problem.items))
    for item in np.flatnonzero(places < problem.least_takes):
        name, old, new = problem.items[item], int(problem.takes[item]), int(places[item])
        message = (
            f"{'Give' if new else 'Leave'} {name} {'fewer places' if new else 'out'}, "
            f"with 'takes: {new}'."
        )
        changes.append(Loosening(rule="takes", item=name, old=old, new=new, message=message))
    return changes


def _most_utility(
    problem: Problem, program: IntegerProgram, chosen: Mask, pinned: Mask, goal: Goal
) -> float:
    """Under the rules as loosened for the chosen edges."""
    steps, counts, places = program.steps, program.counts(chosen), program.places(chosen)
    low, high = steps.within(np.zeros(len(steps)), 0.5)
    counters = problem.counters
    fits = counters.low <= counters.high
    low = np.minimum(counts, np.where(fits, low, counts))
    high = np.maximum(counts, np.where(fits, high, counts))
    loosened = program.with_ranges(low, high)
    if problem.assign == "all":
        loosened = replace(loosened, item_low=places, item_high=places)
    free = ~(pinned & chosen)
    search = Search(loosened.restrict(free, chosen).for_most_utility(), goal)
    search.offer(chosen[free])
    return program.utility_of(~free) - search.run().cost
