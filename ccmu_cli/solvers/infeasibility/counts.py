"""Loosens the counts, the pins and `takes`.

Each of them becomes a cost on breaking it, and the usual search finds the cheapest breach. A seat
more or fewer costs 1. The others cost more, being harder to give up.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, finite_span, offsets, spans
from ccmu_cli.model.problem import NO_LIMIT, Counters, Curves, Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.translation.added_rules import with_rules
from ccmu_cli.solvers.translation.tallies import counter_counts, item_counts
from ccmu_cli.solvers.translation.translation import Translation

_UNPIN, _CHANGE_COST, _LEAVE_OUT = 4, 16, 64


def cheapest_breach(problem: Problem, goal: Goal) -> Ints | None:
    """An assignment that breaks the counts, pins and `takes` least. None if time runs out."""
    elastic = _elastic(with_fixed_rules_only(problem))
    program = elastic.program
    chosen = Search(program.keep_counters(program.binding_counters()), goal).run().best
    return None if chosen is None else elastic.edges_of(chosen)


def with_fixed_rules_only(problem: Problem) -> Problem:
    return replace(problem, rules=tuple(r for r in problem.rules if r.why_never_loosened()))


def _elastic(problem: Problem) -> Translation:
    """The program with soft limits: breaking a count, a pin or `takes` has a cost.

    For each place that an item must have, it may pay for an idle edge instead.
    """
    edges, degree = problem.edges, problem.counters.degree
    allowed = np.flatnonzero(~edges.forbidden)
    items, item = np.unique(edges.item[allowed], return_inverse=True)
    high = np.minimum(problem.takes[items], np.bincount(item))
    program = IntegerProgram(
        item=item,
        cell=problem.cells.of_edge[allowed],
        utility=edges.utility[allowed],
        cost=-float(_UNPIN) * edges.pinned[allowed],
        item_low=np.minimum(problem.least_takes[items], high),
        item_high=high,
        family=Family.of(problem.cells.counters, len(degree)),
        steps=CostSteps.of(
            np.zeros_like(degree), degree, offsets(degree + 1)[:-1], _breach_costs(problem)
        ),
    )
    translation = Translation(problem, program, allowed, items, np.arange(len(degree)), allowed[:0])
    idle = np.repeat(np.arange(len(items)), program.item_low)
    translation = with_rules(translation).with_idle_edges(idle, np.ones_like(idle))[0]
    cost = np.where(translation.is_idle, _LEAVE_OUT, translation.program.cost)
    return replace(translation, program=replace(translation.program, cost=cost))


def _breach_costs(problem: Problem) -> Floats:
    """For each counter, the cost of each count up to its degree."""
    counters, width = problem.counters, len(problem.platforms)
    counts, counter = spans(np.zeros_like(counters.degree), counters.degree + 1)
    capacity = problem.counter_capacity
    minimum = np.minimum(counters.minimum * ~counters.is_waivable, counters.degree)
    first, last = _finite_counts(counters)
    too_few, too_many, overfull, below_finite, above_finite = np.maximum(
        [
            minimum[counter] - counts,
            counts - counters.maximum[counter],
            counts - capacity[counter],
            first[counter] - counts,
            counts - last[counter],
        ],
        0.0,
    )
    # Copies share one capacity, so their extra seats should be even: each costs more, up to 2.
    is_copy = np.bincount(problem.original, minlength=width)[problem.original] > 1
    is_copy = np.pad(is_copy, (0, len(counters) - width))
    overfull += is_copy[counter] * overfull**2 / (2 * counters.degree.max(initial=0) + 1)
    costs: Floats = too_few + too_many + overfull + _CHANGE_COST * (below_finite + above_finite)
    return costs


def _finite_counts(counters: Counters) -> tuple[Ints, Ints]:
    """Each counter's first and last count with a finite cost; all counts, if it has none."""
    curves = counters.curves
    first, last = finite_span(
        curves.values, curves.start, np.zeros_like(counters.degree), counters.degree
    )
    return np.where(first <= last, first, 0), np.where(first <= last, last, counters.degree)


def loosen_counts(problem: Problem, chosen: Ints) -> tuple[Problem, list[Loosening]]:
    """The changes that allow the chosen edges, and the problem after them, without its costs."""
    counts, held = counter_counts(problem, chosen), item_counts(problem, chosen)
    pinned = np.zeros(len(problem.edges), dtype=bool)
    pinned[chosen] = problem.edges.pinned[chosen]
    # A file gives one capacity for all copies of a platform.
    capacity = problem.capacity.copy()
    np.maximum.at(capacity, problem.original, counts[: len(capacity)])
    capacity = capacity[problem.original]
    pins = counter_counts(problem, np.flatnonzero(pinned))
    is_pool_load = (problem.counters.pool >= 0) & (problem.counters.group < 0)
    enlarged = replace(
        problem,
        capacity=capacity,
        pool_capacity=np.maximum(problem.pool_capacity, counts[is_pool_load]),
    )
    loosened = replace(
        enlarged,
        counters=_counters_allowing(problem.counters, counts, enlarged.counter_capacity, pins),
        edges=replace(problem.edges, pinned=pinned),
        takes=np.where(_is_exact(problem), held, problem.takes),
        least_takes=np.minimum(problem.least_takes, held),
    )
    changes = [
        *_capacity_changes(problem, capacity),
        *_pool_capacity_changes(problem, loosened),
        *_limit_changes(problem, loosened),
        *_cost_changes(problem, counts),
        *_item_changes(problem, chosen),
    ]
    return loosened, changes


