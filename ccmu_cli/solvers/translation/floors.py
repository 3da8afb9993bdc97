"""The solvers' measure of the floor: the lowest total utility of a placed item.

An item does not count towards the floor once its total excuses it. Usually that total is its own
best. When some item that listed a pair has no place, only those that listed nothing are excused:
otherwise a weak candidate would be given a seat because placing it raises the floor. An item that
is pinned to a pair that was no edge is always excused.

The checker works all of this out again in `checks/outcomes.py`, and shares no code with it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.problem import Problem

ROUNDING = 1e-12
"""A total may miss a floor by this share of its size."""


@dataclass(frozen=True)
class FloorMeasure:
    problem: Problem
    excused_at: Floats
    """The total from which each item no longer counts towards the floor."""
    highest: float
    """An upper bound on the floor, and its value when no placed item counts towards it."""

    @classmethod
    def usual(cls, problem: Problem) -> FloorMeasure:
        best = np.where(problem.has_unlisted_pin, -np.inf, _best_totals(problem))
        return cls(problem, best, float(best.max(initial=-np.inf)))

    @classmethod
    def when_seats_are_short(cls, problem: Problem) -> FloorMeasure:
        counted = claimants(problem) & ~problem.has_unlisted_pin
        highest = float(_best_totals(problem)[counted].max(initial=-np.inf))
        return cls(problem, np.where(counted, np.inf, -np.inf), highest)

    def totals(self, edges: Ints) -> tuple[Floats, Floats]:
        """Each item's total utility, and the rounding error that it may carry."""
        item, utility = self.problem.edges.item[edges], self.problem.edges.utility[edges]
        total, size = np.zeros((2, len(self.excused_at)))
        np.add.at(total, item, utility)
        np.add.at(size, item, np.abs(utility))
        return total, ROUNDING * size

    def floor(self, edges: Ints) -> float | None:
        """None if no placed item counts, and none could."""
        placed = self.problem.edges.item[edges]
        total, error = self.totals(edges)
        counted = placed[(total + error < self.excused_at)[placed]]
        if len(counted):
            return float(total[counted].min())
        has_own_bests = np.isfinite(self.excused_at).any()
        return self.highest if has_own_bests else None

    def least_totals(self, floor: float) -> Floats:
        """What each item must have, if it is placed, for the floor to hold."""
        return np.minimum(floor, self.excused_at)


def claimants(problem: Problem) -> Mask:
    """The items that listed an allowed pair, and may have a place."""
    edges = problem.edges
    has_listed = np.zeros(len(problem.items), dtype=bool)
    has_listed[edges.item[edges.listed & ~edges.forbidden]] = True
    return has_listed & (problem.takes > 0)


def _best_totals(problem: Problem) -> Floats:
    """The most that each item could have with at least one place; -inf if it can have none."""
    item, utility = _best_offers(problem)
    best, total = np.full(len(problem.items), -np.inf), np.zeros(len(problem.items))
    for places in range(1, int(problem.takes.max(initial=0)) + 1):
        if not len(item):
            break
        top = _first_maxima(item, utility)
        takers = item[top]
        total[takers] += utility[top]
        # An item with too few edges for its minimum makes the instance infeasible anyway.
        is_due = places <= problem.least_takes[takers]
        is_better = is_due | (total[takers] > best[takers])
        gaining = takers[is_better & (places <= problem.takes[takers])]
        best[gaining] = total[gaining]
        is_left = problem.takes[item] > places
        is_left[top] = False
        item, utility = item[is_left], utility[is_left]
    return best


def _best_offers(problem: Problem) -> tuple[Ints, Floats]:
    """The item and utility of each allowed edge, with only the best copy of each platform."""
    edges = problem.edges
    allowed = np.flatnonzero(~edges.forbidden)
    if problem.has_copies and (problem.takes > 1).any():
        original = problem.original[edges.platform[allowed]]
        offer = edges.item[allowed] * len(problem.platforms) + original
        order = np.argsort(offer, kind="stable")
        allowed = allowed[order][_first_maxima(offer[order], edges.utility[allowed[order]])]
    return edges.item[allowed], edges.utility[allowed]


def _first_maxima(keys: Ints, values: Floats) -> Ints:
    """For each run of equal keys, the position of its greatest value."""
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    if not len(starts):
        return starts
    greatest = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(keys)))
    maxima = np.flatnonzero(values == greatest)
    first: Ints = maxima[np.diff(keys[maxima], prepend=-1) != 0]
    return first
