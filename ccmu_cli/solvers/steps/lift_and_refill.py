"""Raises the floor where items take several places, which no flow does exactly.

Each round lifts one edge of every item, and refills those places by a min-cost flow. An item's
total then hangs on one edge alone, so that edge can carry a cost that falls exponentially with
the total. The costs grow steeper from round to round, until only the worst-off count.
Once the floor is settled, the same rounds win back utility above it.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.solvers.flow.min_cost_flow import cheapest_flow
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.translation.floors import FloorMeasure
from ccmu_cli.solvers.translation.translation import Translation

_STEEPNESS = np.geomspace(10, 300, 80)
"""For each round of a pass: by how many powers of e a cost falls over the range of utilities."""
_DEAREST = 6.0
"""In powers of e above the worst-off item's cost. A dearer edge is left out."""
_EDGES_PER_ITEM, _UTILITY_ROUNDS = 200, 40


def higher_floors(
    translation: Translation, edges: Ints, measure: FloorMeasure, deadline: float
) -> Iterator[Ints]:
    """Yields each assignment that beats the floor so far, until a whole pass brings none."""
    random = np.random.RandomState(0)
    translation, chosen = _among_best(translation, edges)
    program = translation.program.for_most_utility()
    if not len(program) or not (spread := float(np.ptp(program.utility))):
        return
    record = floor = measure.floor(edges) or 0.0
    is_rising = True
    while is_rising:
        is_rising = False
        for steepness in _STEEPNESS / spread:
            if record >= measure.highest or time.monotonic() >= deadline:
                return
            lifted = _one_per_item(program, chosen, random)
            total, noise = (part[translation.item] for part in measure.totals(edges))
            after = (total - program.utility[lifted])[program.item] + program.utility
            is_excused = after >= (measure.excused_at[translation.item] - noise)[program.item]
            power = np.where(is_excused, -np.inf, steepness * (floor - after))
            cost = np.where(power < _DEAREST, np.exp(np.minimum(power, _DEAREST)), np.inf)
            chosen = _refilled(program, chosen, lifted, cost)
            edges = translation.edges_of(chosen)
            if (floor := measure.floor(edges) or 0.0) > record + noise.max():
                record, is_rising = floor, True
                yield edges


def with_more_utility(translation: Translation, edges: Ints, deadline: float) -> Ints:
    """Raises the assignment's total utility, keeping the translation's rules and so the floor."""
    translation, chosen = _among_best(translation, edges)
    program, random = translation.program.for_most_utility(), np.random.RandomState(0)
    for _ in range(_UTILITY_ROUNDS if len(program) else 0):
        if time.monotonic() < deadline:
            lifted = _one_per_item(program, chosen, random)
            chosen = _refilled(program, chosen, lifted, program.cost)
    return translation.edges_of(chosen)


def _among_best(translation: Translation, edges: Ints) -> tuple[Translation, Mask]:
    """Restricts the program to the chosen edges and each item's most useful others.

    Idle edges are fixed as they are. Also returns the assignment over the remaining edges.
    """
    program, chosen = translation.program, translation.chosen_from(edges)
    is_good = np.ones(len(program), dtype=bool)
    for item in np.flatnonzero(program.degree > _EDGES_PER_ITEM):
        first = program.first_edge[item]
        utility = program.utility[first : first + program.degree[item]]
        is_good[first + np.argpartition(-utility, _EDGES_PER_ITEM)[_EDGES_PER_ITEM:]] = False
    free = (translation.edge >= 0) & (chosen | is_good)
    return translation.restrict(free, chosen), chosen[free]


def _one_per_item(program: IntegerProgram, chosen: Mask, random: np.random.RandomState) -> Ints:
    """One of each item's chosen edges. An item with none gets an edge that is not chosen."""
    held, places = np.flatnonzero(chosen), program.places(chosen)
    position = np.cumsum(places) - places + (random.rand(len(places)) * places).astype(np.int64)
    return np.where(places > 0, np.append(held, 0)[position], program.first_edge)


def _refilled(program: IntegerProgram, chosen: Mask, lifted: Ints, cost: Floats) -> Mask:
    """The cheapest way to replace the lifted edges, or else the assignment as it was."""
    moves = chosen[lifted]
    is_lifted = np.zeros(len(program), dtype=bool)
    is_lifted[lifted[moves]] = True
    is_full = program.counts(chosen & ~is_lifted) >= program.steps.high
    has_room = (program.family.matrix @ is_full == 0)[program.cell]
    free = ~chosen & has_room & moves[program.item] & np.isfinite(cost)
    if program.weighted is not None:
        free[free] = _keeps_ranges(
            program.weighted, chosen, lifted[program.item[free]], np.flatnonzero(free)
        )
    free |= is_lifted
    inner = replace(program, weighted=None, meetings=None).restrict(free, chosen)
    one = np.ones_like(inner.item_low)
    inner = replace(inner, cost=cost[free], item_low=one, item_high=one)
    if not inner.family.is_laminar:
        inner = inner.with_cell_counts(inner.cell_counts(is_lifted[free]))
    if (flow := cheapest_flow(inner)) is None:
        return chosen
    refilled: Mask = expand(free, chosen, flow)
    return refilled if program.allows(refilled) else chosen


def _keeps_ranges(weighted: WeightedCounters, chosen: Mask, old: Ints, new: Ints) -> Mask:
    """Whether each change from an old edge to a new one, made alone, keeps every range."""
    change = (weighted.matrix[new] - weighted.matrix[old]).tocoo()
    value, counter = weighted.values(chosen)[change.col] + change.data, change.col
    low, high = weighted.low - weighted.slack, weighted.high * weighted.batches + weighted.slack
    is_outside = (value < low[counter]) | (value > high[counter])
    keeps: Mask = np.bincount(change.row[is_outside], minlength=len(new)) == 0
    return keeps