def _counters_allowing(counters: Counters, counts: Ints, capacity: Ints, pins: Ints) -> Counters:
    minimum = np.where(counters.is_waivable, counters.minimum, np.minimum(counters.minimum, counts))
    maximum = np.maximum(counters.maximum, counts)
    first, last = _finite_counts(counters)
    low = np.max([minimum * ~counters.is_waivable, pins, np.minimum(first, counts)], axis=0)
    seats = capacity[counters.load]
    high = np.min([maximum, seats, np.maximum(last, counts)], axis=0)
    zeros, first_curve = np.zeros(counters.degree.max(initial=0) + 1), np.zeros_like(counts)
    free = Curves(zeros, zeros > 0, first_curve, first_curve, counters.curves.sources)
    return replace(counters, minimum=minimum, maximum=maximum, low=low, high=high, curves=free)


def _is_exact(problem: Problem) -> Mask:
    """The items whose `takes` is one count that they must have."""
    exact: Mask = (problem.least_takes == problem.takes) & (problem.assign == "all")
    return exact


def _capacity_changes(problem: Problem, capacity: Ints) -> list[Loosening]:
    is_first_copy = problem.original == np.arange(len(capacity))
    changes = []
    for platform in np.flatnonzero(is_first_copy & (capacity > problem.capacity)).tolist():
        old, new = int(problem.capacity[platform]), int(capacity[platform])
        name, subject = problem.platforms[platform], problem.counter_name(platform)
        if platform in problem.copied_from:
            name = problem.copied_from[platform]
            subject = f"each copy of {name}"
        message = f"Raise the capacity of {subject} from {old} to {new}."
        changes.append(Loosening(rule="capacity", platform=name, old=old, new=new, message=message))
    return changes


def _pool_capacity_changes(problem: Problem, loosened: Problem) -> list[Loosening]:
    changes = []
    for pool in np.flatnonzero(loosened.pool_capacity > problem.pool_capacity).tolist():
        old, new = int(problem.pool_capacity[pool]), int(loosened.pool_capacity[pool])
        name = problem.pools[pool]
        message = f"Raise the capacity of pool {name} from {old} to {new}."
        changes.append(Loosening(rule="capacity", pool=name, old=old, new=new, message=message))
    return changes


def _limit_changes(problem: Problem, loosened: Problem) -> list[Loosening]:
    before, after, changes = problem.counters, loosened.counters, []
    # A min or max that is a formula of the capacity must not move when that is raised.
    enlarged = (loosened.counter_capacity > problem.counter_capacity)[before.load]
    is_held = before.follows_capacity & enlarged
    for side, olds, news, unset in (
        ("max", before.maximum, after.maximum, NO_LIMIT),
        ("min", before.minimum, after.minimum, 0),
    ):
        for counter in np.flatnonzero((olds != news) | (is_held & (olds != unset))).tolist():
            old, new, name = int(olds[counter]), int(news[counter]), problem.counter_name(counter)
            verb = "Raise" if new > old else "Lower"
            message = f"{verb} the {side} of {name} from {old} to {new}."
            if new == old:
                message = f"Hold the {side} of {name} at {old}, apart from its capacity."
            changes.append(problem.counter_change(counter, side, message, old, new))
    return changes


def _cost_changes(problem: Problem, counts: Ints) -> list[Loosening]:
    curves, changes = problem.counters.curves, []
    for counter in np.flatnonzero(~np.isfinite(curves.values[curves.start + counts])).tolist():
        message = (
            f"Give {problem.counter_name(counter)} a cost that is finite at {counts[counter]}."
        )
        changes.append(problem.counter_change(counter, "cost", message))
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
    held, is_exact = item_counts(problem, chosen), _is_exact(problem)
    for item in np.flatnonzero(held < problem.least_takes):
        name, old, new = problem.items[item], int(problem.least_takes[item]), int(held[item])
        advice = f"Give {name} fewer places" if new else f"Leave {name} out"
        setting = f"'takes: {new}'" if is_exact[item] else f"a min of {new} in 'takes'"
        message = f"{advice}, with {setting}."
        changes.append(Loosening(rule="takes", item=name, old=old, new=new, message=message))
    return changes
