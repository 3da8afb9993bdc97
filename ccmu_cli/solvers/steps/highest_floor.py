"""`floor: max`: place as many as possible of the items that listed a pair, then raise the floor.

The floor is found by bisection. It is proven only when the next value that a floor can have above
the one reached has been ruled out.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.result import relative_gap
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.program.divisors import common_divisor
from ccmu_cli.solvers.search.exact_search import Goal
from ccmu_cli.solvers.steps.lift_and_refill import higher_floors, with_more_utility
from ccmu_cli.solvers.steps.settled import (
    OpenGap,
    Report,
    Settled,
    first_assignment,
    for_a_trial,
    hold,
    minimise,
)
from ccmu_cli.solvers.translation.floors import ROUNDING, FloorMeasure, claimants
from ccmu_cli.solvers.translation.settled_steps import with_first_place_idle, with_floor
from ccmu_cli.solvers.translation.translation import Translation


def highest_floor(start: Settled, goal: Goal, report: Report) -> Settled:
    problem = start.translation.problem
    if start.edges is None:
        start = first_assignment(start.translation, goal)
    placed = _place_claimants(start, replace(goal.share(0.5), gap=0), report)
    if placed.edges is None:
        return placed
    is_left_out = claimants(problem)
    is_left_out[problem.edges.item[placed.edges]] = False
    left_out = int(np.count_nonzero(is_left_out))
    measure = (FloorMeasure.when_seats_are_short if left_out else FloorMeasure.usual)(problem)
    raised = raise_floor(placed.translation, placed.edges, measure, goal, report)
    if not placed.is_proven:
        raised = replace(raised, is_proven=False, open_gap=OpenGap(measure.highest, False))
    return replace(raised, left_out=left_out)


def _place_claimants(start: Settled, goal: Goal, report: Report) -> Settled:
    """Leaves out as few as possible of the items that listed an allowed pair."""
    if start.edges is None:
        return start
    problem = start.translation.problem
    has_claim = claimants(problem)
    translation = with_first_place_idle(start.translation, has_claim)
    is_unplaced = translation.edge == -1
    aim = is_unplaced & has_claim[translation.item[translation.program.item]]
    is_settled_by_most = problem.assign == "most" and (aim == is_unplaced).all()
    if is_settled_by_most or not aim.any():
        return Settled(translation, start.edges, True)
    known = translation.chosen_from(start.edges)
    search = minimise(translation, translation.program, 1.0 * aim, known, goal, report)
    assert search.best is not None
    edges = translation.edges_of(search.best)
    return Settled(hold(translation, 1.0 * aim, search), edges, search.is_optimal)


def raise_floor(
    translation: Translation, edges: Ints, measure: FloorMeasure, goal: Goal, report: Report
) -> Settled:
    """Bisects between the floor of the best assignment and one that is out of reach."""
    if measure.floor(edges) is None:
        return Settled(translation, edges, True)
    floors = _PossibleFloors(measure)
    if floors.are_sums and len(translation.program) > sizes.ONE_SUBPROBLEM_EDGES:
        edges = _lift_and_refill(translation, edges, measure, goal, report)
    floor = measure.floor(edges) or 0.0
    # A trial that runs out of time is not tried again, but only one that is refuted is a bound.
    too_high, bound, has_failed = math.inf, measure.highest, False
    while (trial := floors.between(edges, too_high, has_failed)) is not None:
        report(edges)
        if relative_gap(bound, floor) < goal.current_gap:
            break
        found = first_assignment(
            with_floor(translation, measure.least_totals(trial)), for_a_trial(goal)
        )
        higher = None if found.edges is None else measure.floor(found.edges)
        if found.edges is not None and higher is not None and higher > floor:
            edges, floor, has_failed = found.edges, higher, False
            # Where a floor only bans edges, later trials need not look at those again.
            translation = translation if floors.are_sums else found.translation
            continue
        too_high, has_failed = trial, True
        if found.edges is None and found.is_proven:
            bound = floors.below(trial)
        if min(goal.soft_deadline, goal.deadline) <= time.monotonic():
            break
    is_proven = not floors.has_any(edges, bound)
    open_gap = OpenGap(bound, relative_gap(bound, floor) < goal.current_gap)
    raised = with_floor(translation, measure.least_totals(floor))
    return Settled(raised, edges, is_proven, [floor], open_gap=open_gap)


def _lift_and_refill(
    translation: Translation, edges: Ints, measure: FloorMeasure, goal: Goal, report: Report
) -> Ints:
    report(edges)
    best = edges
    for best in higher_floors(translation, edges, measure, goal.share(0.7).soft_deadline):
        report(best)
    raised = with_floor(translation, measure.least_totals(measure.floor(best) or 0.0))
    return with_more_utility(raised, best, goal.share(0.5).soft_deadline)


class _PossibleFloors:
    """The values that a floor can have: the utilities, or with several places their sums."""

    def __init__(self, measure: FloorMeasure) -> None:
        problem = measure.problem
        self.are_sums = bool((problem.takes > 1).any())
        self._measure, self._top = measure, measure.highest
        self._levels = np.unique(problem.edges.utility[~problem.edges.forbidden])
        sizes = np.abs(self._levels[self._levels != 0])
        self._smallest = float(sizes.min()) if len(sizes) else 1.0
        self._grid = common_divisor(sizes, 2e-15 * sizes.max(initial=0)) if self.are_sums else 0.0

    def between(self, edges: Ints, high: float, has_failed: bool) -> float | None:
        """One above the assignment's floor and below `high`, usually halfway; or None."""
        low = self._measure.floor(edges) or 0.0
        if not self.are_sums:
            levels = self._levels
            inside = levels[(low < levels) & (levels < high) & (levels <= self._top)]
            return float(inside[len(inside) // 2]) if len(inside) else None
        if self._grid:
            steps = round((min(high - self._grid, self._top) - low) / self._grid)
            return low + self._grid * ((steps + 1) // 2) if steps > 0 else None
        # The least total that rounding cannot make equal to this one.
        totals, errors = self._measure.totals(edges)
        above = low + 2 * float(errors[totals == low].max(initial=ROUNDING * self._smallest))
        if above >= high or above > self._top:
            return None
        # Halving alone would never end, so each failure is followed by the trial that can prove.
        return above if has_failed else max((low + min(high, self._top)) / 2, above)

    def below(self, refuted: float) -> float:
        """The highest value that is left once this one is ruled out."""
        if not self.are_sums:
            return float(self._levels[self._levels < refuted].max())
        return refuted - self._grid if self._grid else math.nextafter(refuted, -math.inf)

    def has_any(self, edges: Ints, bound: float) -> bool:
        """Whether some value lies above the assignment's floor, and at or below the bound."""
        past_bound = bound + self._grid if self._grid else math.nextafter(bound, math.inf)
        return self.between(edges, past_bound, has_failed=True) is not None
